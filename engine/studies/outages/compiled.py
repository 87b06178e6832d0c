"""Outages of a balanced case as changes of value on its fixed pattern, in one compiled loop."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Complexes, Floats, Integers
from engine.linalg.elementwise import copy
from engine.linalg.kernel import kernel
from engine.methods.method import Stop
from engine.methods.newton import run_steps
from engine.methods.starts import stored_start
from engine.model.case import Case
from engine.network.bridges import Cuts, find_cuts
from engine.network.equations import Equations, demand_pu, equations_of
from engine.network.prepared import DEAD, PQ, SLACK, Network, prepare
from engine.studies.outages.effects import Readings, Yardstick, assess
from engine.studies.outages.outage import MAX_ITERATIONS, TOLERANCE_PU


class BranchTrips(NamedTuple):
    """A row a branch."""

    ends: Integers
    slots: Integers
    two_ports: Complexes
    percent_per_pu: Floats  # NaN when unrated
    cuts: Cuts


class GeneratorTrips(NamedTuple):
    """For each generator: what its bus loses, and what that bus is without it."""

    bus: Integers
    output_pu: Complexes
    kind: Array
    setpoint_pu: Floats


class Intact(NamedTuple):
    equations: Equations
    voltage: Complexes
    place: Integers
    demand_mw: Floats
    unserved_mw: float
    branches: BranchTrips
    generators: GeneratorTrips


def intact_network(case: Case) -> Intact:
    """The case's stored voltages must be its solution."""
    network = prepare(case)
    demand_mw = demand_pu(case, network).real * case.base_mva
    return Intact(
        equations_of(case, network),
        stored_start(case, network),
        network.topology.place,
        demand_mw,
        float(demand_mw[network.kind == DEAD].sum()),
        _branch_trips(case, network),
        _generator_trips(case, network),
    )


def _branch_trips(case: Case, network: Network) -> BranchTrips:
    topology, is_closed, rating_mva = network.topology, network.is_closed, case.branches.rating_mva
    ends = np.column_stack([topology.from_place, topology.to_place])
    # An open branch becomes a loop from a bus to itself, which cuts nothing off.
    far_end = np.where(is_closed, topology.to_place, topology.from_place)
    slacks = np.flatnonzero(network.kind == SLACK)
    return BranchTrips(
        ends,
        topology.edge_slots.T.copy(),
        network.two_ports.T.copy(),
        100 * case.base_mva / np.where(rating_mva > 0, rating_mva, np.nan),
        find_cuts(len(network.kind), topology.from_place, far_end, slacks),
    )


def _generator_trips(case: Case, network: Network) -> GeneratorTrips:
    generators, bus = case.generators, network.generator_place
    kind, setpoint_pu = network.kind[bus], network.setpoint_pu[bus]
    running: dict[int, list[int]] = {}
    for row in np.flatnonzero(network.is_running).tolist():
        running.setdefault(bus[row], []).append(row)
    # The last generator on a bus sets its voltage, so only that one's loss changes it.
    for *others, last in running.values():
        if others:
            setpoint_pu[last] = generators.vm_pu[others[-1]]
        else:
            kind[last] = PQ
    output_mva = (generators.p_mw + 1j * generators.q_mvar) * network.is_running
    return GeneratorTrips(bus, output_mva / case.base_mva, kind, setpoint_pu)


@kernel
def screen_compiled(
    intact: Intact, yardstick: Yardstick, elements: Integers, effects: Array
) -> None:
    """Solve without each element, numbered through the branches and on through the generators."""
    base, branch_count = intact.equations, len(intact.branches.ends)
    equations = Equations(
        base.pattern,
        base.admittance.copy(),
        base.kind.copy(),
        base.scheduled_pu.copy(),
        base.current_load_pu,
        base.impedance_load_pu,
    )
    voltage, history = intact.voltage.copy(), np.empty(MAX_ITERATIONS + 1)
    vm_pu, loading_percent = np.empty(len(voltage)), np.empty(branch_count)
    for index, element in enumerate(elements):
        effect = effects[index]
        effect["unserved_mw"] = intact.unserved_mw
        if element < branch_count:
            effect["unserved_mw"] += _open_branch(intact, element, equations, voltage)
        else:
            _stop_generator(intact.generators, element - branch_count, equations, voltage)
        stop, effect["iterations"] = run_steps(equations, voltage, history, 0, TOLERANCE_PU)
        if stop == Stop.CONVERGED:
            effect["converged"] = True
            _read_voltages(intact.place, voltage, vm_pu)
            _read_loadings(intact.branches, voltage, loading_percent)
            if element < branch_count:
                loading_percent[element] *= 0
            assess(yardstick, Readings(vm_pu, vm_pu, loading_percent), effects, index)
        copy(base.admittance, equations.admittance)
        copy(base.kind, equations.kind)
        copy(base.scheduled_pu, equations.scheduled_pu)
        copy(intact.voltage, voltage)


@kernel
def _open_branch(intact: Intact, branch: int, equations: Equations, voltage: Complexes) -> float:
    """Returns the load that this cuts off."""
    trips, cut_off_mw = intact.branches, 0.0
    for corner in range(4):
        equations.admittance[trips.slots[branch, corner]] -= trips.two_ports[branch, corner]
    for bus in trips.cuts.nodes[trips.cuts.first[branch] : trips.cuts.end[branch]]:
        equations.kind[bus], voltage[bus] = DEAD, 0
        cut_off_mw += intact.demand_mw[bus]
    return cut_off_mw


@kernel
def _stop_generator(
    trips: GeneratorTrips, generator: int, equations: Equations, voltage: Complexes
) -> None:
    bus = trips.bus[generator]
    equations.scheduled_pu[bus] -= trips.output_pu[generator]
    equations.kind[bus] = kind = trips.kind[generator]
    if PQ < kind < DEAD:
        voltage[bus] *= trips.setpoint_pu[generator] / abs(voltage[bus])


@kernel
def _read_voltages(place: Integers, voltage: Complexes, vm_pu: Floats) -> None:
    for row in range(len(place)):
        square = _square(voltage[np.uint64(place[row])])
        vm_pu[row] = np.sqrt(square) if square > 0 else np.nan


@kernel
def _read_loadings(trips: BranchTrips, voltage: Complexes, loading_percent: Floats) -> None:
    ends, ports = trips.ends, trips.two_ports
    for row in range(len(ends)):
        near, far = voltage[np.uint64(ends[row, 0])], voltage[np.uint64(ends[row, 1])]
        at_from = _square(near) * _square(ports[row, 0] * near + ports[row, 1] * far)
        at_to = _square(far) * _square(ports[row, 2] * near + ports[row, 3] * far)
        loading_percent[row] = np.sqrt(max(at_from, at_to)) * trips.percent_per_pu[row]


@kernel
def _square(value: complex) -> float:
    return value.real**2 + value.imag**2
