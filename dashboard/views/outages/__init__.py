"""The Outages tab: what the loss of each branch or generator would do to each scenario."""

from dashboard.views.outages.page import layout, register

__all__ = ["layout", "register"]
