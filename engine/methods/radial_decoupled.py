"""Fast decoupled power flow for radial feeders (Zimmerman and Chiang).

The only unknowns are the voltages at the ends of the laterals. Walking up a lateral from its end
arrives at a voltage for the bus that it branches from; the gap to that bus's own is its mismatch.
The Jacobian is taken as constant and triangular, so an end is corrected by its own mismatch plus
its parent's correction, through the transformer ratios on the way.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge, stopped_at_start
from engine.network.equations import Equations, evaluate_mismatch, scheduled_at
from engine.network.prepared import PV, Network
from engine.network.spans import forest_of, series_span_ports, span_ports
from engine.network.tree import split_laterals


class Feeder(NamedTuple):
    """The spans, lateral by lateral and each from head to end, as `Laterals` orders them."""

    start: Integers
    upstream: Integers
    downstream: Integers
    chain: Complexes  # a row (A, B, C, D) a span: V↑ = A·V + B·J and J↑ = C·V + D·J
    shunt_pu: Complexes
    ratio: Complexes  # a bus's voltage over its source's, from the transformers alone


def objection(network: Network) -> str | None:
    if loops := forest_of(network).loop_count:
        counted = "a loop" if loops == 1 else f"{loops:,} loops"
        return f"This method needs a radial network, and this one has {counted}."
    if regulated := np.count_nonzero(network.kind == PV):
        return f"This method takes no PV buses, and the network has {regulated:,}."
    return None


def unknowns(network: Network) -> int:
    return 2 * len(split_laterals(forest_of(network)).parent)


def iterate(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    feeder = network.memo.get(_prepare, network)
    if feeder is None:
        return stopped_at_start(equations, voltage, Stop.SINGULAR)
    history = controls.empty_history()
    stop, count = _iterate(equations, feeder, voltage, history, controls.tolerance_pu)
    return Attempt(voltage, history[: count + 1], stop)


def _prepare(network: Network) -> Feeder | None:
    forest = forest_of(network)
    start, spans, _ = split_laterals(forest)
    upstream, downstream = forest.upstream[spans], forest.downstream[spans]
    up_up, up_down, down_up, down_down = span_ports(network, network.two_ports)[:, spans]
    series = series_span_ports(network)[:, spans]
    if not series.all():
        return None
    a, b = -down_down / down_up, -1 / down_up
    chain = np.column_stack([a, b, up_up * a + up_down, up_up * b])
    ratio = np.ones(len(network.kind), complex)
    for near, far, across in zip(upstream, downstream, -series[2] / series[3], strict=True):
        ratio[far] = ratio[near] * across
    return Feeder(start, upstream, downstream, chain, network.shunt_pu, ratio)


@kernel
def _iterate(
    equations: Equations, feeder: Feeder, voltage: Complexes, history: Floats, tolerance_pu: float
) -> tuple[Stop, int]:
    power, mismatch, drawn = np.empty_like(voltage), np.empty_like(voltage), np.empty_like(voltage)
    arrival = np.empty(len(feeder.start) - 1, np.complex128)
    iteration = 0
    while True:
        largest = evaluate_mismatch(equations, voltage, power, mismatch)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        _walk_up(equations, feeder, voltage, drawn, arrival)
        _correct(feeder, voltage, arrival)
        iteration += 1


@kernel
def _walk_up(
    equations: Equations, feeder: Feeder, voltage: Complexes, drawn: Complexes, arrival: Complexes
) -> None:
    """From the end voltages alone, find all others, and what each lateral arrives at."""
    start, upstream, downstream, chain, shunt_pu, _ = feeder
    for bus in range(len(drawn)):
        drawn[bus] = 0
    for lateral in range(len(arrival) - 1, -1, -1):
        here = voltage[downstream[start[lateral + 1] - 1]]
        for span in range(start[lateral + 1] - 1, start[lateral] - 1, -1):
            bus = downstream[span]
            voltage[bus] = here
            scheduled = scheduled_at(equations, bus, here)
            injected = scheduled.conjugate() * here * (1 / (here.real**2 + here.imag**2))
            current = drawn[bus] + shunt_pu[bus] * here - injected
            drawn[upstream[span]] += chain[span, 2] * here + chain[span, 3] * current
            here = chain[span, 0] * here + chain[span, 1] * current
        arrival[lateral] = here


@kernel
def _correct(feeder: Feeder, voltage: Complexes, arrival: Complexes) -> None:
    """Parents go first, so the gap at a head already includes the parent's correction.

    The buses along a lateral move with its end. The next walk replaces them, but the stopping
    test needs voltages that join up.
    """
    start, upstream, downstream, _, _, ratio = feeder
    for lateral in range(len(arrival)):
        fork = upstream[start[lateral]]
        correction = (voltage[fork] - arrival[lateral]) / ratio[fork]
        for span in range(start[lateral], start[lateral + 1]):
            voltage[downstream[span]] += correction * ratio[downstream[span]]
