"""Keeping an outage as a scenario."""

from itertools import count
from typing import Literal

from pydantic import Field

from dashboard.changes import capitalised
from dashboard.study.actions.action import Action, Context
from dashboard.study.actions.dispatching import fingerprint
from dashboard.study.actions.scenarios import appended, is_taken
from dashboard.study.model import MAX_NAME_LENGTH, Model, Scenario, Study
from engine import CaseError
from engine.model.edits import SetCell, apply_edits

_LONGEST_ELEMENT = 50


class Outage(Model):
    """One element of one scenario."""

    source: str  # the fingerprint of the scenario that was screened
    table: Literal["branches", "generators"]
    row: int = Field(ge=1)

    @property
    def edit(self) -> SetCell:
        return SetCell(self.table, self.row, "in_service", False)

    def scenario_in(self, study: Study) -> Scenario:
        for scenario in study.scenarios:
            if fingerprint(study, scenario) == self.source:
                return scenario
        raise CaseError("The scenario has changed since it was screened; wait for the new ranking.")


class OpenOutage(Outage, Action):
    """A copy of a scenario, with one element out of service."""

    def apply(self, study: Study, context: Context) -> Study:
        source = self.scenario_in(study)
        closing = SetCell(self.table, self.row, "in_service", True)
        edits = (*(edit for edit in source.edits if edit != closing), self.edit)
        case = apply_edits(context.base_case(study), edits)
        element = case.tables[self.table].element_name(self.row - 1)
        return appended(study, source.changed(name=_name(study, source, element), edits=edits))


def _name(study: Study, source: Scenario, element: str) -> str:
    """Such as "Line 2–5 out", or "Peak, line 2–5 out" where the source has edits of its own."""
    printable = "".join(filter(str.isprintable, element))[:_LONGEST_ELEMENT]
    outages = (f"{printable} out" + (f" ({number})" if number > 1 else "") for number in count(1))
    names = (
        f"{source.name[: MAX_NAME_LENGTH - len(outage) - 2]}, {outage}"
        if source.edits
        else capitalised(outage)
        for outage in outages
    )
    return next(name for name in names if not is_taken(study, name))


ACTIONS: dict[str, type[Action]] = {"open_outage": OpenOutage}
