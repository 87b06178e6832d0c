"""Actions on the edits of the active scenario."""

from pydantic import Field

from dashboard.study.actions.action import Action, Context
from dashboard.study.cell_edits import TypedCell, scale_all_loads, set_cells
from dashboard.study.model import MAX_EDITS, Study
from engine import CaseError


class SetCells(Action):
    table: str
    cells: tuple[TypedCell, ...] = Field(max_length=MAX_EDITS)

    def apply(self, study: Study, context: Context) -> Study:
        base = context.base_case(study)
        edits, refusals = set_cells(base, study.scenario.edits, self.table, self.cells)
        context.refusals += refusals
        return study.with_edits(edits)


class ScaleAllLoads(Action):
    """Bring all loads to `value` per cent of the base."""

    value: float = Field(ge=1, le=10_000)

    def apply(self, study: Study, context: Context) -> Study:
        if study.scenario.load_factor == 0:
            raise CaseError("An earlier edit scales all loads to zero; revert it first.")
        further = self.value / 100 / study.scenario.load_factor
        return study.with_edits(scale_all_loads(study.scenario.edits, further))


class ResetScenario(Action):
    def apply(self, study: Study, context: Context) -> Study:
        return study.with_edits(())


ACTIONS: dict[str, type[Action]] = {
    "set_cells": SetCells,
    "scale_all_loads": ScaleAllLoads,
    "reset_scenario": ResetScenario,
}
