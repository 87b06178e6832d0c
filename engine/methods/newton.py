"""Newton-Raphson in polar coordinates.

The unknowns at a bus are Δθ and Δ|V|/|V|. With m = Vᵢ·conj(Yᵢₖ·Vₖ), the derivatives of Sᵢ are
−jm and m; on the diagonal, jSᵢ and Sᵢ are added. An equation that a bus does not have becomes
an identity row, so the pattern never depends on the bus kinds.
"""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.block_lu import allocate, solve_guarded, solve_with_pivoting
from engine.linalg.blocks import load, store
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.network.equations import Equations, evaluate_mismatch, load_slope
from engine.network.prepared import PQ, PV, Network


def iterate(_: Network, equations: Equations, voltage: Complexes, controls: Controls) -> Attempt:
    history, iteration = controls.empty_history(), 0
    jacobian, mismatch = np.empty((len(equations.admittance), 4)), np.empty_like(voltage)
    while True:
        stop, iteration = _iterate(
            equations, voltage, jacobian, mismatch, history, iteration, controls.tolerance_pu
        )
        step = None
        if stop == Stop.SINGULAR:
            step = solve_with_pivoting(equations.pattern, jacobian, mismatch)
        if step is None:
            return Attempt(voltage, history[: iteration + 1], stop)
        take_step(voltage, step)
        iteration += 1


@kernel
def _iterate(
    equations: Equations,
    voltage: Complexes,
    jacobian: Floats,
    mismatch: Complexes,
    history: Floats,
    iteration: int,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    """Run until done, or until a step needs pivoting; its system is then left in the arguments."""
    factors = allocate(equations.pattern)
    power, step = np.empty_like(voltage), np.empty_like(voltage)
    while True:
        largest = evaluate_mismatch(equations, voltage, power, mismatch)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        fill_jacobian(equations, voltage, power, jacobian)
        if not solve_guarded(equations.pattern, jacobian, factors, mismatch, step):
            return Stop.SINGULAR, iteration
        take_step(voltage, step)
        iteration += 1


@kernel
def fill_jacobian(
    equations: Equations, voltage: Complexes, power: Complexes, jacobian: Floats
) -> None:
    start, column, diagonal = equations.pattern[:3]
    admittance, kind = equations.admittance, equations.kind
    for bus in range(len(voltage)):
        has_p, has_q = 1.0 * (kind[bus] <= PV), 1.0 * (kind[bus] == PQ)
        for slot in range(start[bus], start[bus + 1]):
            m = voltage[bus] * (admittance[slot] * voltage[column[slot]]).conjugate()
            store(jacobian, slot, (has_p * m.imag, has_p * m.real, -has_q * m.real, has_q * m.imag))
        p, q = power[bus].real, power[bus].imag
        a, b, c, d = load(jacobian, diagonal[bus])
        own = (a - q if has_p else 1.0, b + has_p * p, c + has_q * p, d + q if has_q else 1.0)
        store(jacobian, diagonal[bus], own)
    for bus in range(len(equations.current_load_pu)):
        slope = load_slope(equations, bus, voltage[bus])
        jacobian[diagonal[bus], 1] += slope.real * (kind[bus] <= PV)
        jacobian[diagonal[bus], 3] += slope.imag * (kind[bus] == PQ)


@kernel
def take_step(voltage: Complexes, step: Complexes) -> None:
    for bus in range(len(voltage)):
        angle_rad, growth = step[bus].real, 1.0 + step[bus].imag
        voltage[bus] *= complex(growth * np.cos(angle_rad), growth * np.sin(angle_rad))
