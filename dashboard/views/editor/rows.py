"""A case's table as grid columns and rows, in the units that the visitor sees."""

import math
from typing import Any

import numpy as np

from dashboard.units import Units
from engine.arrays import Integers
from engine.model.columns import Column
from engine.model.table import Table

Row = dict[str, Any]
_CHARACTER_PX = 7
_PADDING_PX = 24


def column_definitions(table: Table, units: Units) -> list[dict[str, Any]]:
    definitions = []
    for name, column in table.columns().items():
        heading = units.heading(column.label, column.unit)
        definition = {
            "field": name,
            "headerName": heading,
            "editable": column.kind != "bus",
            "minWidth": max(_CHARACTER_PX * len(heading) + _PADDING_PX, 88),
            "flex": 1,
        }
        definitions.append(definition | _by_kind(column, table, name))
    return definitions


def rows_at(table: Table, positions: Integers, units: Units) -> list[Row]:
    columns = {
        name: _shown(table[name][positions].tolist(), column, units)
        for name, column in table.columns().items()
    }
    columns["row"] = (positions + 1).tolist()
    return [
        dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)
    ]


def column_factors(table: Table, load_factor: float) -> dict[str, float]:
    """The browser scales these columns itself, or scaling all loads would send every row."""
    is_scaled = table.key == "loads" and load_factor != 1
    return dict.fromkeys(("p_mw", "q_mvar"), load_factor) if is_scaled else {}


def changed_rows(base: Table, edited: Table, factors: dict[str, float], units: Units) -> list[Row]:
    """The rows that differ from the scaled base, and those added after it."""
    differs = np.arange(len(edited)) >= len(base)
    for name, column in base.columns().items():
        old, new = base[name], edited[name][: len(base)]
        if name in factors:
            is_same = np.isclose(new, old * factors[name], rtol=1e-12, atol=0)
        elif column.kind == "bus" and old.dtype != new.dtype:
            # A bus with a word for its label turns a whole column of numbers into text.
            is_same = new.astype(str) == old.astype(str)
        else:
            is_same = new == old
        differs[: len(base)] |= ~is_same
    return rows_at(edited, np.flatnonzero(differs), units)


def _by_kind(column: Column, table: Table, name: str) -> dict[str, Any]:
    match column.kind:
        case "bus":
            longest = max((len(str(label)) for label in table[name]), default=0)
            width = min(max(_CHARACTER_PX * longest + _PADDING_PX + 4, 60), 140)
            return {
                "pinned": "left",
                "flex": 0,
                "width": width,
                "minWidth": 50,
                "cellClass": "cell-key",
            }
        case "number":
            return {"type": "rightAligned"}
        case "flag":
            box = {"cellRenderer": "agCheckboxCellRenderer", "cellEditor": "agCheckboxCellEditor"}
            return {**box, "flex": 0, "width": 50, "minWidth": 50}
        case "choice":
            values = {"values": list(column.choices)}
            editor = {"cellEditor": "agSelectCellEditor", "cellEditorParams": values}
            if name not in ("phase", "phases"):
                longest = max(map(len, column.choices))
                return {**editor, "minWidth": max(_CHARACTER_PX * longest + _PADDING_PX, 100)}
            # Pinning must not reorder the columns: a pasted block follows them.
            pinned = "left" if list(table.columns())[1] == name else None
            return {**editor, "pinned": pinned, "flex": 0, "width": 66, "minWidth": 66}
        case "numbers":
            longest = max(map(len, table[name]), default=0)
            return {"minWidth": max(104 * longest, 130), "cellStyle": {"whiteSpace": "pre"}}
    return {"minWidth": 130}


def _shown(values: list[Any], column: Column, units: Units) -> list[Any]:
    if column.kind == "numbers":
        return ["  ".join(f"{term:.10g}" for term in terms) for terms in values]
    if column.kind != "number":
        return values
    scale = units.scale(column.unit)
    return [None if math.isinf(value) else float(f"{value * scale:.10g}") for value in values]
