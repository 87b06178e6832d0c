"""Everything that a visitor can do to a study. Each action is a pure step to the next study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field

from dashboard.study.actions import editing, scenarios, solving
from dashboard.study.actions.action import Action, Context
from dashboard.study.cell_edits import Refusal, TypedCell, scale_all_loads, set_cells
from dashboard.study.model import MAX_EDITS, Model, Scenario, Study
from engine import Case, CaseError

__all__ = ["Context", "apply_actions"]
ACTIONS = editing.ACTIONS | scenarios.ACTIONS | solving.ACTIONS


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
