"""A case turned into per-unit arrays in elimination order, once for any number of loadings."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Array, Complexes, Flags, Floats, Integers
from engine.linalg.pattern import Topology, analyse
from engine.model.case import Case
from engine.model.elements import Branches
from engine.model.grid import Memo
from engine.network.admittance import series_impedance, tap_ratios, two_ports
from engine.network.islands import NO_SOURCE, feeding_source

# A bus's kind. P is scheduled where kind <= PV, and Q where kind == PQ.
PQ, PV, SLACK, DEAD = 0, 1, 2, 3


@dataclass(frozen=True)
class Network:
    """Everything but the loads. Arrays over buses are in the topology's elimination order."""

    topology: Topology
    branches: Branches
    is_closed: Flags  # in service, and energised
    two_ports: Complexes
    shunt_pu: Complexes
    admittance: Complexes  # on topology.pattern
    kind: Array
    is_energised: bool  # anywhere
    generator_place: Integers
    is_running: Flags  # in service, and energised
    generation_pu: Complexes
    q_min_pu: Floats
    q_max_pu: Floats
    setpoint_pu: Floats  # 1 at PQ buses, 0 at dead ones
    feeding_slack: Integers  # the same for all buses of an island
    slack_angle_rad: Floats  # of each bus's island
    memo: Memo = field(default_factory=Memo)


def prepare(case: Case) -> Network:
    return case.network_memo.get(_build_network, case)


def sum_by_place(place: Integers, values: Array, size: int) -> Array:
    total = np.zeros(size, values.dtype)
    np.add.at(total, place, values)
    return total


def _analyse_case(case: Case) -> Topology:
    # Open branches are in the pattern too, so that switching changes only values.
    ends = case.bus_positions["branches", "from_bus"], case.bus_positions["branches", "to_bus"]
    return analyse(len(case.buses), *ends)


def _build_network(case: Case) -> Network:
    topology = case.topology_memo.get(_analyse_case, case)
    branches, generators, shunts = case.branches, case.generators, case.shunts
    size = len(case.buses)
    generator_place = topology.place[case.bus_positions["generators", "bus"]]
    kind, source = _classify_buses(case, topology, generator_place)

    is_live = kind != DEAD
    is_closed = branches.in_service & is_live[topology.from_place] & is_live[topology.to_place]
    impedance_pu = series_impedance(branches)
    ports = two_ports(
        is_closed, impedance_pu, branches.b_pu, tap_ratios(branches), branches.shift_deg
    )
    shunt_mva = (shunts.g_mw + 1j * shunts.b_mvar) * shunts.in_service
    shunt_place = topology.place[case.bus_positions["shunts", "bus"]]
    shunt_pu = sum_by_place(shunt_place, shunt_mva / case.base_mva, size)

    is_running = generators.in_service & is_live[generator_place]
    running_place = generator_place[is_running]

    def total_pu(values_mva: Array) -> Array:
        return sum_by_place(running_place, values_mva[is_running] / case.base_mva, size)

    # Where generators on a bus disagree, the last one's set-point holds, as in MATPOWER.
    setpoint_pu = is_live.astype(np.float64)
    setpoint_pu[running_place] = generators.vm_pu[is_running]
    setpoint_pu[kind == PQ] = 1.0
    angle_rad = np.radians(case.buses.va_deg[topology.order])
    return Network(
        topology=topology,
        branches=branches,
        is_closed=is_closed,
        two_ports=ports,
        shunt_pu=shunt_pu,
        admittance=topology.assemble(ports, shunt_pu),
        kind=kind,
        is_energised=bool(is_live.any()),
        generator_place=generator_place,
        is_running=is_running,
        generation_pu=total_pu(generators.p_mw + 1j * generators.q_mvar),
        q_min_pu=total_pu(generators.q_min_mvar),
        q_max_pu=total_pu(generators.q_max_mvar),
        setpoint_pu=setpoint_pu,
        feeding_slack=source,
        slack_angle_rad=np.where(kind == SLACK, angle_rad, angle_rad[source]),
    )


def _classify_buses(
    case: Case, topology: Topology, generator_place: Integers
) -> tuple[Array, Integers]:
    """Each bus's kind, and the slack that feeds it. Without a generator, no bus holds a voltage."""
    declared = case.buses.type[topology.order]
    kind = np.full(len(declared), PQ, np.int8)
    generating = generator_place[case.generators.in_service]
    kind[generating[declared[generating] == "pv"]] = PV
    slacks = generating[declared[generating] == "slack"]
    kind[slacks] = SLACK

    is_usable = declared != "isolated"
    tail, head = topology.from_place, topology.to_place
    joins = case.branches.in_service & is_usable[tail] & is_usable[head]
    source = feeding_source(len(kind), tail[joins], head[joins], slacks)
    kind[source == NO_SOURCE] = DEAD
    return kind, source
