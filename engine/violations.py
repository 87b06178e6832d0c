"""Limits that an operating point breaks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.model.table import Table

# This far past a limit is only the solver's rounding.
VOLTAGE_MARGIN_PU = 1e-6
THERMAL_MARGIN_PERCENT = 1e-3
# For each kind: its unit and its margin.
_KINDS = {
    "voltage": ("pu", VOLTAGE_MARGIN_PU),
    "thermal": ("%", THERMAL_MARGIN_PERCENT),
    "unbalance": ("%", 1e-3),
    "reactive": ("MVAr", 1e-4),
}


class Violation(NamedTuple):
    kind: str
    side: str  # "low" or "high"
    element: str
    value: float
    limit: float
    unit: str
    table: str
    row: int  # from 1


def beyond_limits(
    kind: str, table: Table, values: ArrayLike, low: ArrayLike, high: ArrayLike
) -> list[Violation]:
    """One violation for each row of `table` whose value is out of range. NaN is never out."""
    unit, margin = _KINDS[kind]
    value, lowest, highest = np.broadcast_arrays(values, low, high)
    is_low = value < lowest - margin
    return [
        Violation(
            kind,
            "low" if is_low[row] else "high",
            table.element_name(row),
            float(value[row]),
            float(lowest[row] if is_low[row] else highest[row]),
            unit,
            table.key,
            row + 1,
        )
        for row in np.flatnonzero(is_low | (value > highest + margin)).tolist()
    ]
