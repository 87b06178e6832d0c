"""One solve of a feeder."""

from time import perf_counter

import numpy as np

from engine.arrays import Complexes
from engine.methods.method import Attempt, Controls, Stop
from engine.model.feeder import Feeder
from engine.three_phase.equations import no_load_voltage, phase_equations
from engine.three_phase.loads import elements_of
from engine.three_phase.network import EXTRA_NODES, PhaseNetwork, prepare_feeder
from engine.three_phase.point import FeederPoint
from engine.three_phase.registry import PHASE_METHODS
from engine.three_phase.regulators import iterate_with_control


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
