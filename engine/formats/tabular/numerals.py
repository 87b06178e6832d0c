"""Numbers typed as text, with either decimal mark."""

import math
import re
import unicodedata
from typing import Any

from engine.formats.tabular.sheets import Sheet
from engine.model.columns import quoted

_POINT = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(,\d{3})+)?(\.\d*)?([eE][+-]?\d+)?")
_COMMA = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+)?(,\d*)?([eE][+-]?\d+)?")
_WIDE = re.compile("[\uff0b-\uff19]")
_GROUP_GAP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")


def readings(text: str) -> dict[str, float]:
    """The number that the text means under each decimal mark that fits it."""
    if not text.isascii():
        text = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    text = _GROUP_GAP.sub("", text.replace("−", "-").replace("–", "-"))
    found = {}
    for mark, group, pattern in ((".", ",", _POINT), (",", ".", _COMMA)):
        if pattern.fullmatch(text):
            try:
                found[mark] = float(text.replace(group, "").replace(mark, "."))
            except ValueError:
                continue
    return found


def decimal_marks(sheet: Sheet) -> set[str]:
    """The marks that some cell of the sheet can only mean as a decimal mark."""
    texts = {cell for _, cells in sheet.rows for cell in cells if isinstance(cell, str)}
    return {next(iter(found)) for found in map(readings, texts) if len(found) == 1}


def to_number(cell: Any, marks: set[str]) -> float:
    """Raises ValueError with the cause."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(str(cell))
    text = str(cell)
    if text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return -math.inf if text.startswith("-") else math.inf
    found = readings(text)
    if not found:
        raise ValueError(f"{quoted(cell)} is not a number")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if "," in text and len(marks) == 1:
        return found[next(iter(marks))]
    if "." in text and "," not in marks:
        return found["."]
    whole = re.sub("[.,]", "", text)
    raise ValueError(
        f"{quoted(text)} could be a decimal or the whole number {whole}; type {text}0 or {whole}"
    )
