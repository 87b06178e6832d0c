"""Result tables with runs side by side, in the case's units. Only solved runs are in them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.figures.style import numbers
from dashboard.quantities import QUANTITIES
from dashboard.runs import Comparison
from engine.studies.comparison import match_rows

TABLES = ("buses", "branches", "generators", "violations")
_IDENTITIES = {
    "buses": {"bus": "Bus", "name": "Name"},
    "branches": {"from_bus": "From", "to_bus": "To"},
    "generators": {"bus": "Bus"},
}


@dataclass(frozen=True)
class Column:
    heading: str  # with its unit
    values: list[Any]  # None where there is no value
    decimals: int | None = None  # None for text and labels
    run: str | None = None


def result_table(comparison: Comparison, name: str) -> list[Column]:
    if not comparison.solved:
        return []
    return _violations(comparison) if name == "violations" else _elements(comparison, name)


def _elements(comparison: Comparison, name: str) -> list[Column]:
    runs, units = comparison.solved, comparison.units
    tables = [getattr(run.outcome, name) for run in runs]
    labels, places = match_rows(tables)
    columns = []
    for key, heading in _IDENTITIES[name].items():
        cells = np.empty(len(labels), object)
        for table, place in zip(tables, places, strict=True):
            cells[place] = table[key].tolist()
        if any(cell != "" for cell in cells):
            columns.append(Column(heading, cells.tolist()))
    for quantity in (quantity for quantity in QUANTITIES.values() if quantity.table == name):
        heading = units.heading(quantity.label, quantity.unit)
        for run, table, place in zip(runs, tables, places, strict=True):
            values = np.full(len(labels), np.nan)
            values[place] = table[quantity.column].to_numpy() * units.scale(quantity.unit)
            if quantity.is_computed_by(run) and np.isfinite(values).any():
                columns.append(Column(heading, numbers(values), quantity.decimals, run.label))
    return columns


def _violations(comparison: Comparison) -> list[Column]:
    units = comparison.units
    found = [
        (run.label, row)
        for run in comparison.solved
        for row in run.outcome.violations.to_dict("records")
    ]
    rows = [row for _, row in found]
    return [
        Column("Run", [label for label, _ in found]),
        Column("Element", [row["element"] for row in rows]),
        Column("Violation", [f"{row['kind']}, {row['side']}" for row in rows]),
        Column("Value", [row["value"] * units.scale(row["unit"]) for row in rows], 4),
        Column("Limit", [row["limit"] * units.scale(row["unit"]) for row in rows], 4),
        Column("Unit", [units.name(row["unit"]) for row in rows]),
    ]
