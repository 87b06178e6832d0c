"""The Network tab: the one-line diagram of a run, of two side by side, or of their difference."""

from dashboard.views.network.callbacks import register
from dashboard.views.network.page import layout

__all__ = ["layout", "register"]
