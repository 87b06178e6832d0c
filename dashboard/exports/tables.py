"""Result tables with runs side by side, in the case's units. Only solved runs are in them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dashboard.figures.style import numbers
from dashboard.quantities import FEEDER_QUANTITIES, QUANTITIES
from dashboard.runs import Comparison
from engine.studies.comparison import match_rows

TABLES = ("buses", "branches", "generators", "violations")
_IDENTITIES = {
    "buses": {"bus": "Bus", "name": "Name"},
    "branches": {"from_bus": "From", "to_bus": "To"},
    "generators": {"bus": "Bus"},
    "phase_voltages": {"bus": "Bus", "across": "Phase"},
    "branch_phases": {"from_bus": "From", "to_bus": "To", "phase": "Phase"},
    "regulators": {"transformer": "Regulator"},
}
_FEEDER_TITLES = {
    "phase_voltages": "Voltages",
    "buses": "Buses",
    "branch_phases": "Branch phases",
    "branches": "Branches",
    "generators": "Generators",
    "regulators": "Regulators",
    "violations": "Violations",
}


@dataclass(frozen=True)
class Column:
    heading: str  # with its unit
    values: list[Any]  # None where there is no value
    decimals: int | None = None  # None for text and labels
    run: str | None = None


def table_titles(comparison: Comparison) -> dict[str, str]:
    """The tables that this kind of case has, by name."""
    if comparison.is_three_phase:
        return _FEEDER_TITLES
    return {name: name.capitalize() for name in TABLES}


def result_table(comparison: Comparison, name: str) -> list[Column]:
    if not comparison.solved:
        return []
    return _violations(comparison) if name == "violations" else _elements(comparison, name)


def _elements(comparison: Comparison, name: str) -> list[Column]:
    runs, units = comparison.solved, comparison.units
    tables = [getattr(run.outcome, name) for run in runs]
    labels, places = match_rows([_places(table, name) for table in tables])
    columns = []
    for key, heading in _IDENTITIES[name].items():
        cells = np.empty(len(labels), object)
        for table, place in zip(tables, places, strict=True):
            cells[place] = table[key].tolist()
        if any(cell != "" for cell in cells):
            columns.append(Column(heading, cells.tolist()))
    quantities = [*QUANTITIES.values(), *(FEEDER_QUANTITIES if comparison.is_three_phase else ())]
    for quantity in (quantity for quantity in quantities if quantity.table == name):
        is_lowest = comparison.is_three_phase and quantity is QUANTITIES["vm_pu"]
        heading = units.heading("Lowest phase" if is_lowest else quantity.label, quantity.unit)
        for run, table, place in zip(runs, tables, places, strict=True):
            values = np.full(len(labels), np.nan)
            values[place] = table[quantity.column].to_numpy() * units.scale(quantity.unit)
            if quantity.is_computed_by(run) and np.isfinite(values).any():
                columns.append(Column(heading, numbers(values), quantity.decimals, run.label))
    return columns


def _places(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """What tells a row from the others, as the one column by which rows are matched."""
    keys = [table[key].tolist() for key in _IDENTITIES[name] if key != "name"]
    return pd.DataFrame({"bus": [" ".join(map(str, row)) for row in zip(*keys, strict=True)]})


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
