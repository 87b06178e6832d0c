"""Kirchhoff's current law at every node: what each three-phase method solves and is judged by."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern
from engine.linalg.scalar_lu import Factors, factorise, solve
from engine.three_phase.loads import Elements, drawn_currents
from engine.three_phase.network import EXTRA_NODES, PhaseNetwork


class PhaseEquations(NamedTuple):
    """Y·V + (the elements' currents) = `source_current`, the source's Norton equivalent."""

    pattern: Pattern
    admittance: Complexes
    source_current: Complexes
    elements: Elements


def phase_equations(network: PhaseNetwork, elements: Elements) -> PhaseEquations:
    source_current = network.memo.get(_source_current, network)
    return PhaseEquations(network.pattern, network.admittance, source_current, elements)


def admittance_factors(network: PhaseNetwork) -> Factors | None:
    return network.memo.get(_factorise, network)


def no_load_voltage(network: PhaseNetwork) -> Complexes:
    """The flat start of a feeder: it has every transformer's ratio and phase shift in it."""
    return network.memo.get(_no_load_voltage, network).copy()


def _factorise(network: PhaseNetwork) -> Factors | None:
    return factorise(network.pattern, network.admittance, np.ones(network.size, bool))


def _source_current(network: PhaseNetwork) -> Complexes:
    current = np.zeros(network.size, complex)
    current[network.source_nodes] = np.linalg.solve(
        network.source_impedance, network.source_voltage
    )
    return current


def _no_load_voltage(network: PhaseNetwork) -> Complexes:
    voltage = np.zeros(network.size + EXTRA_NODES, complex)
    voltage[network.size : -1] = network.source_voltage
    factors = admittance_factors(network)
    voltage[: network.size] = (
        np.nan if factors is None else solve(factors, _source_current(network))
    )
    return voltage


@kernel
def evaluate_currents(
    equations: PhaseEquations, voltage: Complexes, drawn: Complexes, residual: Complexes
) -> float:
    """Fill in the elements' currents and each node's excess. Returns the largest |ΔP| or |ΔQ|."""
    start, column = equations.pattern.start, equations.pattern.column
    admittance, source_current = equations.admittance, equations.source_current
    drawn_currents(equations.elements, voltage, drawn)
    largest = total = 0.0
    for node in range(len(residual)):
        excess = source_current[node] - drawn[node]
        for slot in range(start[node], start[node + 1]):
            excess -= admittance[slot] * voltage[column[slot]]
        residual[node] = excess
        power = voltage[node] * excess.conjugate()
        largest = max(largest, max(abs(power.real), abs(power.imag)))
        total += power.real + power.imag
    return largest if np.isfinite(total) else np.inf
