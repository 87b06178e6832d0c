"""The DC approximation: 1 pu everywhere, no resistance, no reactive power. One linear solve."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.scalar_lu import Factors, factorise, solve
from engine.methods.method import Attempt, Controls, Stop
from engine.network.equations import Equations, scheduled_power
from engine.network.flows import dc_injections, dc_susceptance
from engine.network.prepared import DEAD, PV, Network


def iterate(network: Network, equations: Equations, voltage: Complexes, _: Controls) -> Attempt:
    scheduled_pu = np.empty_like(voltage)
    scheduled_power(equations, np.ones_like(voltage), scheduled_pu)

    angle_rad = dc_angles(network, scheduled_pu.real)
    ends = [network.slack_angle_rad] + ([] if angle_rad is None else [angle_rad])
    history = np.array([np.abs(_mismatch(network, scheduled_pu.real, at)).max() for at in ends])
    if angle_rad is None:
        return Attempt(voltage, history, Stop.SINGULAR)
    voltage = np.exp(1j * angle_rad) * (network.kind != DEAD)
    return Attempt(voltage, history, Stop.CONVERGED, angle_rad)


def dc_angles(network: Network, injection_pu: Floats) -> Floats | None:
    """None when the matrix is singular."""
    factors = network.memo.get(_factors, network)
    if factors is None:
        return None
    mismatch = _mismatch(network, injection_pu, network.slack_angle_rad)
    angle_rad: Floats = network.slack_angle_rad + solve(factors, mismatch)
    return angle_rad


def _mismatch(network: Network, injection_pu: Floats, angle_rad: Floats) -> Floats:
    return np.where(network.kind <= PV, injection_pu - dc_injections(network, angle_rad), 0.0)


def _factors(network: Network) -> Factors | None:
    entries = np.outer([1, -1, -1, 1], dc_susceptance(network))
    values = network.topology.assemble(entries, np.zeros(len(network.kind)))
    return factorise(network.topology.pattern, values, network.kind <= PV)
