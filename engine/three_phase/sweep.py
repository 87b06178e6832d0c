"""The backward/forward sweep: sum the currents toward the source, then drop voltages from it."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.kernel import kernel
from engine.methods.method import Attempt, Controls, Stop, judge
from engine.three_phase.equations import PhaseEquations
from engine.three_phase.network import PhaseNetwork
from engine.three_phase.spans import (
    Shunts,
    Spans,
    add_to,
    evaluate_and_settle,
    pass_current_up,
    shunts_of,
    spans_of,
    voltage_gap,
)


def iterate(
    network: PhaseNetwork, equations: PhaseEquations, voltage: Complexes, controls: Controls
) -> Attempt:
    history, tree = controls.empty_history(), (spans_of(network), shunts_of(network))
    stop, count = _iterate(equations, *tree, voltage, history, controls.tolerance_pu)
    return Attempt(voltage, history[: count + 1], stop)


@kernel
def _iterate(
    equations: PhaseEquations,
    spans: Spans,
    shunts: Shunts,
    voltage: Complexes,
    history: Floats,
    tolerance_pu: float,
) -> tuple[Stop, int]:
    drawn, residual = np.empty_like(voltage), np.empty_like(equations.source_current)
    iteration = 0
    while True:
        largest = evaluate_and_settle(equations, shunts, voltage, drawn, residual)
        stop = judge(history, iteration, largest, tolerance_pu)
        if stop != Stop.RUNNING:
            return stop, iteration
        for span in range(len(spans.a) - 1, 0, -1):
            pass_current_up(spans, span, voltage, drawn)
        for span in range(len(spans.a)):
            add_to(voltage, spans.downstream, span, voltage_gap(spans, span, voltage, drawn))
        iteration += 1
