"""Implicit Z-bus Gauss: one factorisation of Y, and a substitution for each set of currents."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.kernel import kernel
from engine.linalg.scalar_lu import Factors, substitute
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.three_phase.equations import PhaseEquations, admittance_factors, evaluate_currents
from engine.three_phase.network import PhaseNetwork


def iterate(
    network: PhaseNetwork, equations: PhaseEquations, voltage: Complexes, controls: Controls
) -> Attempt:
    factors = admittance_factors(network)
    if factors is None:
        return Attempt(voltage, np.array([np.inf]), Stop.SINGULAR)
    history = controls.empty_history()
    stop, count = _iterate(equations, factors, voltage, history, controls.tolerance_pu)
    return Attempt(voltage, history[: count + 1], stop)


@kernel
def _iterate(
    equations: PhaseEquations,
    factors: Factors,
    voltage: Complexes,
    history: Floats,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    drawn = np.empty_like(voltage)
    residual, work = (
        np.empty_like(equations.source_current),
        np.empty_like(equations.source_current),
    )
    iteration = 0
    while True:
        largest = evaluate_currents(equations, voltage, drawn, residual)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        # V + Z·(I − Y·V) is Z·I, with less rounding error.
        substitute(factors, residual, work, residual)
        for node in range(len(residual)):
            voltage[node] += residual[node]
        iteration += 1
