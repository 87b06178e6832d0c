"""Actions that choose how a study is solved."""

from typing import Literal

from dashboard.study.actions.action import Action, Context
from dashboard.study.model import Study
from engine import CaseError


class PickMethods(Action):
    value: tuple[str, ...]

    def apply(self, study: Study, context: Context) -> Study:
        if not self.value:
            raise CaseError("Keep at least one method.")
        return study.changed(methods=self.value)


class SetOption(Action):
    name: Literal["tolerance", "max_iterations", "start", "q_limits", "acceleration"]
    value: bool | float | str | None

    def apply(self, study: Study, context: Context) -> Study:
        value = None if self.value == "" else self.value
        return study.changed(options=study.options.changed(**{self.name: value}))


ACTIONS: dict[str, type[Action]] = {
    "pick_methods": PickMethods,
    "set_option": SetOption,
}
