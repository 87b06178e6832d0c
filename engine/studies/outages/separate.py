"""An outage as an edit and a solve of its own: slower, but it takes any case and any option."""

import numpy as np

from engine.arrays import Array
from engine.model.case import Case
from engine.model.feeder import AnyCase
from engine.result import Result
from engine.solving import solve
from engine.studies.outages.effects import Yardstick, assess, readings_of
from engine.studies.outages.outage import TOLERANCE_PU, Outage, without


def storing_voltages(case: Case, solved: Result) -> Case:
    """The case with this solution as its stored start."""
    columns = {name: np.nan_to_num(solved.buses[name].to_numpy()) for name in ("vm_pu", "va_deg")}
    return case.with_columns({"buses": columns})


def solve_warm(case: AnyCase, outage: Outage, q_limits: bool) -> Result:
    return solve(without(case, outage), "nr", "stored", TOLERANCE_PU, q_limits=q_limits)


def solve_carefully(case: AnyCase, q_limits: bool) -> Result:
    return solve(case, "auto", "flat", TOLERANCE_PU, q_limits=q_limits)


def record(result: Result, yardstick: Yardstick, effects: Array, index: int) -> None:
    effects[index] = 0
    effect = effects[index]
    effect["converged"], effect["iterations"] = result.converged, result.iterations
    effect["unserved_mw"] = result.unserved_mw
    if result.converged:
        assess(yardstick, readings_of(result), effects, index)
