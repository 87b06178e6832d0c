"""The Stability tab: how far each scenario's load can grow before the voltage collapses."""

from dashboard.views.stability.callbacks import register
from dashboard.views.stability.page import layout

__all__ = ["layout", "register"]
