"""One solve of a feeder, and the explanation when it fails."""

from time import perf_counter

import numpy as np

from engine.arrays import Complexes
from engine.methods.method import Attempt, Controls, Stop
from engine.model.feeder import Feeder
from engine.model.feeder_elements import PHASES
from engine.three_phase import newton
from engine.three_phase.equations import evaluate_currents, no_load_voltage, phase_equations
from engine.three_phase.loads import elements_of
from engine.three_phase.network import EXTRA_NODES, PhaseNetwork, prepare_feeder
from engine.three_phase.point import FeederPoint
from engine.three_phase.registry import PHASE_METHODS
from engine.three_phase.regulators import iterate_with_control

_BISECTIONS = 10


def feeder_objection(feeder: Feeder, method: str) -> str | None:
    if method not in PHASE_METHODS:
        return "This method is for balanced networks only."
    network = prepare_feeder(feeder)
    return PHASE_METHODS[method].objection(network) if network.size else None


def solve_feeder(
    feeder: Feeder, method: str, controls: Controls, total_iterations: int | None
) -> tuple[FeederPoint, float]:
    """Where the method ended, and the seconds that it took."""
    network, objection = prepare_feeder(feeder), feeder_objection(feeder, method)
    if objection or not network.size:
        stop, notes = (Stop.UNSUITED, (objection,)) if objection else (Stop.NO_SOURCE, ())
        nothing = Attempt(
            np.zeros(network.size + EXTRA_NODES, complex), np.array([np.nan]), stop, notes=notes
        )
        return FeederPoint(feeder, network, nothing), 0.0
    elements, start = elements_of(feeder, network), no_load_voltage(network)

    def solve(tapped: PhaseNetwork, voltage: Complexes, limits: Controls) -> Attempt:
        return PHASE_METHODS[method].iterate(
            tapped, phase_equations(tapped, elements), voltage, limits
        )

    began = perf_counter()
    attempt, network = iterate_with_control(solve, network, start, controls, total_iterations)
    return FeederPoint(feeder, network, attempt), perf_counter() - began


def explain_feeder_failure(point: FeederPoint) -> list[str]:
    if point.attempt.stop in (Stop.NO_SOURCE, Stop.TAPS_UNSETTLED):
        return []
    network, elements = point.network, elements_of(point.case, point.network)

    def solves(share: float) -> bool:
        equations = phase_equations(network, elements._replace(power_pu=elements.power_pu * share))
        attempt = newton.iterate(network, equations, no_load_voltage(network), Controls(1e-8, 30))
        return attempt.stop == Stop.CONVERGED

    if not network.size:
        return []
    if solves(1.0):
        return ["Newton-Raphson solves it.", *_worst_node(point)]
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if solves(middle) else (low, middle)
    percent = np.floor(1000 * low) / 10
    return [f"No solution was found beyond {percent:g} % of this load.", *_worst_node(point)]


def _worst_node(point: FeederPoint) -> list[str]:
    network, voltage = point.network, point.attempt.voltage
    equations = phase_equations(network, elements_of(point.case, network))
    residual = np.empty(network.size, complex)
    if not np.isfinite(evaluate_currents(equations, voltage, voltage.copy(), residual)):
        return []
    ((bus, phase),) = np.argwhere(network.node == abs(residual * voltage[: network.size]).argmax())
    return [f"The mismatch was largest at bus {point.case.buses.bus[bus]} phase {PHASES[phase]}."]
