"""The Compare tab: the verdict, a summary row a run, and the charts and tables behind them."""

from dashboard.views.compare.callbacks import register
from dashboard.views.compare.page import layout

__all__ = ["layout", "register"]
