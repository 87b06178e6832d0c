"""What `solve` returns."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from engine.diagnosis import explain_doubt, explain_failure
from engine.methods.method import Stop
from engine.methods.registry import METHODS
from engine.operating_point import OperatingPoint
from engine.options import Options
from engine.three_phase.diagnosis import explain_feeder_failure
from engine.three_phase.point import FeederPoint
from engine.three_phase.registry import PHASE_METHODS
from engine.violations import Violation

_REASONS = {
    Stop.CONVERGED: "",
    Stop.ITERATION_CAP: "The mismatch was still {mismatch} pu at the cap of {count}.",
    Stop.DIVERGED: "The mismatch grew without bound within {count}.",
    Stop.SINGULAR: "The method's matrix was singular after {count}.",
    Stop.NO_SOURCE: "No slack bus has a generator in service, so nothing is energised.",
    Stop.LIMITS_UNSETTLED: "Buses were still switching at their reactive limits after {count}.",
    Stop.TAPS_UNSETTLED: "Regulators were still hunting after {count}; widen their bands.",
}


class Result:
    """One power flow. Tables keep the case's order, and are built on first use.

    When `converged` is False, `reason` says why, and every computed figure is NaN.
    """

    def __init__(
        self, point: OperatingPoint | FeederPoint, options: Options, time_ms: float
    ) -> None:
        history, stop = point.attempt.history, point.attempt.stop
        self._point, self._history, self._stop = point, history, stop
        self._options = options
        self.method = options.method
        self.converged = bool(stop == Stop.CONVERGED)
        self.iterations = len(history) - 1
        self.solve_time_ms = time_ms

    @property
    def is_approximation(self) -> bool:
        return METHODS[self.method].is_approximation

    @cached_property
    def mismatch_history(self) -> list[float]:
        """The largest |ΔP| or |ΔQ| in per unit: at the start, then after each iteration."""
        return list(self._history.tolist())

    @cached_property
    def reason(self) -> str:
        if self._stop == Stop.UNSUITED:
            return self._point.attempt.notes[0]
        count = f"{self.iterations:,} iteration{'' if self.iterations == 1 else 's'}"
        last_pu = self._history[-1]
        mismatch = f"{last_pu:,.0f}" if 10 <= last_pu < 1e6 else f"{last_pu:.2g}"
        return _REASONS[self._stop].format(mismatch=mismatch, count=count)

    @cached_property
    def loss_mw(self) -> float:
        return self._point.loss_mw() if self.converged else math.nan

    @cached_property
    def unserved_mw(self) -> float:
        """The load on buses that no slack reaches."""
        return self._point.unserved_mw()

    @cached_property
    def buses(self) -> pd.DataFrame:
        return self._table("buses")

    @cached_property
    def bus_summary(self) -> pd.DataFrame:
        """A row a bus, where a feeder's `buses` has a row a phase."""
        return self._table("bus_summary") if isinstance(self._point, FeederPoint) else self.buses

    @cached_property
    def branch_phases(self) -> pd.DataFrame:
        """A feeder's flows, with a row a phase."""
        return self._table("branch_phases")

    @cached_property
    def regulators(self) -> pd.DataFrame:
        return self._table("regulators")

    @cached_property
    def unknowns(self) -> int:
        """How many real numbers the method iterates on."""
        if self._stop in (Stop.UNSUITED, Stop.NO_SOURCE):
            return 0
        if isinstance(self._point, FeederPoint):
            return PHASE_METHODS[self.method].unknowns(self._point.network)
        return METHODS[self.method].unknowns(self._point.network)

    @cached_property
    def branches(self) -> pd.DataFrame:
        return self._table("branches")

    @cached_property
    def generators(self) -> pd.DataFrame:
        return self._table("generators")

    @cached_property
    def violations(self) -> pd.DataFrame:
        found = self._point.violations(self.bus_summary, self.branches, self.generators)
        return pd.DataFrame(found, columns=list(Violation._fields))

    @cached_property
    def notes(self) -> list[str]:
        """What a reader should know; for a failed run, what is wrong and what would solve it."""
        point = self._point
        own = [note for note in point.attempt.notes if note != self.reason]
        if isinstance(point, FeederPoint):
            return (
                [*own, *point.notes()] if self.converged else [*explain_feeder_failure(point), *own]
            )
        if not self.converged:
            return [*explain_failure(point, self._options), *own]
        doubt = [] if self.is_approximation else explain_doubt(point, self._options)
        return [*doubt, *own, *point.notes()]

    def _table(self, name: str) -> pd.DataFrame:
        with np.errstate(all="ignore"):
            table: pd.DataFrame = getattr(self._point, name)()
        if not self.converged:
            table[table.select_dtypes("float").columns] = math.nan
        return table

    def __repr__(self) -> str:
        if not self.converged:
            return f"<Result {self.method}: not converged. {self.reason}>"
        return f"<Result {self.method}: {self.iterations} iterations, {self.loss_mw:.6g} MW lost>"
