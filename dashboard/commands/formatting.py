"""Results as strict JSON or as aligned text."""

import json
import math
from collections.abc import Mapping

import pandas as pd


def as_json(document: Mapping[str, object]) -> str:
    """One object. Tables become lists of rows; NaN and infinity, which JSON lacks, become null."""
    return json.dumps(_plain(document), allow_nan=False)


def as_text(title: str, table: pd.DataFrame, formats: Mapping[str, str]) -> str:
    """The columns named in `formats`, each with its format specification, under a title."""
    columns = []
    for name, specification in formats.items():
        cells = [name, *(_cell(value, specification) for value in table[name].tolist())]
        width = max(map(len, cells))
        align = str.rjust if specification else str.ljust
        columns.append([align(cell, width) for cell in cells])
    return "\n".join([title, *("  ".join(row).rstrip() for row in zip(*columns, strict=True))])


def _cell(value: object, specification: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if _plain(value) is None else format(value, specification)


def _plain(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    is_missing = value is pd.NA or (isinstance(value, float) and not math.isfinite(value))
    return None if is_missing else value
