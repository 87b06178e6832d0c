"""Newton-Raphson on the currents, in rectangular coordinates.

The network's part of the Jacobian is constant. An element draws I = g·V, where g depends on |V|
alone, and adds its own 2×2 block between its two nodes.
"""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.block_lu import allocate, solve_guarded, solve_with_pivoting
from engine.linalg.blocks import load, store
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.three_phase.equations import PhaseEquations, evaluate_currents
from engine.three_phase.loads import power_and_slope
from engine.three_phase.network import PhaseNetwork


def iterate(
    network: PhaseNetwork, equations: PhaseEquations, voltage: Complexes, controls: Controls
) -> Attempt:
    history, iteration = controls.empty_history(), 0
    # One more row takes what elements stamp on ground.
    jacobian, residual = (
        np.zeros((len(equations.admittance) + 1, 4)),
        np.empty(network.size, complex),
    )
    while True:
        stop, iteration = _iterate(
            equations, voltage, jacobian, residual, history, iteration, controls.tolerance_pu
        )
        step = None
        if stop == Stop.SINGULAR:
            step = solve_with_pivoting(equations.pattern, jacobian[:-1], residual)
        if step is None:
            return Attempt(voltage, history[: iteration + 1], stop)
        voltage[: network.size] += step
        iteration += 1


@kernel
def _iterate(
    equations: PhaseEquations,
    voltage: Complexes,
    jacobian: Floats,
    residual: Complexes,
    history: Floats,
    iteration: int,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    factors, drawn, step = (
        allocate(equations.pattern),
        np.empty_like(voltage),
        np.empty_like(residual),
    )
    while True:
        largest = evaluate_currents(equations, voltage, drawn, residual)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        fill_jacobian(equations, voltage, jacobian)
        if not solve_guarded(equations.pattern, jacobian, factors, residual, step):
            return Stop.SINGULAR, iteration
        for node in range(len(step)):
            voltage[node] += step[node]
        iteration += 1


@kernel
def fill_jacobian(equations: PhaseEquations, voltage: Complexes, jacobian: Floats) -> None:
    elements = equations.elements
    for slot, y in enumerate(equations.admittance):
        store(jacobian, slot, (y.real, -y.imag, y.imag, y.real))
    for index in range(len(elements.nodes)):
        across = voltage[elements.nodes[index, 0]] - voltage[elements.nodes[index, 1]]
        power, slope = power_and_slope(elements, index, across)
        inverse_square = 1 / (across.real**2 + across.imag**2)
        g = power.conjugate() * inverse_square
        bend = (slope - 2 * power).conjugate() * inverse_square**2 * across
        by_real, by_imag = g + bend * across.real, 1j * g + bend * across.imag
        for corner, sign in enumerate((1.0, -1.0, -1.0, 1.0)):
            slot = elements.slots[index, corner]
            a, b, c, d = load(jacobian, slot)
            top = a + sign * by_real.real, b + sign * by_imag.real
            store(jacobian, slot, (*top, c + sign * by_real.imag, d + sign * by_imag.imag))
