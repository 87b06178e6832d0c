"""Result tables of several runs, matched row by row, and the differences between them."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from engine.arrays import Floats, Integers


def row_labels(table: pd.DataFrame) -> list[str]:
    """A distinct label a row: "4" or "4–6", then "4–6 (2)" for a second in the same place."""
    if "bus" in table:
        places = [str(bus) for bus in table["bus"].tolist()]
    else:
        ends = zip(table["from_bus"].tolist(), table["to_bus"].tolist(), strict=True)
        places = [f"{start}–{end}" for start, end in ends]
    labels: dict[str, None] = {}
    for place in places:
        label, count = place, 1
        while label in labels:
            count += 1
            label = f"{place} ({count})"
        labels[label] = None
    return list(labels)


def match_rows(tables: Sequence[pd.DataFrame]) -> tuple[list[str], list[Integers]]:
    """Every label, and where each table's rows fall among them.

    Row numbers will not do, because two scenarios may each add a different branch.
    """
    keys = [key for key in ("bus", "from_bus", "to_bus") if tables and key in tables[0]]
    if keys and all(table[key].equals(tables[0][key]) for table in tables for key in keys):
        return row_labels(tables[0]), [np.arange(len(table)) for table in tables]
    position: dict[str, int] = {}
    places = [
        np.array([position.setdefault(label, len(position)) for label in row_labels(table)], int)
        for table in tables
    ]
    return list(position), places


def side_by_side(
    tables: Sequence[pd.DataFrame], column: str, absent: float = np.nan
) -> tuple[list[str], Floats]:
    """The labels, and one column of each table as a row of a matrix."""
    labels, places = match_rows(tables)
    values = np.full((len(tables), len(labels)), absent)
    for row, table, place in zip(values, tables, places, strict=True):
        row[place] = table[column].to_numpy()
    return labels, values


def differences(
    tables: Sequence[pd.DataFrame], reference: pd.DataFrame, column: str
) -> tuple[list[str], Floats]:
    """Each table less the reference. A branch that a run lacks carries nothing in that run."""
    absent = 0.0 if "from_bus" in reference else np.nan
    labels, values = side_by_side([reference, *tables], column, absent)
    change: Floats = values[1:] - values[0]
    if column == "va_deg":
        change -= 360 * np.round(change / 360)
    return labels, change


def largest_voltage_gap_pu(bus_tables: Sequence[pd.DataFrame]) -> float:
    """How far apart any two runs put a bus's complex voltage. A dead bus is at zero."""
    _, magnitudes = side_by_side(bus_tables, "vm_pu")
    _, angles_deg = side_by_side(bus_tables, "va_deg")
    voltages = np.nan_to_num(magnitudes * np.exp(1j * np.radians(angles_deg)))
    return max((float(abs(a - b).max()) for a, b in combinations(voltages, 2)), default=0.0)
