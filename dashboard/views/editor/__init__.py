"""The panel in which a scenario's tables are edited."""

from dashboard.views.editor.callbacks import register
from dashboard.views.editor.panel import layout

__all__ = ["layout", "register"]
