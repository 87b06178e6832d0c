"""Newton-Raphson in rectangular coordinates, V = e + jf.

With m = Vᵢ·conj(Yᵢₖ), the derivatives of Sᵢ by eₖ and fₖ are m and −jm; on the diagonal,
conj(Iᵢ) and j·conj(Iᵢ) are added. A PV bus has e² + f² in place of Q. The stopping test sees only
power, so it is given a copy of the iterate with the PV buses on their set-points.
"""

import numpy as np

from engine.arrays import Array, Complexes, Floats
from engine.linalg.block_lu import allocate, solve_guarded, solve_with_pivoting
from engine.linalg.blocks import load, store
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.network.equations import Equations, evaluate_mismatch, load_slope
from engine.network.prepared import PQ, PV, Network


def iterate(_: Network, equations: Equations, voltage: Complexes, controls: Controls) -> Attempt:
    history, iteration = controls.empty_history(), 0
    jacobian, mismatch = np.empty((len(equations.admittance), 4)), np.empty_like(voltage)
    estimate, tolerance_pu = voltage.copy(), controls.tolerance_pu
    while True:
        stop, iteration = _iterate(
            equations, estimate, voltage, jacobian, mismatch, history, iteration, tolerance_pu
        )
        step = None
        if stop == Stop.SINGULAR:
            step = solve_with_pivoting(equations.pattern, jacobian, mismatch)
        if step is None:
            return Attempt(voltage, history[: iteration + 1], stop)
        _take_step(equations.kind, estimate, voltage, step)
        iteration += 1


@kernel
def _iterate(
    equations: Equations,
    estimate: Complexes,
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
        evaluate_mismatch(equations, estimate, power, mismatch)
        for bus in range(len(voltage)):
            if equations.kind[bus] == PV:
                mismatch[bus] += 1j * (abs(voltage[bus]) ** 2 - abs(estimate[bus]) ** 2)
        fill_jacobian(equations, estimate, jacobian)
        if not solve_guarded(equations.pattern, jacobian, factors, mismatch, step):
            return Stop.SINGULAR, iteration
        _take_step(equations.kind, estimate, voltage, step)
        iteration += 1


@kernel
def _take_step(kind: Array, estimate: Complexes, voltage: Complexes, step: Complexes) -> None:
    """Move Newton's `estimate`, and let `voltage` follow it but for the magnitudes at PV buses."""
    for bus in range(len(voltage)):
        estimate[bus] += step[bus]
        scale = abs(voltage[bus]) / abs(estimate[bus]) if kind[bus] == PV else 1.0
        voltage[bus] = estimate[bus] * scale


@kernel
def fill_jacobian(equations: Equations, voltage: Complexes, jacobian: Floats) -> None:
    start, column, diagonal = equations.pattern[:3]
    admittance, kind = equations.admittance, equations.kind
    for bus in range(len(voltage)):
        has_p, has_q = 1.0 * (kind[bus] <= PV), 1.0 * (kind[bus] == PQ)
        current = 0j
        for slot in range(start[bus], start[bus + 1]):
            current += admittance[slot] * voltage[column[slot]]
            m = voltage[bus] * admittance[slot].conjugate()
            store(jacobian, slot, (has_p * m.real, has_p * m.imag, has_q * m.imag, -has_q * m.real))
        e, f = voltage[bus].real, voltage[bus].imag
        a, b, c, d = load(jacobian, diagonal[bus])
        own = (a + current.real, b + current.imag, c - current.imag, d + current.real)
        if kind[bus] == PV:
            own = (own[0], own[1], 2 * e, 2 * f)
        store(jacobian, diagonal[bus], own if has_p else (1.0, 0.0, 0.0, 1.0))
    for bus in range(len(equations.current_load_pu)):
        if kind[bus] <= PV:
            e, f = voltage[bus].real, voltage[bus].imag
            slope = load_slope(equations, bus, voltage[bus]) * (1 / (e * e + f * f))
            dp, dq = slope.real, slope.imag * (kind[bus] == PQ)
            a, b, c, d = load(jacobian, diagonal[bus])
            store(jacobian, diagonal[bus], (a + dp * e, b + dp * f, c + dq * e, d + dq * f))
