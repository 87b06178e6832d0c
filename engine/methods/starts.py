"""The voltages from which a method begins."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Complexes
from engine.methods.smart_start import smart_voltage
from engine.model.case import Case
from engine.network.equations import equations_of
from engine.network.prepared import PQ, Network


def flat_start(_: Case, network: Network) -> Complexes:
    """1 pu, or the set-point at regulated buses, and the slack's angle everywhere."""
    return flat_voltage(network).copy()


def stored_start(case: Case, network: Network) -> Complexes:
    """The voltages saved in the case, with the set-point at regulated buses."""
    order = network.topology.order
    stored_pu = case.buses.vm_pu[order]
    vm_pu = np.where((network.kind == PQ) & (stored_pu > 0), stored_pu, network.setpoint_pu)
    voltage: Complexes = vm_pu * np.exp(1j * np.radians(case.buses.va_deg[order]))
    return voltage


def smart_start(case: Case, network: Network) -> Complexes:
    """DC angles, and magnitudes interpolated between the set-points."""
    return smart_voltage(network, equations_of(case, network))


def flat_voltage(network: Network) -> Complexes:
    """Shared, and so read-only."""
    return network.memo.get(_flat_voltage, network)


def _flat_voltage(network: Network) -> Complexes:
    voltage: Complexes = network.setpoint_pu * np.exp(1j * network.slack_angle_rad)
    voltage.flags.writeable = False
    return voltage


STARTS: dict[str, Callable[[Case, Network], Complexes]] = {
    "flat": flat_start,
    "stored": stored_start,
    "smart": smart_start,
}
