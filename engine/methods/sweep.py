"""Backward/forward sweep: sum currents toward the source, then drop voltages away from it.

Loops are cut at breakpoints, whose currents come from the breakpoint impedance matrix
(Shirmohammadi's compensation). Loads, shunts and line charging all count as bus currents. The
sweeps carry changes of current and voltage, which gives the textbook's iterates with less rounding.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Complexes, Floats, Integers
from engine.linalg.kernel import kernel
from engine.methods.compensation import (
    Regulated,
    add_reactive_currents,
    advance,
    measure_responses,
    missing_currents,
    too_many_pv_buses,
)
from engine.methods.method import Attempt, Controls, Stop, judge, stopped_at_start
from engine.network.equations import Equations, evaluate_mismatch
from engine.network.prepared import Network
from engine.network.spans import forest_of, series_span_ports

MOST_LOOPS = 200


class Spans(NamedTuple):
    """With J leaving downstream: V↓ = voltage_ratio·V↑ − impedance·J, and J↑ = current_ratio·J."""

    upstream: Integers
    downstream: Integers
    impedance_pu: Complexes
    voltage_ratio: Complexes
    current_ratio: Complexes


class Ladder(NamedTuple):
    tree: Spans
    links: Spans  # cut, one for each loop
    breakpoint_admittance: Array


def objection(network: Network) -> str | None:
    loops = forest_of(network).loop_count
    if loops > MOST_LOOPS:
        return f"This method compensates at most {MOST_LOOPS} loops, and the network has {loops:,}."
    return too_many_pv_buses(network)


def iterate(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    prepared = network.memo.get(_prepare, network)
    if prepared is None:
        return stopped_at_start(equations, voltage, Stop.SINGULAR)
    ladder, regulated = prepared[0], prepared[1].still_regulating(equations)
    history = controls.empty_history()
    stop, count = _iterate(equations, ladder, regulated, voltage, history, controls.tolerance_pu)
    return Attempt(voltage, history[: count + 1], stop)


def _prepare(network: Network) -> tuple[Ladder, Regulated] | None:
    forest, size = forest_of(network), len(network.kind)
    _, up_down, down_up, down_down = series_span_ports(network)
    if not down_down.all():
        return None
    columns: list[Array] = [forest.upstream, forest.downstream]
    columns += 1 / down_down, -down_up / down_down, -up_down / down_down
    tree = Spans(*(column[: forest.tree_size] for column in columns))
    links = Spans(*(column[forest.tree_size :] for column in columns))
    try:
        ladder = Ladder(tree, links, np.linalg.inv(_breakpoint_impedance(tree, links, size)))
    except np.linalg.LinAlgError:
        return None

    def respond(current: Complexes) -> Complexes:
        step = np.empty_like(current)
        _sweep_with_loops(ladder, current, np.empty_like(current), step)
        return step

    return ladder, measure_responses(network, respond, complex)


def _breakpoint_impedance(tree: Spans, links: Spans, size: int) -> Complexes:
    """The voltage lost across every breakpoint for a unit current through each."""
    impedance_pu, step = np.diag(links.impedance_pu), np.empty(size, complex)
    for link, ends in enumerate(zip(links.upstream, links.downstream, strict=True)):
        current = np.zeros(size, complex)
        current[list(ends)] = -links.current_ratio[link], 1
        _sweep(tree, current, step)
        impedance_pu[:, link] += step[links.downstream] - links.voltage_ratio * step[links.upstream]
    return impedance_pu


@kernel
def _iterate(
    equations: Equations,
    ladder: Ladder,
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
        _sweep_with_loops(ladder, current, work, step)
        if len(regulated.buses):
            if not add_reactive_currents(regulated, voltage, step, current):
                return Stop.SINGULAR, iteration
            _sweep_with_loops(ladder, current, work, step)
        advance(equations.kind, voltage, step)
        iteration += 1


@kernel
def _sweep_with_loops(ladder: Ladder, current: Complexes, work: Complexes, step: Complexes) -> None:
    """Sweep with the loops cut, then again with the currents that close the gaps left."""
    tree, links, admittance = ladder
    for bus in range(len(work)):
        work[bus] = current[bus]
    _sweep(tree, work, step)
    if len(admittance) == 0:
        return
    for bus in range(len(work)):
        work[bus] = current[bus]
    for link in range(len(admittance)):
        through = 0j
        for other in range(len(admittance)):
            arriving = links.voltage_ratio[other] * step[links.upstream[other]]
            through += admittance[link, other] * (arriving - step[links.downstream[other]])
        work[links.upstream[link]] -= links.current_ratio[link] * through
        work[links.downstream[link]] += through
    _sweep(tree, work, step)


@kernel
def _sweep(tree: Spans, current: Complexes, step: Complexes) -> None:
    """The change of voltage that these injections make. `current` is summed in place."""
    upstream, downstream, impedance_pu, voltage_ratio, current_ratio = tree
    for span in range(len(upstream) - 1, -1, -1):
        current[upstream[span]] += current_ratio[span] * current[downstream[span]]
    for bus in range(len(step)):
        step[bus] = 0
    for span in range(len(upstream)):
        bus = downstream[span]
        step[bus] = voltage_ratio[span] * step[upstream[span]] + impedance_pu[span] * current[bus]
