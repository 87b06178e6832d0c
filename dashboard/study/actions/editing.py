"""Actions on the edits of the active scenario."""

from pydantic import Field

from dashboard.study.actions.action import Action, Context
from dashboard.study.additions import add_element
from dashboard.study.blank import starting_edits
from dashboard.study.cell_edits import TypedCell, scale_all_loads, set_cells
from dashboard.study.model import MAX_EDITS, Study
from dashboard.study.reverting import revert_edit
from dashboard.study.typed import parse_typed
from dashboard.units import Units
from engine import CaseError
from engine.model.columns import Column
from engine.model.edits import ScaleLoads, Value, apply_edits

MAX_PERCENT = 10_000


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

    value: float = Field(ge=1, le=MAX_PERCENT)

    def apply(self, study: Study, context: Context) -> Study:
        if study.scenario.load_factor == 0:
            raise CaseError("An earlier edit scales all loads to zero; revert it first.")
        further = self.value / 100 / study.scenario.load_factor
        return study.with_edits(scale_all_loads(study.scenario.edits, further))


class ScaleSelectedLoads(Action):
    """Bring the loads in `rows` to `percent` of what they are now."""

    rows: tuple[int, ...] = Field(min_length=1, max_length=MAX_EDITS)
    percent: float | str

    def apply(self, study: Study, context: Context) -> Study:
        base, typed = context.base_case(study), str(self.percent).removesuffix("%")
        try:
            percent = parse_typed(typed, Column("number", "Scale", "%"), Units.of(base))
        except ValueError as error:
            raise CaseError(f"The loads were not scaled: {error}.") from None
        if not (isinstance(percent, float) and 0 <= percent <= MAX_PERCENT):
            raise CaseError(f"Loads can be scaled to between 0 and {MAX_PERCENT:,} %.")
        if percent == 100:
            return study
        edits = (*study.scenario.edits, ScaleLoads(percent / 100, tuple(sorted(set(self.rows)))))
        apply_edits(base, edits)
        return study.with_edits(edits)


class AddElement(Action):
    element: str
    values: dict[str, Value]

    def apply(self, study: Study, context: Context) -> Study:
        base = context.base_case(study)
        edits, refusals = add_element(base, study.scenario.edits, self.element, self.values)
        context.refusals += refusals
        return study.with_edits(edits)


class RevertEdit(Action):
    position: int = Field(ge=0)
    edit_count: int  # as the visitor saw it, lest a double click revert the next edit too

    def apply(self, study: Study, context: Context) -> Study:
        edits = study.scenario.edits
        if self.edit_count != len(edits) or self.position >= len(edits):
            raise CaseError("The list of edits had just changed, so nothing more was reverted.")
        return study.with_edits(revert_edit(context.base_case(study), edits, self.position))


class ResetScenario(Action):
    def apply(self, study: Study, context: Context) -> Study:
        return study.with_edits(() if study.active == study.baseline else starting_edits(study))


ACTIONS: dict[str, type[Action]] = {
    "set_cells": SetCells,
    "scale_all_loads": ScaleAllLoads,
    "scale_loads": ScaleSelectedLoads,
    "add_element": AddElement,
    "revert_edit": RevertEdit,
    "reset_scenario": ResetScenario,
}
