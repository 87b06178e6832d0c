"""General-purpose fast decoupled power flow (Nanda and others).

B′ and B″ hold series elements only and span every bus but the slacks, so no change of a bus's kind
touches them. Shunts of every kind act through the mismatch, as constant-impedance loads.
"""

from functools import partial

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.scalar_lu import Factors, factorise, solve
from engine.methods.compensation import (
    Regulated,
    measure_responses,
    too_many_pv_buses,
)
from engine.methods.decoupled import Compensation, iterate_halves
from engine.methods.method import Attempt, Controls, Stop, stopped_at_start
from engine.network.admittance import nonzero_reactance, tap_ratios, two_ports
from engine.network.equations import Equations
from engine.network.prepared import PV, Network

# The dense matrix is inverted once for each set of PV buses, not at every iteration.
MOST_PV_BUSES = 1000


def objection(network: Network) -> str | None:
    return too_many_pv_buses(network, MOST_PV_BUSES)


def iterate(
    network: Network, equations: Equations, voltage: Complexes, controls: Controls
) -> Attempt:
    prepared = network.memo.get(_prepare, network)
    if prepared is None:
        return stopped_at_start(equations, voltage, Stop.SINGULAR)
    b_angle, b_magnitude, regulated = prepared
    if equations.kind is network.kind:
        compensation = network.memo.get(_invert, regulated)
    else:
        compensation = _invert(regulated.still_regulating(equations))
    if compensation is None:
        return stopped_at_start(equations, voltage, Stop.SINGULAR)
    return iterate_halves(equations, b_angle, b_magnitude, compensation, voltage, controls)


def series_matrix(network: Network, keep_resistance: bool) -> Floats:
    """A tap scales its branch's series arm; the shunt arms of its π equivalent are left out."""
    branches = network.branches
    impedance_pu: Complexes = branches.r_pu * keep_resistance + 1j * nonzero_reactance(branches)
    impedance_pu *= tap_ratios(branches)
    ports = two_ports(network.is_closed, impedance_pu, 0.0, 1.0, 0.0)
    return network.topology.assemble(-ports.imag, np.zeros(len(network.kind)))


def _prepare(network: Network) -> tuple[Factors, Factors, Regulated] | None:
    pattern, is_free = network.topology.pattern, network.kind <= PV
    b_angle = factorise(pattern, series_matrix(network, keep_resistance=True), is_free)
    b_magnitude = factorise(pattern, series_matrix(network, keep_resistance=False), is_free)
    if b_angle is None or b_magnitude is None:
        return None
    return b_angle, b_magnitude, measure_responses(network, partial(solve, b_magnitude), float)


def _invert(regulated: Regulated) -> Compensation | None:
    try:
        return Compensation(regulated.buses, np.linalg.inv(regulated.response))
    except np.linalg.LinAlgError:
        return None
