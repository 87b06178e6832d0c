"""The Dispatch tab: each scenario's optimal power flow beside its own dispatch."""

from dashboard.views.dispatch.page import layout, register

__all__ = ["layout", "register"]
