"""`solve`: from a case and options to a result."""

from functools import cache
from time import perf_counter

import numpy as np

from engine.methods.method import Attempt, Controls, Stop, stopped_at_start
from engine.methods.reactive_limits import iterate_within_limits
from engine.methods.registry import METHODS
from engine.methods.starts import STARTS
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase, Feeder
from engine.network.equations import equations_of
from engine.network.prepared import prepare
from engine.operating_point import OperatingPoint
from engine.options import Options, checked_options
from engine.result import Result
from engine.three_phase.solving import feeder_objection, solve_feeder

# Solving it compiles the kernels.
SAMPLE_CASE = Case(
    buses={"bus": [1, 2], "type": ["slack", "pq"]},
    generators={"bus": [1]},
    loads={"bus": [2], "p_mw": [10]},
    branches={"from_bus": [1], "to_bus": [2], "x_pu": [0.1]},
)


def solve(
    case: AnyCase,
    method: str = "nr",
    start: str = "flat",
    tolerance: float = 1e-8,
    max_iterations: int | None = None,
    q_limits: bool = False,
    *,
    acceleration: float = 1.0,
) -> Result:
    """Solve the power flow. Not converging is a result with a `reason`, not an exception.

    `tolerance` bounds the largest |ΔP| or |ΔQ| in per unit. `max_iterations` defaults to the
    method's own cap. `acceleration` is Gauss-Seidel's over-relaxation factor. A feeder has one
    start, its no-load voltages, and no reactive limits.
    """
    if not isinstance(case, AnyCase):
        raise CaseError(f"solve needs a case from load_case, not {type(case).__name__}")
    options = checked_options(method, start, tolerance, max_iterations, q_limits, acceleration)
    if isinstance(case, Feeder):
        compile_phase_method(method)
        return _solve_feeder(case, options)
    compile_method(method)
    return _solve(case, options)


def objection_to(case: AnyCase, method: str) -> str | None:
    """Why the method does not suit this case, if it does not."""
    if isinstance(case, Feeder):
        return feeder_objection(case, method)
    return METHODS[method].objection(prepare(case))


@cache
def compile_method(method: str) -> None:
    """Compile a method's kernels, or load them from disk, so that no timed solve includes that."""
    _solve(SAMPLE_CASE, Options(method, q_limits=True))
    if method == "auto":
        # This has no solution, so it takes every route.
        _solve(SAMPLE_CASE.scale_loads(1000), Options(method))


@cache
def compile_phase_method(method: str) -> None:
    """The same for the method's three-phase form."""
    sample = Feeder(
        buses={"bus": [1, 2], "base_kv": [10, 10]},
        generators={"bus": [1], "type": ["source"]},
        loads={"bus": [2], "phase": ["a"], "p_mw": [1]},
        branches={"from_bus": [1], "to_bus": [2], "type": ["switch"]},
    )
    point, _ = solve_feeder(sample, method, Controls(1e-8, 10), None)
    point.generators()


def _controls(options: Options) -> Controls:
    cap = options.max_iterations
    if cap is None:
        cap = METHODS[options.method].default_max_iterations
    return Controls(float(options.tolerance), cap, float(options.acceleration))


def _solve_feeder(feeder: Feeder, options: Options) -> Result:
    point, time_s = solve_feeder(feeder, options.method, _controls(options), options.max_iterations)
    return Result(point, options, 1e3 * time_s)


def _solve(case: Case, options: Options) -> Result:
    method, network = METHODS[options.method], prepare(case)
    # All methods share the prepared network, so whichever runs first is not charged for it.
    began = perf_counter()
    equations = equations_of(case, network)
    voltage = STARTS[options.start](case, network)
    cap = options.max_iterations
    controls = _controls(options)
    held = None
    if not network.is_energised:
        attempt = Attempt(voltage, np.zeros(1), Stop.NO_SOURCE)
    elif objection := method.objection(network):
        attempt = stopped_at_start(equations, voltage, Stop.UNSUITED)._replace(notes=(objection,))
    elif options.q_limits and not method.is_approximation:
        attempt, held = iterate_within_limits(
            method.iterate, network, equations, voltage, controls, cap
        )
    else:
        attempt = method.iterate(network, equations, voltage, controls)
    point = OperatingPoint(case, network, equations, attempt, held)
    return Result(point, options, 1e3 * (perf_counter() - began))
