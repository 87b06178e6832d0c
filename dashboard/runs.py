"""A run is one scenario solved by one method; a comparison is all the runs of a study."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import pandas as pd

from dashboard.study.model import Study
from dashboard.units import Units
from engine import Feeder, Result
from engine.methods.method import Method
from engine.model.feeder import AnyCase

_VOLTAGES = ("vm_pu", "va_deg", "volts")


@dataclass(frozen=True)
class Outcome:
    """A Result's figures without the network behind them: what the cache keeps."""

    converged: bool
    reason: str
    iterations: int
    unknowns: int
    mismatch_history: list[float]
    solve_time_ms: float
    loss_mw: float
    unserved_mw: float
    notes: list[str]
    buses: pd.DataFrame  # a row a bus, on a feeder too
    branches: pd.DataFrame
    generators: pd.DataFrame
    violations: pd.DataFrame
    # These are empty for a balanced case.
    bus_phases: pd.DataFrame
    branch_phases: pd.DataFrame
    regulators: pd.DataFrame

    @classmethod
    def of(cls, result: Result) -> Self:
        buses: dict[str, Any] = {
            "buses": result.bus_summary,
            "bus_phases": result.buses if "phase" in result.buses else pd.DataFrame(),
        }
        names = [field.name for field in fields(cls) if field.name not in buses]
        return cls(**buses, **{name: getattr(result, name) for name in names})

    @cached_property
    def phase_voltages(self) -> pd.DataFrame:
        """A feeder's voltages as they are shown: line to line where the bus floats."""
        table = self.bus_phases
        grounded = ~table["floating"]
        return table[["bus", "phase"]].assign(
            across=table["phase"].where(grounded, table["line_to_line"]),
            **{name: table[name].where(grounded, table[f"line_{name}"]) for name in _VOLTAGES},
        )

    @cached_property
    def voltages(self) -> pd.DataFrame:
        """Every voltage, of either kind of case. On a feeder `bus` is such as "675 phase a"."""
        if self.bus_phases.empty:
            return self.buses
        table = self.phase_voltages
        return table.assign(bus=table["bus"].astype(str) + " phase " + table["across"])

    @cached_property
    def flows(self) -> pd.DataFrame:
        """Every flow, likewise. On a feeder `to_bus` is such as "675 phase a"."""
        if self.branch_phases.empty:
            return self.branches
        table = self.branch_phases
        return table.assign(to_bus=table["to_bus"].astype(str) + " phase " + table["phase"])


@dataclass(frozen=True)
class Run:
    label: str  # holds the user's own text
    scenario_index: int
    method_index: int
    method: Method
    case: AnyCase  # with the scenario's edits, so it may have more rows than the base
    outcome: Outcome
    is_cached: bool


@dataclass(frozen=True)
class Comparison:
    study: Study
    base: AnyCase
    runs: tuple[Run, ...]  # scenario by scenario

    @property
    def units(self) -> Units:
        return Units.of(self.base)

    @property
    def is_three_phase(self) -> bool:
        return isinstance(self.base, Feeder)

    @property
    def solved(self) -> list[Run]:
        """The only runs whose voltages and flows may be shown."""
        return [run for run in self.runs if run.outcome.converged]

    def best_run(self, scenario_index: int) -> Run | None:
        """The solved run that speaks for a scenario.

        An approximation always has an answer, even where the network has none. So it speaks only
        in a study without an AC method.
        """
        runs = [run for run in self.runs if run.scenario_index == scenario_index]
        exact = [run for run in runs if not run.method.is_approximation]
        return next((run for run in exact or runs if run.outcome.converged), None)
