"""A result table as CSV."""

import csv
import io
from typing import Any

from dashboard.exports.tables import Column

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(columns: list[Column]) -> bytes:
    """At full precision. The byte-order mark makes Excel read it as UTF-8."""
    text = io.StringIO()
    headings = [f"{c.heading} · {c.run}" if c.run else c.heading for c in columns]
    rows = [headings, *zip(*(column.values for column in columns), strict=True)]
    csv.writer(text).writerows(map(formula_safe, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def formula_safe(cell: Any) -> Any:
    """Text that a spreadsheet would run gets a leading apostrophe. Numbers stay numbers."""
    if not isinstance(cell, str):
        return cell
    would_run = cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if would_run else cell
