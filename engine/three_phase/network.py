"""A feeder turned into per-unit arrays, once for any number of loadings.

The bases are each bus's line-to-neutral voltage, and a third of the base power. A node is a live
phase of a bus, numbered in elimination order. A voltage vector has the nodes, then the source's
three internal voltages, then ground, which is node −1.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Array, Complexes, Flags, Floats, Integers
from engine.linalg.pattern import Pattern, analyse
from engine.model.feeder import Feeder
from engine.model.feeder_elements import PHASES
from engine.model.grid import Memo
from engine.three_phase import connectivity, primitives

GROUND = -1
EXTRA_NODES = 4
# Of a transformer's rating, from each phase of a floating side to ground.
NUMERICAL_GROUNDING = 1e-6


@dataclass(frozen=True)
class PhaseNetwork:
    feeder: Feeder  # as first prepared: its loads are not to be used
    pattern: Pattern
    node: Integers  # a row a bus and a column a phase; GROUND where absent or dead
    section: Integers  # like `node`: the floating section, or GROUNDED
    branch_nodes: Integers  # a row a branch; GROUND where unused
    ports: Complexes  # each branch's 6×6 admittance
    transformer_rows: dict[int, int]  # for each live transformer's branch, its row in the table
    to_taps: Floats  # by row in that table
    shunt_nodes: Integers  # a pair a row: capacitors, then the numerical grounding
    shunt_admittance: Complexes
    source_impedance: Complexes
    source_voltage: Complexes
    memo: Memo = field(default_factory=Memo)

    @property
    def size(self) -> int:
        return len(self.pattern.diagonal)

    @property
    def source_nodes(self) -> Integers:
        nodes: Integers = self.node[self.feeder.source_rows[0]]
        return nodes

    @property
    def admittance(self) -> Complexes:
        return self.memo.get(_assemble, self)

    def slots(self, rows: Integers, columns: Integers) -> Integers:
        """Where these entries are in a matrix on the pattern; one past its end for ground."""
        keys = self.memo.get(_entry_keys, self.pattern)
        slots = np.searchsorted(keys, rows * self.size + columns)
        return np.where((rows == GROUND) | (columns == GROUND), len(keys), slots)

    def pair_slots(self, nodes: Integers) -> Integers:
        """For elements between pairs of nodes: the slots that take +, −, − and + their value."""
        return self.slots(nodes[:, [0, 0, 1, 1]], nodes[:, [0, 1, 0, 1]])

    def with_taps(self, to_taps: Floats) -> "PhaseNetwork":
        ports = self.ports.copy()
        for branch, row in self.transformer_rows.items():
            if to_taps[row] != self.to_taps[row]:
                siemens = primitives.transformer_admittance(self.feeder, branch, row, to_taps[row])
                ports[branch] = siemens * _per_unit_scale(self.feeder)[branch]
        return replace(self, ports=ports, to_taps=to_taps, memo=Memo())


def prepare_feeder(feeder: Feeder) -> PhaseNetwork:
    return feeder.network_memo.get(_build, feeder)


def element_nodes(node: Integers, buses: Integers, phases: Array) -> tuple[Integers, Flags]:
    """The pair of nodes across which each element sits, and whether it is energised."""
    first = np.array([PHASES.index(phase[0]) for phase in phases], int)
    second = np.array([PHASES.index(phase[-1]) for phase in phases], int)
    nodes = np.column_stack([node[buses, first], node[buses, second]])
    is_live = (nodes != GROUND).all(axis=1)
    nodes[first == second, 1] = GROUND
    return nodes, is_live


def rated_voltage_pu(feeder: Feeder, buses: Integers, nodes: Integers, rated_kv: Floats) -> Floats:
    nominal_pu = np.where(nodes[:, 1] == GROUND, 1.0, np.sqrt(3))
    return np.where(rated_kv > 0, rated_kv * np.sqrt(3) / feeder.buses.base_kv[buses], nominal_pu)


def _build(feeder: Feeder) -> PhaseNetwork:
    branches, table = feeder.branches, feeder.transformers
    terminals, is_used = connectivity.branch_terminals(feeder)
    is_live = connectivity.live_terminals(feeder, terminals, is_used)
    is_partly_dead = (is_used & ~is_live[terminals]).any(axis=1)
    is_used &= is_live[terminals] & ~(branches.is_transformer & is_partly_dead)[:, None]

    ports = primitives.line_admittances(feeder, is_used[:, :3])
    code_rows = {code: row for row, code in enumerate(table.code)}
    live_transformers = np.flatnonzero(branches.is_transformer & is_used.any(axis=1)).tolist()
    transformer_rows = {branch: code_rows[branches.code[branch]] for branch in live_transformers}
    for branch, row in transformer_rows.items():
        ports[branch] = primitives.transformer_admittance(feeder, branch, row, table.to_tap[row])
    section = connectivity.floating_sections(feeder, terminals, is_used, ports, is_live)

    pattern, node = _number_nodes(is_live, np.where(is_used, terminals, GROUND))
    branch_nodes = np.where(is_used, node.ravel()[terminals], GROUND)
    shunt_nodes, shunt_admittance = _capacitors(feeder, node)
    for branch, row in transformer_rows.items():
        is_floating = is_used[branch] & (section[terminals[branch]] != connectivity.GROUNDED)
        grounded = [(end, GROUND) for end in branch_nodes[branch, is_floating]]
        admittance = 1j * NUMERICAL_GROUNDING * table.rating_mva[row] / feeder.base_mva
        shunt_nodes += grounded
        shunt_admittance += [admittance] * len(grounded)

    generators = feeder.generators
    source = int(np.argmax(generators.type == "source"))
    angles_rad = np.radians(generators.va_deg[source] - 120 * np.arange(3))
    base_ohm = feeder.buses.base_kv[feeder.source_rows[0]] ** 2 / feeder.base_mva
    return PhaseNetwork(
        feeder=feeder,
        pattern=pattern,
        node=node,
        section=section.reshape(-1, 3),
        branch_nodes=branch_nodes,
        ports=ports * _per_unit_scale(feeder),
        transformer_rows=transformer_rows,
        to_taps=table.to_tap,
        shunt_nodes=np.array(shunt_nodes, np.int64).reshape(-1, 2),
        shunt_admittance=np.array(shunt_admittance, complex),
        source_impedance=primitives.source_impedance(feeder) / base_ohm,
        source_voltage=generators.vm_pu[source] * np.exp(1j * angles_rad),
    )


def _number_nodes(is_live: Flags, branch_terminals: Integers) -> tuple[Pattern, Integers]:
    """The phases of a bus are always coupled, so that any delta load fits the pattern."""
    number = np.append(np.where(is_live, np.cumsum(is_live) - 1, GROUND), GROUND)
    pairs = []
    for group in (number[:-1].reshape(-1, 3), number[branch_terminals]):
        first, second = np.triu_indices(group.shape[1], 1)
        pairs.append(np.column_stack([group[:, first].ravel(), group[:, second].ravel()]))
    edges = np.vstack(pairs)
    edges = edges[(edges != GROUND).all(axis=1)]
    topology = analyse(int(is_live.sum()), edges[:, 0], edges[:, 1])
    return topology.pattern, np.append(topology.place, GROUND)[number[:-1]].reshape(-1, 3)


def _capacitors(feeder: Feeder, node: Integers) -> tuple[list[tuple[int, int]], list[complex]]:
    shunts, buses = feeder.shunts, feeder.bus_positions["shunts", "bus"]
    nodes, is_live = element_nodes(node, buses, shunts.phase)
    rated_pu = rated_voltage_pu(feeder, buses, nodes, shunts.rated_kv)
    admittance = 3j * shunts.b_mvar / feeder.base_mva / rated_pu**2
    is_on = is_live & shunts.in_service
    return [(near, far) for near, far in nodes[is_on].tolist()], admittance[is_on].tolist()


def _per_unit_scale(feeder: Feeder) -> Floats:
    ends = [feeder.bus_positions["branches", end] for end in ("from_bus", "to_bus")]
    base_kv = np.repeat(feeder.buses.base_kv[np.column_stack(ends)], 3, axis=1)
    return np.asarray(base_kv[:, :, None] * base_kv[:, None, :] / feeder.base_mva)


def _entry_keys(pattern: Pattern) -> Integers:
    size = len(pattern.diagonal)
    return np.repeat(np.arange(size), np.diff(pattern.start)) * size + pattern.column


def _assemble(network: PhaseNetwork) -> Complexes:
    values = np.zeros(len(network.pattern.column) + 1, complex)
    ends, source = network.branch_nodes, network.source_nodes
    np.add.at(values, network.slots(ends[:, :, None], ends[:, None, :]), network.ports)
    np.add.at(
        values, network.slots(source[:, None], source), np.linalg.inv(network.source_impedance)
    )
    stamps = np.outer(network.shunt_admittance, [1, -1, -1, 1])
    np.add.at(values, network.pair_slots(network.shunt_nodes), stamps)
    return values[:-1]
