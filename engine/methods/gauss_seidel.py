"""Gauss-Seidel: correct one bus at a time from its own equation, using the newest voltages."""

import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.network.equations import Equations, evaluate_mismatch, scheduled_at
from engine.network.prepared import PQ, PV, Network


def iterate(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    # The order changes the iterates. Ours is the textbook's: PQ buses, then PV, each as listed.
    listed = network.topology.place
    visits = np.concatenate([listed[equations.kind[listed] == kind] for kind in (PQ, PV)])
    history = controls.empty_history()
    stop, count = _iterate(
        equations, visits, voltage, history, controls.tolerance_pu, controls.acceleration
    )
    return Attempt(voltage, history[: count + 1], stop)


@kernel
def _iterate(
    equations: Equations,
    visits: Integers,
    voltage: Complexes,
    history: Floats,
    tolerance_pu: float,
    acceleration: float,
) -> tuple[Stop, int]:
    power, mismatch = np.empty_like(voltage), np.empty_like(voltage)
    held_vm = np.abs(voltage)
    iteration = 0
    while True:
        largest = evaluate_mismatch(equations, voltage, power, mismatch)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        iteration += 1
        for bus in visits:
            voltage[bus] += acceleration * _correction(equations, voltage, bus)
        for bus in visits:
            if equations.kind[bus] == PV:
                voltage[bus] *= held_vm[bus] / abs(voltage[bus])


@kernel
def _correction(equations: Equations, voltage: Complexes, bus: int) -> complex:
    start, column, diagonal = equations.pattern[:3]
    current = 0j
    for slot in range(start[bus], start[bus + 1]):
        current += equations.admittance[slot] * voltage[column[slot]]
    wanted = scheduled_at(equations, bus, voltage[bus])
    if equations.kind[bus] == PV:
        wanted = complex(wanted.real, (voltage[bus] * current.conjugate()).imag)
    # np.divide gives NaN for a zero divisor, where the operator would raise.
    shortfall = np.divide(wanted, voltage[bus]).conjugate() - current
    return complex(np.divide(shortfall, equations.admittance[diagonal[bus]]))
