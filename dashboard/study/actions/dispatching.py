"""Keeping an optimal dispatch."""

import hashlib
from itertools import count

from pydantic import Field

from dashboard.study.actions.action import Action, Context
from dashboard.study.actions.scenarios import appended, is_taken
from dashboard.study.model import MAX_EDITS, MAX_NAME_LENGTH, Scenario, Study
from engine import CaseError
from engine.model.edits import SetCell, apply_edits


def fingerprint(study: Study, scenario: Scenario) -> str:
    return hashlib.sha256(f"{study.case} {scenario.model_dump_json()}".encode()).hexdigest()[:16]


class SaveDispatch(Action):
    """A copy of a scenario, with its generators at the optimum's set-points."""

    source: str  # the fingerprint of the scenario that was optimised
    set_points: tuple[tuple[int, str, float], ...] = Field(max_length=MAX_EDITS)

    def apply(self, study: Study, context: Context) -> Study:
        source = next((s for s in study.scenarios if fingerprint(study, s) == self.source), None)
        if source is None:
            raise CaseError("The scenario has changed since this optimum; wait for the new one.")
        replaced = {("generators", row, column) for row, column, _ in self.set_points}
        kept = [
            edit
            for edit in source.edits
            if not (isinstance(edit, SetCell) and (edit.table, edit.row, edit.column) in replaced)
        ]
        edits = (*kept, *(SetCell("generators", *cell) for cell in self.set_points))
        apply_edits(context.base_case(study), edits)
        endings = (f", optimal {number}" if number > 1 else ", optimal" for number in count(1))
        names = (source.name[: MAX_NAME_LENGTH - len(end)] + end for end in endings)
        name = next(name for name in names if not is_taken(study, name))
        return appended(study, source.changed(name=name, edits=edits))


ACTIONS: dict[str, type[Action]] = {"save_dispatch": SaveDispatch}
