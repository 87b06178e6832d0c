"""A comparison as one HTML file, for a reader who has never run a power flow."""

from dashboard.exports.report.page import report_html, report_policy

__all__ = ["report_html", "report_policy"]
