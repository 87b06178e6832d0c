"""The header: which case, by which methods, with which options."""

from dashboard.views.shell.callbacks import register
from dashboard.views.shell.header import layout

__all__ = ["layout", "register"]
