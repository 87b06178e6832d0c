"""Implicit Z-bus Gauss: one factorisation of Y, and a substitution for each set of currents."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.kernel import kernel
from engine.linalg.scalar_lu import Factors, substitute
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.three_phase.equations import PhaseEquations, admittance_factors, evaluate_currents
from engine.three_phase.loads import drawn_currents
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
    drawn, before = np.empty_like(voltage), np.empty_like(voltage)
    residual = np.empty_like(equations.source_current)
    work = np.empty_like(residual)
    largest, iteration = evaluate_currents(equations, voltage, drawn, residual), 0
    while True:
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        # V + Z·(I − Y·V) is Z·I, with less rounding error.
        substitute(factors, residual, work, residual)
        for node in range(len(residual)):
            voltage[node] += residual[node]
        drawn, before = before, drawn
        drawn_currents(equations.elements, voltage, drawn)
        largest = _change_in_currents(voltage, before, drawn, residual)
        if largest < tolerance_pu:
            largest = evaluate_currents(equations, voltage, drawn, residual)
        iteration += 1


@kernel
def _change_in_currents(
    voltage: Complexes, before: Complexes, drawn: Complexes, residual: Complexes
) -> float:
    """The mismatch without the product Y·V: the step has just balanced the earlier currents.

    It leaves out rounding error, so convergence is always confirmed on the full equations.
    """
    largest = total = 0.0
    for node in range(len(residual)):
        residual[node] = before[node] - drawn[node]
        power = voltage[node] * residual[node].conjugate()
        largest = max(largest, max(abs(power.real), abs(power.imag)))
        total += power.real + power.imag
    return largest if np.isfinite(total) else np.inf
