"""The three-phase form of each method that has one, under the key of engine.methods.registry."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.arrays import Complexes
from engine.methods.method import Attempt, Controls, Stop
from engine.three_phase import newton, radial_decoupled, spans, sweep, zbus
from engine.three_phase.equations import PhaseEquations
from engine.three_phase.network import PhaseNetwork

PhaseIterate = Callable[[PhaseNetwork, PhaseEquations, Complexes, Controls], Attempt]


@dataclass(frozen=True)
class PhaseMethod:
    iterate: PhaseIterate
    objection: Callable[[PhaseNetwork], str | None] = lambda _: None
    unknowns: Callable[[PhaseNetwork], int] = lambda network: 2 * network.size


def _auto(
    network: PhaseNetwork, equations: PhaseEquations, voltage: Complexes, controls: Controls
) -> Attempt:
    """Z-bus is the quickest and takes any topology; Newton copes with the heaviest loads."""
    attempt = zbus.iterate(network, equations, voltage.copy(), controls)
    if attempt.stop == Stop.CONVERGED:
        return attempt._replace(notes=("Auto solved it by the implicit Z-bus method.",))
    attempt = newton.iterate(network, equations, voltage, controls)
    if attempt.stop == Stop.CONVERGED:
        return attempt._replace(notes=("Auto solved it by Newton-Raphson, after trying Z-bus.",))
    return attempt._replace(notes=("Auto tried the implicit Z-bus method, then Newton-Raphson.",))


PHASE_METHODS = {
    "nr": PhaseMethod(newton.iterate),
    "fd-radial": PhaseMethod(radial_decoupled.iterate, spans.objection, radial_decoupled.unknowns),
    "sweep": PhaseMethod(sweep.iterate, spans.objection),
    "zbus": PhaseMethod(zbus.iterate),
    "auto": PhaseMethod(_auto),
}
