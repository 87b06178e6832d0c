"""The Papers tab: each publication's printed figures beside ours."""

from dashboard.views.papers.page import layout, register

__all__ = ["layout", "register"]
