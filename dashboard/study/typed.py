"""What a person types or pastes into a cell, as the value that the engine holds."""

import math
import re

from dashboard.units import Units
from engine.model.columns import Column, is_blank, quoted
from engine.model.edits import Value

_GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][+-]?\d+)?")
_COMPLEX = re.compile(r"[\d., +-]*j[\d., ]*")


def parse_typed(typed: Value, column: Column, units: Units) -> Value:
    """Raises ValueError with the cause. None stands for "no limit"."""
    if column.kind == "text":
        return str(column.parse_cell(typed))
    may_be_blank = column.may_be_unlimited or column.kind == "numbers" or "" in column.choices
    if is_blank(typed) and not may_be_blank:
        raise ValueError("a value is needed")
    if column.kind != "number":
        value: Value = column.parse_cell(typed)
        return value
    number = column.parse_cell(_plain_number(typed) if isinstance(typed, str) else typed)
    if column.may_be_unlimited and number == column.default:
        return None
    if not math.isfinite(number):
        raise ValueError(f"{quoted(typed)} is not a number")
    return float(number / units.scale(column.unit))


def _plain_number(typed: str) -> str:
    text = typed.strip().replace("−", "-")
    if _COMPLEX.fullmatch(text) and any(map(str.isdigit, text)):
        raise ValueError(f"{quoted(text)} is complex; type each part by itself, without the j")
    if _GROUPED_OR_DECIMAL.fullmatch(text):
        either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise ValueError(f"{quoted(text)} could mean {either}; type one of those")
    if _GROUPED.fullmatch(text):
        return text.replace(",", "")
    if _DECIMAL_COMMA.fullmatch(text):
        return text.replace(".", "").replace(",", ".")
    return text
