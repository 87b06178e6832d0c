"""A visitor's own networks, in and out: upload, the import summary and export."""

from dashboard.views.files.callbacks import register
from dashboard.views.files.panels import export_items, layout, summary_strip, upload_buttons

__all__ = ["export_items", "layout", "register", "summary_strip", "upload_buttons"]
