"""Fast decoupled power flow for unbalanced radial feeders (Zimmerman and Chiang; Singh).

The unknowns are the voltages at the ends of the laterals. From those, a walk up each lateral finds
its other voltages and its current. The gap at its head is its mismatch, and with the Jacobian
taken as constant and triangular, it is corrected by that gap and its parent's correction.

A span that cannot be walked upward (it drops a phase, or has a floating or delta side) is always
the head of a lateral, where only the downward relation is used.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.network.tree import split_laterals
from engine.three_phase.equations import PhaseEquations
from engine.three_phase.loads import Elements, current_of
from engine.three_phase.network import GROUND, PhaseNetwork
from engine.three_phase.spans import (
    Shunts,
    Spans,
    add_to,
    evaluate_and_settle,
    forest_of,
    gather,
    minus,
    pass_current_up,
    plus,
    shunts_of,
    spans_of,
    times,
    voltage_gap,
)


class Laterals(NamedTuple):
    start: Integers  # lateral k is spans start[k] to start[k + 1], from its head to its end
    spans: Spans
    inverse_a: Complexes
    span_of_node: Integers  # the span that ends at each node's bus


def unknowns(network: PhaseNetwork) -> int:
    laterals = network.memo.get(_laterals, network)
    end_nodes = laterals.spans.downstream[laterals.start[1:] - 1]
    return 2 * int((end_nodes != GROUND).sum())


def iterate(
    network: PhaseNetwork, equations: PhaseEquations, voltage: Complexes, controls: Controls
) -> Attempt:
    history, tree = (
        controls.empty_history(),
        (network.memo.get(_laterals, network), shunts_of(network)),
    )
    stop, count = _iterate(equations, *tree, voltage, history, controls.tolerance_pu)
    return Attempt(voltage, history[: count + 1], stop)


def _laterals(network: PhaseNetwork) -> Laterals:
    spans = spans_of(network)
    above, below = ((nodes != GROUND).sum(axis=1) for nodes in (spans.upstream, spans.downstream))
    is_walkable = (np.linalg.matrix_rank(spans.a, 1e-6) == above) & (above == below)
    start, order, _ = split_laterals(forest_of(network), is_walkable)
    spans = Spans._make(np.ascontiguousarray(part[order]) for part in spans)
    span_of_node = np.zeros(network.size + 1, np.int64)
    span_of_node[spans.downstream] = np.arange(len(order))[:, None]
    return Laterals(start, spans, np.linalg.pinv(spans.a, 1e-6).astype(complex), span_of_node)


@kernel
def _iterate(
    equations: PhaseEquations,
    laterals: Laterals,
    shunts: Shunts,
    voltage: Complexes,
    history: Floats,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    drawn, residual = np.empty_like(voltage), np.empty_like(equations.source_current)
    loads_at = _by_span(laterals, equations.elements.nodes)
    shunts_at = _by_span(laterals, shunts.nodes)
    iteration = 0
    while True:
        largest = evaluate_and_settle(equations, shunts, voltage, drawn, residual)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        _walk_up(laterals, equations.elements, loads_at, shunts, shunts_at, voltage, drawn)
        _correct(laterals, voltage, drawn)
        iteration += 1


@kernel
def _by_span(laterals: Laterals, nodes: Integers) -> tuple[Integers, Integers]:
    """Linked lists of elements: the first at the end of each span, and the next after each."""
    first, following = np.full(len(laterals.inverse_a), -1), np.empty(len(nodes), np.int64)
    for index in range(len(nodes)):
        span = laterals.span_of_node[nodes[index, 0]]
        following[index], first[span] = first[span], index
    return first, following


@kernel
def _walk_up(
    laterals: Laterals,
    elements: Elements,
    loads_at: tuple[Integers, Integers],
    shunts: Shunts,
    shunts_at: tuple[Integers, Integers],
    voltage: Complexes,
    drawn: Complexes,
) -> None:
    """Deepest laterals first. Each bus draws its current at the voltage that the walk gave it."""
    start, spans, inverse_a, _ = laterals
    for node in range(len(drawn)):
        drawn[node] = 0
    for lateral in range(len(start) - 2, -1, -1):
        for span in range(start[lateral + 1] - 1, start[lateral] - 1, -1):
            index = loads_at[0][span]
            while index >= 0:
                near, far = elements.nodes[index, 0], elements.nodes[index, 1]
                current = current_of(elements, index, voltage[near] - voltage[far])
                drawn[near] += current
                drawn[far] -= current
                index = loads_at[1][index]
            index = shunts_at[0][span]
            while index >= 0:
                near, far = shunts.nodes[index, 0], shunts.nodes[index, 1]
                current = shunts.admittance[index] * (voltage[near] - voltage[far])
                drawn[near] += current
                drawn[far] -= current
                index = shunts_at[1][index]
            if span > start[lateral]:
                drop = times(spans.z, span, gather(drawn, spans.downstream, span))
                above = times(inverse_a, span, plus(gather(voltage, spans.downstream, span), drop))
                change = minus(above, gather(voltage, spans.upstream, span))
                add_to(voltage, spans.upstream, span, change)
            pass_current_up(spans, span, voltage, drawn)


@kernel
def _correct(laterals: Laterals, voltage: Complexes, drawn: Complexes) -> None:
    """Parents go first, so the gap at a head already includes the parent's correction.

    The buses along a lateral move with its end, so that the stopping test sees voltages that join.
    """
    start, spans, _, _ = laterals
    for lateral in range(len(start) - 1):
        correction = voltage_gap(spans, start[lateral], voltage, drawn)
        add_to(voltage, spans.downstream, start[lateral], correction)
        for span in range(start[lateral] + 1, start[lateral + 1]):
            correction = times(spans.a, span, correction)
            add_to(voltage, spans.downstream, span, correction)
