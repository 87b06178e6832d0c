"""Everything that a visitor can do to a study. Each action is a pure step to the next study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field

from dashboard.study.cell_edits import Refusal, TypedCell, scale_all_loads, set_cells
from dashboard.study.model import MAX_EDITS, Model, Scenario, Study
from engine import Case, CaseError


@dataclass
class Context:
    """What actions may look up, and where they leave word for the visitor."""

    base_case: Callable[[Study], Case]
    refusals: list[Refusal] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class Action(Model):
    def apply(self, study: Study, context: Context) -> Study:
        raise NotImplementedError


class PickCase(Action):
    value: str

    def apply(self, study: Study, context: Context) -> Study:
        picked = study.changed(case=self.value, scenarios=[Scenario()], active=0)
        context.base_case(picked)
        return picked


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
    "pick_case": PickCase,
    "pick_methods": PickMethods,
    "set_option": SetOption,
    "set_cells": SetCells,
    "scale_all_loads": ScaleAllLoads,
    "reset_scenario": ResetScenario,
}


def apply_actions(study: Study, actions: Sequence[dict[str, Any]], context: Context) -> Study:
    """Apply each in turn. One that fails changes nothing, and leaves its message in `context`."""
    for action in actions:
        fields = dict(action)
        kind = ACTIONS.get(str(fields.pop("type", None)))
        try:
            if kind is None:
                raise CaseError("This page is out of date; reload it.")
            study = kind.parse(fields).apply(study, context)
        except CaseError as error:
            context.errors.append(str(error))
    return study
