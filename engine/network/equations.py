"""The power-flow equations, which every method solves and is judged by."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Complexes, Flags, Floats, Integers
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern
from engine.model.case import Case
from engine.network.prepared import PQ, PV, Network


class Equations(NamedTuple):
    """S(V) = `scheduled_pu`: for P at PQ and PV buses, and for Q at PQ buses."""

    pattern: Pattern
    admittance: Complexes
    kind: Array
    scheduled_pu: Complexes


def demand_pu(case: Case, network: Network) -> Complexes:
    """The load at each bus, in elimination order."""
    loads, rows = case.loads, case.bus_positions["loads", "bus"]
    place = network.topology.place
    return _sum_loads(place, rows, loads.p_mw, loads.q_mvar, loads.in_service, case.base_mva)


def equations_of(case: Case, network: Network) -> Equations:
    scheduled_pu = network.generation_pu - demand_pu(case, network)
    return Equations(network.topology.pattern, network.admittance, network.kind, scheduled_pu)


@kernel
def _sum_loads(
    place: Integers, rows: Integers, p_mw: Floats, q_mvar: Floats, is_on: Flags, base_mva: float
) -> Complexes:
    total = np.zeros(len(place), np.complex128)
    for load in range(len(rows)):
        if is_on[load]:
            total[place[rows[load]]] += complex(p_mw[load] / base_mva, q_mvar[load] / base_mva)
    return total


@kernel
def evaluate_mismatch(
    equations: Equations, voltage: Complexes, power: Complexes, mismatch: Complexes
) -> float:
    """Fill in the power injected at each bus, and scheduled less injected where it is scheduled.

    Returns the one stopping measure: the largest |ΔP| or |ΔQ|.
    """
    start, column = equations.pattern.start, equations.pattern.column
    admittance, kind, scheduled = equations.admittance, equations.kind, equations.scheduled_pu
    largest = total = 0.0
    for bus in range(len(voltage)):
        current = 0j
        for slot in range(start[bus], start[bus + 1]):
            current += admittance[slot] * voltage[column[slot]]
        power[bus] = voltage[bus] * current.conjugate()
        shortfall = scheduled[bus] - power[bus]
        dp = shortfall.real if kind[bus] <= PV else 0.0
        dq = shortfall.imag if kind[bus] == PQ else 0.0
        mismatch[bus] = complex(dp, dq)
        largest = max(largest, max(abs(dp), abs(dq)))
        total += dp + dq
    # max() may drop a NaN; the sum never does.
    return largest if np.isfinite(total) else np.inf


def injected_power(equations: Equations, voltage: Complexes) -> Complexes:
    power = np.empty_like(voltage)
    evaluate_mismatch(equations, voltage, power, np.empty_like(voltage))
    return power
