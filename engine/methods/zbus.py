"""Implicit Z-bus Gauss: factorise Y once, then solve Y·V = conj(S/V) over and over.

Each solve is for the change in V, from the current that is still missing. The iterates are the
same, and the rounding of the factors does not limit the accuracy.
"""

from functools import partial

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.kernel import kernel
from engine.linalg.scalar_lu import Factors, factorise, solve, substitute
from engine.methods.compensation import (
    Regulated,
    add_reactive_currents,
    advance,
    measure_responses,
    missing_currents,
)
from engine.methods.method import Attempt, Controls, Stop, judge, stopped_at_start
from engine.network.equations import Equations, evaluate_mismatch
from engine.network.prepared import PV, Network


def iterate(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    prepared = network.memo.get(_prepare, network)
    if prepared is None:
        return stopped_at_start(equations, voltage, Stop.SINGULAR)
    factors, regulated = prepared[0], prepared[1].still_regulating(equations)
    history = controls.empty_history()
    stop, count = _iterate(equations, factors, regulated, voltage, history, controls.tolerance_pu)
    return Attempt(voltage, history[: count + 1], stop)


def _prepare(network: Network) -> tuple[Factors, Regulated] | None:
    factors = factorise(network.topology.pattern, network.admittance, network.kind <= PV)
    if factors is None:
        return None
    return factors, measure_responses(network, partial(solve, factors), complex)


@kernel
def _iterate(
    equations: Equations,
    factors: Factors,
    regulated: Regulated,
    voltage: Complexes,
    history: Floats,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    power, mismatch = np.empty_like(voltage), np.empty_like(voltage)
    current, step, work = np.empty_like(voltage), np.empty_like(voltage), np.empty_like(voltage)
    iteration = 0
    while True:
        largest = evaluate_mismatch(equations, voltage, power, mismatch)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        missing_currents(voltage, mismatch, current)
        substitute(factors, current, work, step)
        if len(regulated.buses):
            if not add_reactive_currents(regulated, voltage, step, current):
                return Stop.SINGULAR, iteration
            substitute(factors, current, work, step)
        advance(equations.kind, voltage, step)
        iteration += 1
