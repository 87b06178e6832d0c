"""A printed table with our figures beside it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.papers.printed import PrintedTable
from engine.methods.registry import METHODS

_HEADINGS = {
    "vm_pu": "Voltage (pu)",
    "va_deg": "Angle (°)",
    "p_from_pu": "P at from end (pu)",
    "q_from_pu": "Q at from end (pu)",
    "p_to_pu": "P at to end (pu)",
    "q_to_pu": "Q at to end (pu)",
    "p_from_mw": "P (MW)",
    "q_from_mvar": "Q (MVAr)",
    "p_mw": "P (MW)",
    "q_mvar": "Q (MVAr)",
    "price_p": "Price of P ($/MWh)",
    "price_q": "Price of Q ($/MVArh)",
    "iterations": "Iterations",
    "loss_kw": "Losses (kW)",
    "lowest_vm_pu": "Lowest voltage (pu)",
}


@dataclass(frozen=True)
class Listing:
    """A table as it is shown. Each of `groups` spans an equal share of `headings[1:]`."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    groups: tuple[str, ...] = ()
    misprints: frozenset[tuple[int, int]] = frozenset()  # row and column, from 0
    note: str | None = None


@dataclass(frozen=True)
class SideBySide:
    printed: PrintedTable
    ours: pd.DataFrame  # row for row

    @classmethod
    def of(cls, printed: PrintedTable, results: pd.DataFrame) -> "SideBySide":
        rows = printed.as_printed()[printed.keys]
        return cls(printed, rows.merge(results, "left", printed.keys, validate="1:1"))

    def largest_deviation(self, *columns: str) -> float:
        """Over the cells that are printed, and not misprinted. NaN if one of ours is missing."""
        table, names = self.printed.as_printed(), list(columns)
        for misprint in self.printed.misprints:
            table.loc[misprint.row - 1, misprint.column] = math.nan
        theirs, ours = table[names].to_numpy(float), self.ours[names].to_numpy(float)
        return float(np.abs(ours - theirs)[~np.isnan(theirs)].max())

    def listing(self, note: str | None = None) -> Listing:
        printed, table = self.printed, self.printed.as_printed()
        names = [name for name in printed.columns if name in _HEADINGS]
        rows = [[_row_name(row)] for row in table[printed.keys].to_dict("records")]
        for name in names:
            for row, theirs, ours in zip(rows, table[name], self.ours[name], strict=True):
                row += _cells(theirs, ours, printed.columns[name])
        first = "Line" if len(printed.keys) == 2 else printed.keys[0].capitalize()
        return Listing(
            printed.title,
            [first, *["Accepted" if printed.credit else "Printed", "Ours", "Δ"] * len(names)],
            rows,
            tuple(_HEADINGS[name] for name in names),
            frozenset((m.row - 1, 1 + 3 * names.index(m.column)) for m in printed.misprints),
            note or printed.credit,
        )


def _row_name(keys: dict[str, object]) -> str:
    if "method" in keys:
        return METHODS[str(keys["method"])].label
    return "–".join(map(str, keys.values()))


def _cells(theirs: float, ours: float, decimals: int) -> list[str]:
    """Ours has a digit more than the print, so that a deviation from rounding shows as that."""
    as_printed = f".{decimals}f" if round(theirs, decimals) == theirs else "g"
    finer = f"z.{decimals and decimals + 1}f"
    deviation = _number(ours - theirs, f"+{finer}")
    return [
        _number(theirs, as_printed),
        _number(ours, finer),
        deviation if deviation.strip("+0.") else deviation[1:],
    ]


def _number(value: float, specification: str) -> str:
    return "–" if math.isnan(value) else format(value, specification).replace("-", "−")
