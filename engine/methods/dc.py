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

    def mismatch(angle_rad: Floats) -> Floats:
        shortfall = scheduled_pu.real - dc_injections(network, angle_rad)
        return np.where(network.kind <= PV, shortfall, 0.0)

    at_start = mismatch(network.slack_angle_rad)
    factors = network.memo.get(_factors, network)
    if factors is None:
        return Attempt(voltage, np.array([np.abs(at_start).max()]), Stop.SINGULAR)
    angle_rad = network.slack_angle_rad + solve(factors, at_start)
    history = np.array([np.abs(at_start).max(), np.abs(mismatch(angle_rad)).max()])
    voltage = np.exp(1j * angle_rad) * (network.kind != DEAD)
    return Attempt(voltage, history, Stop.CONVERGED, angle_rad)


def _factors(network: Network) -> Factors | None:
    entries = np.outer([1, -1, -1, 1], dc_susceptance(network))
    values = network.topology.assemble(entries, np.zeros(len(network.kind)))
    return factorise(network.topology.pattern, values, network.kind <= PV)
