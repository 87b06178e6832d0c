"""Reactive limits along the curve: how far each bus is from switching, and the switch itself."""

from contextlib import suppress

import numpy as np

from engine.arrays import Floats
from engine.methods.reactive_limits import AT_MAXIMUM, AT_MINIMUM, REGULATING
from engine.network.equations import surplus_power
from engine.network.prepared import PV
from engine.studies.continuation.corrector import Corrector, CorrectorError, Point
from engine.studies.continuation.growth import Growth


def room_pu(growth: Growth, point: Point, may_release: bool) -> Floats:
    """Falls through zero where a bus must switch.

    It is the Q left to a regulating bus, and the distance of a held one from its set-point.
    """
    network, q_pu = growth.network, _generated_q_pu(growth, point)
    q_room = np.minimum(network.q_max_pu - q_pu, q_pu - network.q_min_pu)
    vm_room = point.held * (network.setpoint_pu - np.abs(point.voltage))
    vm_room[(network.q_max_pu <= network.q_min_pu) | (not may_release)] = np.inf
    return np.where(network.kind == PV, np.where(point.held, vm_room, q_room), np.inf)


def switched(growth: Growth, corrector: Corrector, point: Point, bus: int) -> Point:
    """The corner, where the bus is both at its limit and at its set-point, in its new state."""
    network, held, voltage = growth.network, point.held.copy(), point.voltage.copy()
    was_held = held[bus] != REGULATING
    if not was_held:
        q_pu = _generated_q_pu(growth, point)[bus]
        is_high = network.q_max_pu[bus] - q_pu < q_pu - network.q_min_pu[bus]
        held[bus] = AT_MAXIMUM if is_high else AT_MINIMUM
    voltage[bus] *= network.setpoint_pu[bus] / abs(voltage[bus])
    corner = Point(voltage, point.factor, held)
    # The corner is already close, so the next step can finish what this cannot.
    with suppress(CorrectorError):
        corner = corrector.correct(corner, 2 * bus + 1)
    if was_held:
        held[bus] = REGULATING
    return corner._replace(held=held)


def _generated_q_pu(growth: Growth, point: Point) -> Floats:
    surplus = surplus_power(growth.equations_at(point.factor), point.voltage)
    return np.asarray((growth.network.generation_pu + surplus).imag)
