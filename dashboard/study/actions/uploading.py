"""What a visitor's own files do: open a study or a case, or add scenarios."""

import base64
import binascii
import logging
from itertools import count

from pydantic import Field

from dashboard.study.actions.action import Action, Context, FailedUpload
from dashboard.study.actions.opening import study_on_case
from dashboard.study.actions.scenarios import appended, is_taken
from dashboard.study.file import is_study
from dashboard.study.model import MAX_NAME_LENGTH, MAX_SCENARIOS, Model, Scenario, Study
from engine import CaseError
from engine.formats.limits import MAX_FILES, check_file_size
from engine.formats.loading import read_files
from engine.formats.tabular.load_table import LoadTable
from engine.model.edits import apply_edits


class File(Model):
    name: str
    data_url: str

    def content(self) -> bytes:
        try:
            return base64.b64decode(self.data_url.partition(",")[2])
        except (binascii.Error, ValueError):
            raise CaseError(f"{self.name} was damaged on its way here; try again") from None


class Upload(Action):
    files: tuple[File, ...] = Field(min_length=1, max_length=MAX_FILES)

    def apply(self, study: Study, context: Context) -> Study:
        try:
            return _take(self._contents(), study, context)
        except CaseError as error:
            problems = list(map(str, error.problems))
        except Exception:
            # An unanswered action is sent again with every later one, and would block them all.
            logging.getLogger(__name__).exception("an upload failed")
            problems = ["something went wrong on the server; try again, or in another format"]
        context.failed_upload = FailedUpload([file.name for file in self.files], problems)
        return study

    def _contents(self) -> dict[str, bytes]:
        contents = {file.name: file.content() for file in self.files}
        if len(contents) < len(self.files):
            raise CaseError("two of the files have the same name")
        check_file_size(sum(map(len, contents.values())), "the upload")
        return contents


def _take(contents: dict[str, bytes], study: Study, context: Context) -> Study:
    if studies := [name for name, content in contents.items() if is_study(content)]:
        if len(contents) > 1:
            raise CaseError(f"{studies[0]} is a whole study; upload it on its own")
        opened = context.library.read_file(contents[studies[0]])
    elif isinstance(found := read_files(contents), LoadTable):
        return _with_scenarios(found, study, context)
    else:
        opened = study_on_case(context.library.keep(found), study, context)
    context.is_new_work = True
    return opened.changed(id=context.new_id)


def _with_scenarios(table: LoadTable, study: Study, context: Context) -> Study:
    base = context.base_case(study)
    scenarios, room = table.scenarios(base), MAX_SCENARIOS - len(study.scenarios)
    if len(scenarios) > room:
        raise CaseError(
            f"a study holds up to {MAX_SCENARIOS} scenarios: this one has room for {room} more, "
            f"and the table has {len(scenarios)}"
        )
    for name, edits in scenarios:
        apply_edits(base, edits)
        fields = {"name": _free_name(study, name), "edits": edits, "notes": table.notes}
        study = appended(study, Scenario.parse(fields))
    return study


def _free_name(study: Study, wanted: str) -> str:
    stem = " ".join("".join(c if c.isprintable() else " " for c in wanted).split()) or "Loads"
    endings = (f" {number}" if number > 1 else "" for number in count(1))
    names = (stem[: MAX_NAME_LENGTH - len(end)].rstrip() + end for end in endings)
    return next(name for name in names if not is_taken(study, name))


ACTIONS: dict[str, type[Action]] = {"upload": Upload}
