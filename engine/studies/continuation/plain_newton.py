"""Plain Newton-Raphson at ever higher load, to set against the continuation."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, norm, onenormest, splu

from engine.arrays import Complexes, Flags, Floats, Integers
from engine.linalg.block_lu import to_sparse_blocks
from engine.methods import newton
from engine.methods.method import Controls, Stop
from engine.methods.reactive_limits import hold_at_limits, iterate_within_limits
from engine.methods.registry import METHODS
from engine.methods.starts import STARTS
from engine.model.case import Case
from engine.network.equations import Equations
from engine.network.prepared import DEAD, PQ, PV
from engine.options import Options
from engine.progress import Progress
from engine.studies.continuation.growth import Growth

# They crowd toward the nose, where the Jacobian changes fastest. The last two are beyond it.
SHARES_OF_MARGIN = np.r_[np.arange(10) / 10, 0.95, 0.98, 0.995, 0.999, 0.9999, 1.01, 1.05]


@dataclass(frozen=True)
class NewtonTrials:
    """One solve from a flat start at each load factor. A failed one has NaN for its figures."""

    load_factor: Floats
    load_mw: Floats
    converged: Flags
    iterations: Integers
    condition_number: Floats  # of the Jacobian at the solution, estimated in the 1-norm
    vm_pu: Floats  # a row a trial, and a column a bus


def try_newton(
    case: Case, growth: Growth, nose_factor: float, q_limits: bool, progress: Progress
) -> NewtonTrials:
    network, factors = growth.network, 1 + (nose_factor - 1) * SHARES_OF_MARGIN
    controls = Controls(Options.tolerance, METHODS["nr"].default_max_iterations)
    converged, iterations = np.zeros(len(factors), bool), np.zeros(len(factors), np.int64)
    condition = np.full(len(factors), np.nan)
    vm_pu = np.full((len(factors), len(network.kind)), np.nan)
    for trial, factor in enumerate(factors):
        progress(trial / len(factors), f"Newton-Raphson at load factor {factor:.3f}")
        equations, start = growth.equations_at(factor), STARTS["flat"](case, network)
        if q_limits:
            attempt, held = iterate_within_limits(
                newton.iterate, network, equations, start, controls, None
            )
            equations = hold_at_limits(network, equations, held)
        else:
            attempt = newton.iterate(network, equations, start, controls)
        converged[trial] = attempt.stop == Stop.CONVERGED
        iterations[trial] = len(attempt.history) - 1
        if converged[trial]:
            condition[trial] = condition_number(equations, attempt.voltage)
            vm_pu[trial] = np.where(network.kind == DEAD, np.nan, np.abs(attempt.voltage))
    load_mw, vm_pu = growth.total_load_pu(factors) * case.base_mva, vm_pu[:, network.topology.place]
    return NewtonTrials(factors, load_mw, converged, iterations, condition, vm_pu)


def condition_number(equations: Equations, voltage: Complexes) -> float:
    """‖J‖₁·‖J⁻¹‖₁, with the second estimated from a few sparse solves."""
    blocks, _ = newton.linear_system(equations, voltage)
    unknowns = np.flatnonzero(np.column_stack([equations.kind <= PV, equations.kind == PQ]))
    jacobian = to_sparse_blocks(equations.pattern, blocks)[unknowns][:, unknowns]
    try:
        lu = splu(jacobian)
    except RuntimeError:
        return np.inf
    inverse = LinearOperator(jacobian.shape, lu.solve, lambda x: lu.solve(x, "T"), dtype=float)
    # With one column the estimate draws no random numbers.
    return float(norm(jacobian, 1) * onenormest(inverse, t=1))
