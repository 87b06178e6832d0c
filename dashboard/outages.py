"""A screening without the network behind it, and what it means in words."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import pandas as pd

from dashboard.changes import listed
from dashboard.units import Units
from engine.studies.outages import OutageScreening

STATUSES = ("solved", "islanded", "diverged")
SCREENED_KINDS = ("voltage", "thermal")
_ROUNDING_MW = 1e-9


@dataclass(frozen=True)
class Aftermath:
    element: str
    converged: bool
    buses_cut_off: tuple[str, ...] = ()
    cut_off_mw: float = 0.0
    # Worst first, with `base` (its value there) and `is_new`.
    violations: pd.DataFrame = field(default_factory=pd.DataFrame)
    # The network as a whole: in the base, and after the outage.
    totals: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Ranking:
    converged: bool
    reason: str
    ranked_by: str
    time_ms: float
    table: pd.DataFrame
    base_violations: int
    base_unserved_mw: float
    is_rated: bool

    @classmethod
    def of(cls, screening: OutageScreening) -> Self:
        base = screening.base
        return cls(
            screening.converged,
            screening.reason,
            screening.ranked_by,
            screening.time_ms,
            screening.table,
            int(base.violations["kind"].isin(SCREENED_KINDS).sum()),
            base.unserved_mw,
            bool(base.branches["loading_percent"].notna().any()),
        )

    @property
    def is_by_load(self) -> bool:
        return self.ranked_by == "load cut off"

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """Worst first. `key` is such as "branches 5"; `cut_off_mw` leaves out the base's share."""
        table = self.table.sort_values("rank")
        is_branch = table["branch"].notna()
        row = table["branch"].fillna(table["generator"])
        cut_off_mw = table["unserved_mw"] - self.base_unserved_mw
        return table.assign(
            row=row,
            key=[
                f"{'branches' if b else 'generators'} {r}"
                for b, r in zip(is_branch, row, strict=True)
            ],
            cut_off_mw=cut_off_mw.mask(cut_off_mw.abs() < _ROUNDING_MW, 0.0),
            new_violations=(table["new_voltage_violations"] + table["new_overloads"]).fillna(0),
        )

    def count(self, status: str) -> int:
        return int((self.table["status"] == status).sum())

    def verdict(self, units: Units) -> tuple[str, str]:
        """One sentence, as its headline and the rest."""
        if not self.converged:
            cause = f", because there is no solution even before any outage. {self.reason}"
            return "Nothing can be screened", cause
        table = self.ranked
        if table.empty:
            return "Nothing can be screened", ", because no branch is in service."
        total, worst = counted(len(table), "outage"), table.head(1).to_dict("records")[0]
        if not (harmful := self.harmful):
            headline = f"No new problem arises in {total}"
            if worst["severity"] > 0:
                return headline, f", but losing {worst['element']} deepens the base's violations."
            return headline, ": none breaks a further limit or cuts off load."
        verb = "causes a new problem" if harmful == 1 else "cause new problems"
        rest = f"; the worst is {worst['element']}, whose loss {_effects(worst, units)}."
        if worst["status"] == "diverged" and (diverged := self.count("diverged")) > 1:
            # Nothing tells these apart, so none is called the worst.
            rest = (
                f"; {diverged:,} leave the power flow with no solution, "
                f"such as the loss of {worst['element']}."
            )
        return f"{harmful:,} of {total} {verb}", rest

    @property
    def harmful(self) -> int:
        """How many outages diverge, cut off load or break a limit that the base keeps."""
        table = self.ranked
        is_diverged = table["status"] == "diverged"
        return int((is_diverged | (table["cut_off_mw"] > 0) | (table["new_violations"] > 0)).sum())

    def notes(self) -> list[str]:
        if self.table.empty or self.is_rated:
            return []
        return ["No branch has a rating, so overloads cannot be found."]


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _effects(outage: dict[Any, Any], units: Units) -> str:
    if outage["status"] == "diverged":
        return "leaves the power flow with no solution"
    effects = []
    if outage["cut_off_mw"] > 0:
        effects.append(f"cuts off {units.power(outage['cut_off_mw'])}")
    if overloads := outage["new_overloads"]:
        effects.append(f"overloads {counted(overloads, 'branch', 'branches')}")
    if buses := outage["new_voltage_violations"]:
        effects.append(f"puts the voltage out of range at {counted(buses, 'bus', 'buses')}")
    return listed(effects or ["deepens the base's violations"])
