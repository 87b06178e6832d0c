"""Keeping studies and passing them on: the list, the share link and the downloads."""

from dashboard.views.library.callbacks import register
from dashboard.views.library.panels import export_menu, layout, share_button, studies_button

__all__ = ["export_menu", "layout", "register", "share_button", "studies_button"]
