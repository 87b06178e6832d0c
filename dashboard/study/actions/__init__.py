"""Everything that a visitor can do to a study. Each action is a step to the next study."""

from collections.abc import Sequence
from typing import Any

from dashboard.study.actions import (
    dispatching,
    editing,
    opening,
    outages,
    scenarios,
    solving,
    uploading,
)
from dashboard.study.actions.action import Context
from dashboard.study.model import Study
from engine import CaseError

__all__ = ["Context", "apply_actions"]
ACTIONS = (
    dispatching.ACTIONS
    | editing.ACTIONS
    | opening.ACTIONS
    | outages.ACTIONS
    | scenarios.ACTIONS
    | solving.ACTIONS
    | uploading.ACTIONS
)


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
