"""A radial feeder as a tree of two-ports, which the sweep and the decoupled method both walk.

A span is all the branches between two buses; span 0 is the source's impedance. With J the current
drawn beyond it, V↓ = A·V↑ − Z·J, and it draws C·V↑ + D·J from the bus above.

The floating side of a transformer fixes only line-to-line voltages. There Z is a pseudo-inverse,
`fixes` projects the common mode out, and each floating section's common mode is one more unknown.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Complexes, Integers
from engine.linalg.kernel import kernel
from engine.linalg.pattern import to_sparse
from engine.network.tree import Forest, grow_forest
from engine.three_phase.connectivity import GROUNDED
from engine.three_phase.equations import PhaseEquations, evaluate_currents
from engine.three_phase.network import GROUND, PhaseNetwork

RANK_TOLERANCE = 1e-11
Triple = tuple[complex, complex, complex]


class Spans(NamedTuple):
    """Each after the span that feeds it. Absent phases are node GROUND, and zero in matrices."""

    upstream: Integers
    downstream: Integers
    a: Complexes
    z: Complexes
    c: Complexes
    d: Complexes
    fixes: Complexes


class Shunts(NamedTuple):
    """What hangs on the buses besides the loads."""

    nodes: Integers
    admittance: Complexes
    floating_nodes: Integers
    floating_section: Integers  # of each of those
    section_impedance: Complexes  # to ground


def objection(network: PhaseNetwork) -> str | None:
    if loops := forest_of(network).loop_count:
        counted = "a loop" if loops == 1 else f"{loops:,} loops"
        return f"This method needs a radial feeder, and this one has {counted}."
    return None


def forest_of(network: PhaseNetwork) -> Forest:
    """On the buses, and one more above the source for its internal voltage."""
    return network.memo.get(_grow, network)


def spans_of(network: PhaseNetwork) -> Spans:
    return network.memo.get(_spans, network)


def shunts_of(network: PhaseNetwork) -> Shunts:
    return network.memo.get(_shunts, network)


def _closed_ends(network: PhaseNetwork) -> tuple[Integers, Integers, Integers]:
    closed = np.flatnonzero((network.branch_nodes != GROUND).any(axis=1))
    positions = network.feeder.bus_positions
    return (
        closed,
        positions["branches", "from_bus"][closed],
        positions["branches", "to_bus"][closed],
    )


def _grow(network: PhaseNetwork) -> Forest:
    _, tail, head = _closed_ends(network)
    above = np.array([len(network.node)])
    return grow_forest(
        above[0] + 1, np.r_[tail, above], np.r_[head, network.feeder.source_rows], above
    )


def _spans(network: PhaseNetwork) -> Spans:
    forest, (closed, tail, _) = forest_of(network), _closed_ends(network)
    span, oriented = forest.span_of_edge[:-1], network.ports[closed]
    is_reversed = forest.upstream[span] != tail
    oriented[is_reversed] = np.roll(oriented[is_reversed], 3, axis=(1, 2))
    ports = np.zeros((forest.tree_size, 6, 6), complex)
    np.add.at(ports, span, oriented)
    ports[0] = np.kron([[1, -1], [-1, 1]], np.linalg.inv(network.source_impedance))

    up_up, up_down, down_up, down_down = (
        ports[:, rows, columns]
        for rows in (slice(3), slice(3, 6))
        for columns in (slice(3), slice(3, 6))
    )
    z: Array = np.linalg.pinv(down_down, RANK_TOLERANCE)
    a: Array = -z @ down_up
    node = np.vstack([network.node, network.size + np.arange(3)])
    ends = node[forest.upstream], node[forest.downstream]
    return Spans(*ends, a, z, up_up + up_down @ a, -up_down @ z, z @ down_down)


def _shunts(network: PhaseNetwork) -> Shunts:
    is_floating = network.section != GROUNDED
    nodes, section = network.node[is_floating], network.section[is_floating]
    raised = np.zeros(network.size)
    raised[nodes] = 1
    admittance = np.zeros(section.max(initial=-1) + 1, complex)
    np.add.at(admittance, section, (to_sparse(network.pattern, network.admittance) @ raised)[nodes])
    return Shunts(network.shunt_nodes, network.shunt_admittance, nodes, section, 1 / admittance)


@kernel
def gather(values: Complexes, nodes: Integers, span: int) -> Triple:
    return values[nodes[span, 0]], values[nodes[span, 1]], values[nodes[span, 2]]


@kernel
def add_to(values: Complexes, nodes: Integers, span: int, change: Triple) -> None:
    for phase in range(3):
        if nodes[span, phase] != GROUND:
            values[nodes[span, phase]] += change[phase]


@kernel
def times(matrices: Complexes, span: int, x: Triple) -> Triple:
    m = matrices
    return (
        m[span, 0, 0] * x[0] + m[span, 0, 1] * x[1] + m[span, 0, 2] * x[2],
        m[span, 1, 0] * x[0] + m[span, 1, 1] * x[1] + m[span, 1, 2] * x[2],
        m[span, 2, 0] * x[0] + m[span, 2, 1] * x[1] + m[span, 2, 2] * x[2],
    )


@kernel
def plus(x: Triple, y: Triple) -> Triple:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2]


@kernel
def minus(x: Triple, y: Triple) -> Triple:
    return x[0] - y[0], x[1] - y[1], x[2] - y[2]


@kernel
def pass_current_up(spans: Spans, span: int, voltage: Complexes, drawn: Complexes) -> None:
    own = times(spans.c, span, gather(voltage, spans.upstream, span))
    passed = times(spans.d, span, gather(drawn, spans.downstream, span))
    add_to(drawn, spans.upstream, span, plus(own, passed))


@kernel
def voltage_gap(spans: Spans, span: int, voltage: Complexes, drawn: Complexes) -> Triple:
    """What the span delivers, less the voltage that is now at its far end."""
    unloaded = times(spans.a, span, gather(voltage, spans.upstream, span))
    drop = times(spans.z, span, gather(drawn, spans.downstream, span))
    present = times(spans.fixes, span, gather(voltage, spans.downstream, span))
    return minus(minus(unloaded, drop), present)


@kernel
def evaluate_and_settle(
    equations: PhaseEquations,
    shunts: Shunts,
    voltage: Complexes,
    drawn: Complexes,
    residual: Complexes,
) -> float:
    """Set each floating section where no net current leaves it, then evaluate the mismatch.

    `drawn` comes back with the currents of loads and shunts together.
    """
    largest = evaluate_currents(equations, voltage, drawn, residual)
    if len(shunts.section_impedance):
        excess = np.zeros_like(shunts.section_impedance)
        for index, node in enumerate(shunts.floating_nodes):
            excess[shunts.floating_section[index]] += residual[node]
        for index, node in enumerate(shunts.floating_nodes):
            section = shunts.floating_section[index]
            voltage[node] += excess[section] * shunts.section_impedance[section]
        largest = evaluate_currents(equations, voltage, drawn, residual)
    for index in range(len(shunts.nodes)):
        near, far = shunts.nodes[index, 0], shunts.nodes[index, 1]
        current = shunts.admittance[index] * (voltage[near] - voltage[far])
        drawn[near] += current
        drawn[far] -= current
    return largest
