"""Newton-Raphson in polar coordinates.

The unknowns at a bus are Δθ and Δ|V|/|V|. With m = Vᵢ·conj(Yᵢₖ·Vₖ), the derivatives of Sᵢ are
−jm and m; on the diagonal, jSᵢ and Sᵢ are added. An equation that a bus does not have becomes
an identity row, so the pattern never depends on the bus kinds.
"""

import numpy as np

from engine.arrays import Complexes, Floats, Indices
from engine.linalg import block_lu
from engine.linalg.block_lu import allocate, clear, factorise, has_grown, is_accurate, substitute
from engine.linalg.blocks import load, mixed, store
from engine.linalg.elementwise import (
    SERIES_REACH_RAD,
    largest_magnitude,
    phasor,
    small_phasor,
)
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.network.equations import Equations, compare_with_schedule, load_slope
from engine.network.prepared import PQ, PV, Network


def iterate(_: Network, equations: Equations, voltage: Complexes, controls: Controls) -> Attempt:
    history, iteration = controls.empty_history(), 0
    while True:
        stop, iteration = run_steps(equations, voltage, history, iteration, controls.tolerance_pu)
        step = None
        if stop == Stop.SINGULAR:
            jacobian, mismatch = linear_system(equations, voltage)
            step = block_lu.solve_with_pivoting(equations.pattern, jacobian, mismatch)
        if step is None:
            return Attempt(voltage, history[: iteration + 1], stop)
        take_step(voltage, step)
        iteration += 1


@kernel
def run_steps(
    equations: Equations, voltage: Complexes, history: Floats, iteration: int, tolerance_pu: float
) -> tuple[Stop, int]:
    """Run until done, or until the step from `voltage` needs pivoting."""
    pattern, factors = equations.pattern, allocate(equations.pattern)
    power, mismatch, step = np.empty_like(voltage), np.empty_like(voltage), np.empty_like(voltage)
    while True:
        clear(factors)
        largest = linearise(equations, voltage, pattern.factor_slot, factors, power, mismatch)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        if not factorise(pattern.fill, factors):
            return Stop.SINGULAR, iteration
        substitute(pattern.fill, factors, mismatch, step)
        if has_grown(pattern.fill, factors):
            jacobian, _ = linear_system(equations, voltage)
            if not is_accurate(pattern, jacobian, mismatch, step):
                return Stop.SINGULAR, iteration
        take_step(voltage, step)
        iteration += 1


@kernel
def linearise(
    equations: Equations,
    voltage: Complexes,
    slots: Indices,
    jacobian: Floats,
    power: Complexes,
    mismatch: Complexes,
) -> float:
    """`evaluate_mismatch`, which also puts the Jacobian's block for each entry in its slot."""
    start, column, diagonal = equations.pattern[:3]
    admittance, kind, entry = equations.admittance, equations.kind, np.uint64(0)
    for bus in range(len(voltage)):
        has_p, has_q = 1.0 * (kind[bus] <= PV), 1.0 * (kind[bus] == PQ)
        e, f = voltage[bus].real, voltage[bus].imag
        by_real = (has_p * f, has_p * e, -has_q * e, has_q * f)
        by_imaginary = (-has_p * e, has_p * f, -has_q * f, -has_q * e)
        current, end = 0j, start[bus + 1]
        while True:
            term = admittance[entry] * voltage[column[entry]]
            store(jacobian, slots[entry], mixed(by_real, by_imaginary, term))
            current += term
            entry += np.uint64(1)
            if entry == end:
                break
        power[bus] = injected = voltage[bus] * current.conjugate()
        p, q = injected.real, injected.imag
        a, b, c, d = load(jacobian, slots[diagonal[bus]])
        own = (a - q if has_p else 1.0, b + has_p * p, c + has_q * p, d + q if has_q else 1.0)
        store(jacobian, slots[diagonal[bus]], own)
    for bus in range(len(equations.current_load_pu)):
        slope = load_slope(equations, bus, voltage[bus])
        jacobian[slots[diagonal[bus]], 1] += slope.real * (kind[bus] <= PV)
        jacobian[slots[diagonal[bus]], 3] += slope.imag * (kind[bus] == PQ)
    return compare_with_schedule(equations, voltage, power, mismatch)


@kernel
def linear_system(equations: Equations, voltage: Complexes) -> tuple[Floats, Complexes]:
    """The Jacobian, with a block for each entry of the pattern, and the mismatch."""
    count = len(equations.admittance)
    slots, jacobian = np.empty(count, np.uint32), np.empty((count, 4))
    for entry in range(count):
        slots[entry] = entry
    power, mismatch = np.empty_like(voltage), np.empty_like(voltage)
    linearise(equations, voltage, slots, jacobian, power, mismatch)
    return jacobian, mismatch


@kernel
def take_step(voltage: Complexes, step: Complexes) -> None:
    if largest_magnitude(step.view(np.float64)) < SERIES_REACH_RAD:
        for bus in range(len(voltage)):
            voltage[bus] *= small_phasor(1.0 + step[bus].imag, step[bus].real)
    else:
        for bus in range(len(voltage)):
            voltage[bus] *= phasor(1.0 + step[bus].imag, step[bus].real)
