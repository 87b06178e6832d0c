"""The power-flow equations, which every method solves and is judged by."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Complexes, Flags, Floats, Integers
from engine.linalg.elementwise import largest_magnitude
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern
from engine.model.case import Case
from engine.network.prepared import PQ, PV, Network

# The last three fields of `Equations`.
Schedule = tuple[Complexes, Complexes, Complexes]


class Equations(NamedTuple):
    """S(V) = `scheduled_at(V)`: for P at PQ and PV buses, and for Q at PQ buses.

    `scheduled_pu` is generation less constant-power load. The two other parts of the load are
    given at 1 pu, and are empty when every load is constant power.
    """

    pattern: Pattern
    admittance: Complexes
    kind: Array
    scheduled_pu: Complexes
    current_load_pu: Complexes
    impedance_load_pu: Complexes


def load_parts_pu(case: Case, network: Network) -> Complexes:
    """Each bus's constant-power, -current and -impedance load at 1 pu, as three rows."""
    less_power, *varying = _schedule(case, network, np.zeros_like(network.generation_pu))
    parts = np.zeros((3, len(less_power)), np.complex128)
    parts[0] -= less_power
    parts[1:, : len(varying[0])] = varying
    return parts


def demand_pu(case: Case, network: Network, vm_pu: Floats | float = 1.0) -> Complexes:
    """The load at each bus at these voltage magnitudes, in elimination order."""
    power, current, impedance = load_parts_pu(case, network)
    demand: Complexes = power + (current + impedance * vm_pu) * vm_pu
    return demand


def equations_of(case: Case, network: Network) -> Equations:
    schedule = _schedule(case, network, network.generation_pu)
    return Equations(network.topology.pattern, network.admittance, network.kind, *schedule)


def _schedule(case: Case, network: Network, generation_pu: Complexes) -> Schedule:
    loads, rows = case.loads, case.bus_positions["loads", "bus"]
    shares = loads.current_percent, loads.impedance_percent
    powers = loads.p_mw, loads.q_mvar, loads.in_service
    return _less_loads(generation_pu, network.topology.place, rows, *powers, *shares, case.base_mva)


@kernel
def _less_loads(
    generation_pu: Complexes,
    place: Integers,
    rows: Integers,
    p_mw: Floats,
    q_mvar: Floats,
    is_on: Flags,
    current_percent: Floats,
    impedance_percent: Floats,
    base_mva: float,
) -> Schedule:
    varies = largest_magnitude(current_percent) + largest_magnitude(impedance_percent) > 0
    scheduled_pu = generation_pu.copy()
    varying_pu = np.zeros((2, len(place) if varies else 0), np.complex128)
    for load in range(len(rows)):
        if is_on[load]:
            bus, power = place[rows[load]], complex(p_mw[load] / base_mva, q_mvar[load] / base_mva)
            if varies:
                current, impedance = current_percent[load] / 100, impedance_percent[load] / 100
                varying_pu[0, bus] += power * current
                varying_pu[1, bus] += power * impedance
                power *= 1 - current - impedance
            scheduled_pu[bus] -= power
    return scheduled_pu, varying_pu[0], varying_pu[1]


@kernel
def scheduled_at(equations: Equations, bus: int, voltage: complex) -> complex:
    """Generation less load at one bus, at this voltage."""
    scheduled: complex = equations.scheduled_pu[bus]
    if len(equations.current_load_pu):
        vm = abs(voltage)
        scheduled -= (equations.current_load_pu[bus] + equations.impedance_load_pu[bus] * vm) * vm
    return scheduled


@kernel
def load_slope(equations: Equations, bus: int, voltage: complex) -> complex:
    """|V|·∂(load)/∂|V| at one bus."""
    slope = 0j
    if len(equations.current_load_pu):
        vm = abs(voltage)
        slope = (equations.current_load_pu[bus] + 2 * equations.impedance_load_pu[bus] * vm) * vm
    return slope


@kernel
def scheduled_power(equations: Equations, voltage: Complexes, scheduled: Complexes) -> None:
    """`scheduled_at` for every bus. Hot loops use this, to test for varying loads only once."""
    for bus in range(len(voltage)):
        scheduled[bus] = scheduled_at(equations, bus, voltage[bus])


@kernel
def evaluate_mismatch(
    equations: Equations, voltage: Complexes, power: Complexes, mismatch: Complexes
) -> float:
    """Fill in the power injected at each bus, and scheduled less injected where it is scheduled.

    Returns the one stopping measure: the largest |ΔP| or |ΔQ|.
    """
    start, column = equations.pattern.start, equations.pattern.column
    admittance, slot = equations.admittance, np.uint64(0)
    for bus in range(len(voltage)):
        current, end = 0j, start[bus + 1]
        while True:  # no row is empty, and LLVM would unroll a counted loop this short
            current += admittance[slot] * voltage[column[slot]]
            slot += np.uint64(1)
            if slot == end:
                break
        power[bus] = voltage[bus] * current.conjugate()
    return compare_with_schedule(equations, voltage, power, mismatch)


@kernel
def compare_with_schedule(
    equations: Equations, voltage: Complexes, power: Complexes, mismatch: Complexes
) -> float:
    """The second half of `evaluate_mismatch`, for a caller that has `power` already."""
    kind, scheduled = equations.kind, equations.scheduled_pu
    if len(equations.current_load_pu):
        scheduled = np.empty_like(voltage)
        scheduled_power(equations, voltage, scheduled)
    for bus in range(len(voltage)):
        shortfall = scheduled[bus] - power[bus]
        dp = shortfall.real if kind[bus] <= PV else 0.0
        dq = shortfall.imag if kind[bus] == PQ else 0.0
        mismatch[bus] = complex(dp, dq)
    return largest_magnitude(mismatch.view(np.float64))


def injected_power(equations: Equations, voltage: Complexes) -> Complexes:
    power = np.empty_like(voltage)
    evaluate_mismatch(equations, voltage, power, np.empty_like(voltage))
    return power


def surplus_power(equations: Equations, voltage: Complexes) -> Complexes:
    """What each bus injects beyond its schedule: what slack and PV generators make up."""
    scheduled = np.empty_like(voltage)
    scheduled_power(equations, voltage, scheduled)
    return injected_power(equations, voltage) - scheduled
