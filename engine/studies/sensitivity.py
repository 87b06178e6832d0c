"""How each method copes as the resistances or the loading are scaled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.methods.registry import METHODS
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase
from engine.options import Options
from engine.progress import Progress, ignore_progress
from engine.solving import objection_to, solve
from engine.studies.balanced import require_balanced

LARGEST_FACTOR = 64.0
STEPS = 16
# A quick solve is timed several times, because one reading is mostly noise.
TIMINGS, QUICK_MS = 3, 50


def scale_resistances(case: Case, factor: float) -> Case:
    return case.with_columns({"branches": {"r_pu": factor * case.branches.r_pu}})


def scale_loading(case: Case, factor: float) -> Case:
    """Generation grows with the loads, or the slack's lines would set the limit."""
    generation = {"generators": {"p_mw": factor * case.generators.p_mw}}
    return case.scale_loads(factor).with_columns(generation)


SCALINGS = {"rx": scale_resistances, "load": scale_loading}


class Trial(NamedTuple):
    factor: float
    converged: bool
    iterations: int
    solve_time_ms: float


@dataclass(frozen=True)
class MethodSweep:
    method: str
    trials: tuple[Trial, ...]  # by rising factor; none when there is an objection
    objection: str | None = None

    @property
    def converged(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.converged]

    @property
    def converges_up_to(self) -> float | None:
        return max((trial.factor for trial in self.converged), default=None)

    @property
    def has_gaps(self) -> bool:
        """Whether it also fails somewhere below the largest factor that it solves."""
        return any(not low.converged and high.converged for low, high in pairwise(self.trials))


@dataclass(frozen=True)
class Sensitivity:
    vary: str
    solvable_up_to: float | None  # the largest factor that `auto` solves, to three digits
    sweeps: tuple[MethodSweep, ...]

    @property
    def has_limit(self) -> bool:
        return self.solvable_up_to is not None and self.solvable_up_to < LARGEST_FACTOR


def study_sensitivity(
    case: AnyCase,
    vary: str = "rx",
    methods: Sequence[str] = ("nr", "fdxb"),
    *,
    progress: Progress = ignore_progress,
    **options: Any,
) -> Sensitivity:
    """Solve afresh at factors up to the last with a solution. `options` are those of `solve`."""
    case = require_balanced(case, "the sensitivity sweep")
    _check(case, vary, methods, options)
    scaled = cache(partial(SCALINGS[vary], case))

    def has_solution(factor: float) -> bool:
        progress(0, f"Finding the limit: {factor:g} ×")
        return solve(scaled(factor), "auto", q_limits=options.get("q_limits", False)).converged

    limit = _find_limit(has_solution)
    top = limit or 1.0
    factors = sorted({min(1.0, top), *(_rounded(top * n / STEPS) for n in range(1, STEPS + 1))})

    def sweep(place: int, method: str) -> MethodSweep:
        if objection := objection_to(case, method):
            return MethodSweep(method, (), objection)
        trials: list[Trial] = []

        def converges(factor: float) -> bool:
            done = place + 1 + min(len(trials) / len(factors), 1)
            progress(done / (len(methods) + 1), f"{METHODS[method].label} at {factor:g} ×")
            trials.append(_trial(scaled(factor), factor, method, options))
            return trials[-1].converged

        solved = [factor for factor in factors if converges(factor)]
        if solved and solved[-1] < top:
            _bisect(converges, solved[-1], factors[factors.index(solved[-1]) + 1])
        return MethodSweep(method, tuple(sorted(trials)))

    return Sensitivity(vary, limit, tuple(sweep(*entry) for entry in enumerate(methods)))


def _check(case: Case, vary: str, methods: Sequence[str], options: dict[str, Any]) -> None:
    if vary not in SCALINGS:
        raise CaseError(f"vary must be one of {', '.join(SCALINGS)}, not {vary!r}")
    for method in methods:
        if METHODS[Options(method, **options).method].is_approximation:
            raise CaseError(f"The {METHODS[method].label} does not iterate. Choose an AC method.")
    branches, loads = case.branches, case.loads
    if vary == "rx" and not np.any(branches.r_pu[branches.in_service]):
        raise CaseError("No branch in service has any resistance to scale.")
    if vary == "load" and not np.any(np.hypot(loads.p_mw, loads.q_mvar)[loads.in_service]):
        raise CaseError("There is no load in service to scale.")


def _trial(case: Case, factor: float, method: str, options: dict[str, Any]) -> Trial:
    result = solve(case, method, **options)
    times_ms = [result.solve_time_ms]
    while result.converged and len(times_ms) < TIMINGS and min(times_ms) < QUICK_MS:
        times_ms.append(solve(case, method, **options).solve_time_ms)
    return Trial(factor, result.converged, result.iterations, min(times_ms))


def _find_limit(has_solution: Callable[[float], bool]) -> float | None:
    factor = 1.0
    if has_solution(factor):
        while has_solution(2 * factor):
            factor *= 2
            if factor >= LARGEST_FACTOR:
                return factor
    else:
        while not has_solution(factor := _rounded(factor / 2)):
            if factor < 1 / LARGEST_FACTOR:
                return None
    return _bisect(has_solution, factor, 2 * factor)


def _bisect(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The last three-digit factor that holds, given that `low` does and `high` does not."""
    while low < (middle := _rounded((low + high) / 2)) < high:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _rounded(factor: float) -> float:
    return float(f"{factor:.3g}")
