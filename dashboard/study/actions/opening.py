"""Actions on whole studies: opening, renaming and deleting them, and revoking their links."""

from dashboard.study.actions.action import Action, Context
from dashboard.study.examples import EXAMPLES, PAPER_STUDIES
from dashboard.study.model import FEEDER_METHODS, MAX_NAME_LENGTH, Name, Study
from engine import CaseError, Feeder
from engine.model.feeder import AnyCase
from engine.solving import objection_to


class Open(Action):
    """Open what the page's address names, such as "case/ieee118" or "s/TOKEN"."""

    path: str

    def apply(self, study: Study, context: Context) -> Study:
        library, path = context.library, self.path.strip("/")
        if not path and (latest := library.latest_id()):
            path = f"study/{latest}"
        match path.split("/"):
            case [""]:
                opened = Study()
            case ["study", study_id]:
                opened = library.saved(study_id)
            case ["s", token]:
                opened = library.snapshot(token)
            case ["example", key] if key in EXAMPLES:
                opened = EXAMPLES[key].study
            case ["example", key] if key in PAPER_STUDIES:
                opened = PAPER_STUDIES[key]
            case ["case", name]:
                opened = study_on_case(name, study, context)
            case _:
                raise CaseError("There is nothing at this address.")
        context.path, context.is_opened = path, True
        return opened.changed(id=opened.id or context.new_id)


class PickCase(Action):
    value: str

    def apply(self, study: Study, context: Context) -> Study:
        return Open(path=f"case/{self.value}").apply(study, context)


class OpenExample(Action):
    key: str

    def apply(self, study: Study, context: Context) -> Study:
        return Open(path=f"example/{self.key}").apply(study, context)


class Restore(Action):
    """Undo and redo. The browser keeps the earlier studies."""

    study: Study

    def apply(self, study: Study, context: Context) -> Study:
        return self.study


class Retitle(Action):
    value: Name

    def apply(self, study: Study, context: Context) -> Study:
        return study.changed(title=self.value)


class DeleteStudy(Action):
    id: str

    def apply(self, study: Study, context: Context) -> Study:
        context.library.delete(self.id)
        context.deleted_ids.append(self.id)
        return Open(path="").apply(study, context) if self.id == study.id else study


class RevokeLink(Action):
    token: str

    def apply(self, study: Study, context: Context) -> Study:
        context.library.revoke(self.token)
        context.confirmation = "The link is revoked. Nobody can open it or its report now."
        return study


def study_on_case(name: str, like: Study, context: Context) -> Study:
    """A new study, solved in the same way as `like`."""
    study = Study(case=name, methods=like.methods, options=like.options)
    case = context.base_case(study)
    if isinstance(case, Feeder) or isinstance(context.base_case(like), Feeder):
        study = study.changed(methods=suited_methods(case, like.methods))
    printable = "".join(letter if letter.isprintable() else " " for letter in case.title)
    title = " ".join(printable.split())[:MAX_NAME_LENGTH]
    return study.changed(title=title or "Study")


def suited_methods(case: AnyCase, chosen: tuple[str, ...]) -> tuple[str, ...]:
    """The chosen methods, with the usual ones in place of those that cannot take the case."""
    usual = FEEDER_METHODS if isinstance(case, Feeder) else Study().methods
    suited = [key for key in dict.fromkeys((*chosen, *usual)) if not objection_to(case, key)]
    return tuple(suited[: len(chosen)]) or chosen


ACTIONS: dict[str, type[Action]] = {
    "open": Open,
    "pick_case": PickCase,
    "open_example": OpenExample,
    "restore": Restore,
    "retitle": Retitle,
    "delete_study": DeleteStudy,
    "revoke_link": RevokeLink,
}
