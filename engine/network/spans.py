"""A balanced network seen as trees that hang from its slacks, for the methods that walk them."""

import numpy as np

from engine.arrays import Complexes
from engine.network.admittance import series_impedance, tap_ratios, two_ports
from engine.network.prepared import SLACK, Network, sum_by_place
from engine.network.tree import NONE, Forest, grow_forest


def forest_of(network: Network) -> Forest:
    """Its nodes are the buses in elimination order, and its edges the closed branches."""
    return network.memo.get(_grow, network)


def span_ports(network: Network, ports: Complexes) -> Complexes:
    """The branches' two-ports summed over each span: rows up-up, up-down, down-up, down-down."""
    forest = forest_of(network)
    is_used = forest.span_of_edge != NONE
    branch, span = np.flatnonzero(network.is_closed)[is_used], forest.span_of_edge[is_used]
    points_down = network.topology.from_place[branch] == forest.upstream[span]
    oriented = np.where(points_down, ports[:, branch], ports[::-1, branch])
    return np.stack([sum_by_place(span, row, len(forest.upstream)) for row in oriented])


def series_span_ports(network: Network) -> Complexes:
    """`span_ports` without line charging."""
    branches = network.branches
    impedance_pu, ratio = series_impedance(branches), tap_ratios(branches)
    return span_ports(
        network, two_ports(network.is_closed, impedance_pu, 0.0, ratio, branches.shift_deg)
    )


def _grow(network: Network) -> Forest:
    topology, is_closed = network.topology, network.is_closed
    ends = topology.from_place[is_closed], topology.to_place[is_closed]
    return grow_forest(len(network.kind), *ends, np.flatnonzero(network.kind == SLACK))
