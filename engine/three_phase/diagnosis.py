"""Why a feeder's run failed, in sentences."""

import numpy as np

from engine.methods.method import Controls, Stop
from engine.model.feeder_elements import PHASES
from engine.three_phase import newton
from engine.three_phase.equations import evaluate_currents, no_load_voltage, phase_equations
from engine.three_phase.loads import elements_of
from engine.three_phase.point import FeederPoint

_BISECTIONS = 10


def explain_feeder_failure(point: FeederPoint) -> list[str]:
    if point.attempt.stop in (Stop.NO_SOURCE, Stop.TAPS_UNSETTLED) or not point.network.size:
        return []
    network, elements = point.network, elements_of(point.case, point.network)

    def solves(share: float) -> bool:
        equations = phase_equations(network, elements._replace(power_pu=elements.power_pu * share))
        attempt = newton.iterate(network, equations, no_load_voltage(network), Controls(1e-8, 30))
        return attempt.stop == Stop.CONVERGED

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
