"""The bar of scenarios: which there are, which is being edited, and which is the baseline."""

from dashboard.views.scenarios.bar import layout
from dashboard.views.scenarios.callbacks import register

__all__ = ["layout", "register"]
