"""A start that is already close to the operating point, from two linear solves."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.pattern import to_sparse
from engine.linalg.scalar_lu import factorise, solve
from engine.methods.dc import dc_angles
from engine.network.equations import Equations, scheduled_power
from engine.network.prepared import DEAD, PQ, Network

# A surplus beyond this share of the load is not losses: the slack really will take it.
LARGEST_LOSS_SHARE = 0.1


def smart_voltage(network: Network, equations: Equations) -> Complexes:
    angle_rad = dc_angles(network, _injections_with_losses(network, equations))
    if angle_rad is None:
        angle_rad = network.slack_angle_rad
    voltage: Complexes = _interpolated_magnitudes(network, equations) * np.exp(1j * angle_rad)
    return voltage


def _injections_with_losses(network: Network, equations: Equations) -> Floats:
    """Scheduled generation includes the losses. Left over, they would all flow to the slack."""
    scheduled = np.empty(len(network.kind), np.complex128)
    scheduled_power(equations, np.ones_like(scheduled), scheduled)
    is_live = network.kind != DEAD
    injection_pu = scheduled.real * is_live
    load_pu = np.maximum(network.generation_pu.real - injection_pu, 0)
    island = np.where(is_live, network.feeding_slack, 0)
    surplus_pu = np.bincount(island, injection_pu - network.shunt_pu.real * is_live)
    total_load_pu = np.maximum(np.bincount(island, load_pu), 1e-12)
    loss_share = np.clip(surplus_pu / total_load_pu, 0, LARGEST_LOSS_SHARE)
    with_losses: Floats = injection_pu - load_pu * loss_share[island]
    return with_losses


def _interpolated_magnitudes(network: Network, equations: Equations) -> Floats:
    """Each PQ bus at the mean of its neighbours, weighted by admittance."""
    topology, is_free = network.topology, equations.kind == PQ
    weights = np.outer([1, -1, -1, 1], np.abs(network.two_ports[1]))
    laplacian = topology.assemble(weights, np.zeros(len(is_free)))
    factors = factorise(topology.pattern, laplacian, is_free)
    if factors is None:
        return network.setpoint_pu
    imbalance = to_sparse(topology.pattern, laplacian) @ network.setpoint_pu
    magnitudes: Floats = network.setpoint_pu - solve(factors, imbalance)
    return magnitudes
