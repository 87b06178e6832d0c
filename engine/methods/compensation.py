"""Compensation: hold PV buses by extra injections, so that the network's matrix never changes.

The injections come from a small dense matrix, of how each PV bus responds to each other one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Complexes, Floats, Integers
from engine.linalg.kernel import kernel
from engine.network.equations import Equations
from engine.network.prepared import PV, Network

# `add_reactive_currents` solves a dense system of this size at every iteration.
MOST_REGULATED_BUSES = 200


class Regulated(NamedTuple):
    """PV buses, and the voltage that appears at each (row) for a unit injection at each."""

    buses: Integers
    response: Array

    def still_regulating(self, equations: Equations) -> "Regulated":
        """Without the buses that a reactive limit has turned into PQ buses."""
        kept = np.flatnonzero(equations.kind[self.buses] == PV)
        if len(kept) == len(self.buses):
            return self
        return Regulated(self.buses[kept], self.response[np.ix_(kept, kept)])


def measure_responses(network: Network, solve: Callable[[Array], Array], dtype: type) -> Regulated:
    """`solve` gives the change of voltage at every bus for an injection at every bus."""
    buses = np.flatnonzero(network.kind == PV)
    response: Array = np.empty((len(buses), len(buses)), dtype)
    for column, bus in enumerate(buses):
        injection: Array = np.zeros(len(network.kind), dtype)
        injection[bus] = 1
        response[:, column] = solve(injection)[buses]
    return Regulated(buses, response)


def too_many_pv_buses(network: Network, most: int = MOST_REGULATED_BUSES) -> str | None:
    count = np.count_nonzero(network.kind == PV)
    if count <= most:
        return None
    return f"This method compensates at most {most:,} PV buses, and the network has {count:,}."


@kernel
def missing_currents(voltage: Complexes, mismatch: Complexes, current: Complexes) -> None:
    """conj(ΔS/V): the current that each bus should inject, less the current that it does."""
    for bus in range(len(voltage)):
        square = voltage[bus].real ** 2 + voltage[bus].imag ** 2
        current[bus] = mismatch[bus].conjugate() * voltage[bus] * (1 / square if square else 0.0)


@kernel
def add_reactive_currents(
    regulated: Regulated, voltage: Complexes, step: Complexes, current: Complexes
) -> bool:
    """Add the currents, in quadrature with V, that keep `step` from changing |V| at PV buses.

    False when reactive current has no hold on those magnitudes.
    """
    buses, response = regulated
    size = len(buses)
    system = np.empty((size, size + 1))
    for row in range(size):
        facing = voltage[buses[row]].conjugate()
        for column in range(size):
            system[row, column] = (facing * response[row, column] * voltage[buses[column]]).imag
        system[row, size] = -(facing * step[buses[row]]).real
    if not _solve_augmented(system):
        return False
    for row in range(size):
        current[buses[row]] -= 1j * system[row, size] * voltage[buses[row]]
    return True


@kernel
def advance(kind: Array, voltage: Complexes, step: Complexes) -> None:
    """Add the step, and keep each PV bus's magnitude: a step along its tangent lengthens it."""
    for bus in range(len(voltage)):
        moved = voltage[bus] + step[bus]
        voltage[bus] = moved * (abs(voltage[bus]) / abs(moved)) if kind[bus] == PV else moved


@kernel
def _solve_augmented(system: Floats) -> bool:
    """Gaussian elimination with row pivoting. The last column becomes the solution."""
    size = len(system)
    for pivot in range(size):
        best = pivot
        for row in range(pivot + 1, size):
            if abs(system[row, pivot]) > abs(system[best, pivot]):
                best = row
        if system[best, pivot] == 0:
            return False
        for column in range(pivot, size + 1):
            swapped = system[best, column]
            system[best, column], system[pivot, column] = system[pivot, column], swapped
        for row in range(pivot + 1, size):
            multiplier = system[row, pivot] / system[pivot, pivot]
            for column in range(pivot + 1, size + 1):
                system[row, column] -= multiplier * system[pivot, column]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            system[row, size] -= system[row, column] * system[column, size]
        system[row, size] /= system[row, row]
    return True
