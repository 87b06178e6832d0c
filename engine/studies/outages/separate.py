"""An outage as an edit and a solve of its own: slow, but it takes any case and any option."""

from engine.arrays import Array
from engine.model.feeder import AnyCase
from engine.result import Result
from engine.solving import solve
from engine.studies.outages.effects import Yardstick, assess, readings_of
from engine.studies.outages.outage import Outage, without

TOLERANCE_PU = 1e-8


def solve_base(case: AnyCase, q_limits: bool) -> Result:
    return solve(case, "auto", tolerance=TOLERANCE_PU, q_limits=q_limits)


def screen_separately(
    case: AnyCase, outage: Outage, q_limits: bool, yardstick: Yardstick, effects: Array, index: int
) -> None:
    result = solve_base(without(case, outage), q_limits)
    effects[index] = 0
    effect = effects[index]
    effect["converged"], effect["iterations"] = result.converged, result.iterations
    effect["unserved_mw"] = result.unserved_mw
    if result.converged:
        assess(yardstick, readings_of(result), effects, index)
