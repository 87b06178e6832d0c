"""Actions on the list of scenarios."""

from dashboard.study.actions.action import Action

ACTIONS: dict[str, type[Action]] = {}
