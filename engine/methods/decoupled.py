"""Fast decoupled power flow: B′·Δθ = ΔP/|V|, then B″·Δ|V| = ΔQ/|V|, with constant matrices.

XB (Stott and Alsac) leaves resistance out of B′; BX (van Amerongen) leaves it out of B″.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.linalg.elementwise import SERIES_REACH_RAD, largest_magnitude, phasor, small_phasor
from engine.linalg.kernel import kernel
from engine.linalg.scalar_lu import Factors, factorise, substitute
from engine.methods.method import Attempt, Controls, Stop, judge, stopped_at_start
from engine.network.admittance import nonzero_reactance, tap_ratios, two_ports
from engine.network.equations import Equations, evaluate_mismatch
from engine.network.prepared import PQ, PV, Network

FactorPair = tuple[Factors | None, Factors | None]


class Compensation(NamedTuple):
    """The PV buses that B″ spans, and the injections that move their magnitudes by 1 pu each."""

    buses: Integers
    stiffness: Floats


_NO_COMPENSATION = Compensation(np.empty(0, np.int64), np.empty((0, 0)))


def iterate_xb(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    return _run(_factors_xb, network, equations, voltage, controls)


def iterate_bx(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    return _run(_factors_bx, network, equations, voltage, controls)


def angle_matrix(network: Network, keep_resistance: bool) -> Floats:
    """B′: no shunts, no charging and no off-nominal taps."""
    impedance_pu = _impedance(network, keep_resistance)
    ports = two_ports(network.is_closed, impedance_pu, 0.0, 1.0, network.branches.shift_deg)
    return network.topology.assemble(-ports.imag, np.zeros(len(network.kind)))


def magnitude_matrix(network: Network, keep_resistance: bool) -> Floats:
    """B″: no phase shifts."""
    branches, impedance_pu = network.branches, _impedance(network, keep_resistance)
    ports = two_ports(network.is_closed, impedance_pu, branches.b_pu, tap_ratios(branches), 0.0)
    return network.topology.assemble(-ports.imag, -network.shunt_pu.imag)


def _impedance(network: Network, keep_resistance: bool) -> Complexes:
    return network.branches.r_pu * keep_resistance + 1j * nonzero_reactance(network.branches)


def _factors(network: Network, equations: Equations, is_xb: bool) -> FactorPair:
    return (
        factorise(equations.pattern, angle_matrix(network, not is_xb), equations.kind <= PV),
        factorise(equations.pattern, magnitude_matrix(network, is_xb), equations.kind == PQ),
    )


def _factors_xb(network: Network, equations: Equations) -> FactorPair:
    return _factors(network, equations, is_xb=True)


def _factors_bx(network: Network, equations: Equations) -> FactorPair:
    return _factors(network, equations, is_xb=False)


def _run(
    build: Callable[[Network, Equations], FactorPair],
    network: Network,
    equations: Equations,
    voltage: Complexes,
    controls: Controls,
) -> Attempt:
    # The factors are kept with the network unless reactive limits have changed a bus's kind.
    if equations.kind is network.kind:
        b_angle, b_magnitude = network.memo.get(build, network, equations)
    else:
        b_angle, b_magnitude = build(network, equations)
    if b_angle is None or b_magnitude is None:
        return stopped_at_start(equations, voltage, Stop.SINGULAR)
    return iterate_halves(equations, b_angle, b_magnitude, _NO_COMPENSATION, voltage, controls)


def iterate_halves(
    equations: Equations,
    b_angle: Factors,
    b_magnitude: Factors,
    compensation: Compensation,
    voltage: Complexes,
    controls: Controls,
) -> Attempt:
    history = controls.empty_history()
    stop, count = _iterate(
        equations, b_angle, b_magnitude, compensation, voltage, history, controls.tolerance_pu
    )
    return Attempt(voltage, history[: count + 1], stop)


@kernel
def _iterate(
    equations: Equations,
    b_angle: Factors,
    b_magnitude: Factors,
    compensation: Compensation,
    voltage: Complexes,
    history: Floats,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    power, mismatch = np.empty_like(voltage), np.empty_like(voltage)
    step, work, reactive = np.empty(len(voltage)), np.empty(len(voltage)), np.empty(len(voltage))
    inverse_vm = inverse_magnitudes(voltage)
    largest = evaluate_mismatch(equations, voltage, power, mismatch)
    iteration = 0
    while True:
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        iteration += 1
        for bus in range(len(step)):
            step[bus] = mismatch[bus].real * inverse_vm[bus]
        substitute(b_angle, step, work, step)
        turn(voltage, step)
        largest = evaluate_mismatch(equations, voltage, power, mismatch)
        if largest < tolerance_pu:
            continue
        for bus in range(len(step)):
            reactive[bus] = mismatch[bus].imag * inverse_vm[bus]
        substitute(b_magnitude, reactive, work, step)
        if len(compensation.buses):
            _compensate(b_magnitude, compensation, reactive, work, step)
        stretch(voltage, inverse_vm, step)
        largest = evaluate_mismatch(equations, voltage, power, mismatch)


@kernel
def _compensate(
    b_magnitude: Factors, compensation: Compensation, reactive: Floats, work: Floats, step: Floats
) -> None:
    """Solve again, with the injections at PV buses that cancel their part of `step`."""
    buses, stiffness = compensation
    for row in range(len(buses)):
        injection = 0.0
        for column in range(len(buses)):
            injection -= stiffness[row, column] * step[buses[column]]
        reactive[buses[row]] = injection
    substitute(b_magnitude, reactive, work, step)
    for bus in buses:
        step[bus] = 0.0  # rounding must not move a set-point


@kernel
def inverse_magnitudes(voltage: Complexes) -> Floats:
    """1/|V|, and 1 at dead buses."""
    inverse = np.empty(len(voltage))
    for bus in range(len(voltage)):
        square = voltage[bus].real ** 2 + voltage[bus].imag ** 2
        inverse[bus] = 1.0 / np.sqrt(square) if square > 0 else 1.0
    return inverse


@kernel
def turn(voltage: Complexes, angle_rad: Floats) -> None:
    if largest_magnitude(angle_rad) < SERIES_REACH_RAD:
        for bus in range(len(voltage)):
            voltage[bus] *= small_phasor(1.0, angle_rad[bus])
    else:
        for bus in range(len(voltage)):
            voltage[bus] *= phasor(1.0, angle_rad[bus])


@kernel
def stretch(voltage: Complexes, inverse_vm: Floats, step_pu: Floats) -> None:
    for bus in range(len(voltage)):
        growth = 1.0 + step_pu[bus] * inverse_vm[bus]
        voltage[bus] = complex(voltage[bus].real * growth, voltage[bus].imag * growth)
        inverse_vm[bus] /= growth
