"""An outage as an edit and a solve of its own: slower, but it takes any case and any option."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Flags
from engine.methods.auto import DOUBTFUL_VM_PU
from engine.model.case import Case
from engine.model.feeder import AnyCase
from engine.result import Result
from engine.solving import solve
from engine.studies.outages.effects import Yardstick, assess, readings_of
from engine.studies.outages.outage import TOLERANCE_PU, Outage, without


def warmed(case: AnyCase, base: Result, q_limits: bool) -> AnyCase:
    """The case, whose result is `base`, with its own solution as its stored start.

    That is the solution without reactive limits, from which buses switch as in a separate solve.
    """
    if not isinstance(case, Case):
        return case
    buses = (solve_carefully(case, q_limits=False) if q_limits else base).buses
    columns = {name: np.nan_to_num(buses[name].to_numpy()) for name in ("vm_pu", "va_deg")}
    return case.with_columns({"buses": columns})


def solve_outage(warm_case: AnyCase, outage: Outage, q_limits: bool) -> Result:
    edited = without(warm_case, outage)
    if isinstance(edited, Case):
        result = solve(edited, "nr", "stored", TOLERANCE_PU, q_limits=q_limits)
        if is_trusted(result.converged, result.buses["vm_pu"].min()):
            return result
    return solve_carefully(edited, q_limits)


def is_trusted(converged: ArrayLike, vm_min_pu: ArrayLike) -> Flags:
    """A failed warm start proves nothing, and a very low voltage may be a false solution."""
    return np.asarray(np.logical_and(converged, ~np.less(vm_min_pu, DOUBTFUL_VM_PU)))


def solve_carefully(case: AnyCase, q_limits: bool) -> Result:
    return solve(case, "auto", "flat", TOLERANCE_PU, q_limits=q_limits)


def record(result: Result, yardstick: Yardstick, effects: Array, index: int) -> None:
    effects[index] = 0
    effect = effects[index]
    effect["converged"], effect["iterations"] = result.converged, result.iterations
    effect["unserved_mw"] = result.unserved_mw
    if result.converged:
        assess(yardstick, readings_of(result), effects, index)
