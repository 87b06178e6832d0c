"""A meshed network, with distances on the page close to distances in branches.

Pivot MDS (Brandes and Pich, 2006) gives the start, and stress majorisation (Gansner, Koren and
North, 2004) refines it; on a large network, against the pivots and near neighbours only.
"""

from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from dashboard.diagram import plane
from engine.arrays import Complexes, Floats, Integers

MOST_BUSES_IN_FULL = 150
PIVOTS = 50
_GOLDEN_ANGLE_RAD = np.pi * (3 - np.sqrt(5))
_SHARE_OF_EVEN_SPACING = 0.72


def stress_layout(graph: csr_array, ends: Integers, size: complex, is_even: bool) -> Complexes:
    """Points that fill a box of this size. Of several starts, the one that crosses least.

    `is_even` makes room around each bus, at the cost of the network's overall shape.
    """
    count = graph.shape[0]
    is_small = count <= MOST_BUSES_IN_FULL
    pivots, hops = _pivots(graph, count if is_small else PIVOTS)
    axes = _principal_axes(hops)
    # Twin buses start at one point, and would stay there.
    nudge = 0.05 * np.exp(1j * _GOLDEN_ANGLE_RAD * np.arange(count))
    layouts = []
    for across, up in combinations(range(min(4, count) if is_small else 2), 2):
        points = _majorise(axes[across] + 1j * axes[up] + nudge, graph, pivots, hops)
        points = plane.fit(_level(points), size)
        layouts.append(_spread(points, ends, size) if is_even else points)
    if len(layouts) == 1:
        return layouts[0]
    return min(layouts, key=lambda points: plane.crossings(points, ends))


def _pivots(graph: csr_array, count: int) -> tuple[Integers, Floats]:
    """Buses far from each other, and every bus's distance from each of them."""
    pivots, rows, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(shortest_path(graph, "D", unweighted=True, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _principal_axes(hops: Floats) -> Floats:
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(centred @ centred.T)[1][:, :-5:-1].T @ centred
    # An eigenvector's sign is arbitrary.
    axes *= np.where(axes @ np.sqrt(np.arange(hops.shape[1])) < 0, -1, 1)[:, None]
    return np.asarray(axes * hops.max() / np.ptp(axes[0]), float)


def _majorise(points: Complexes, graph: csr_array, pivots: Integers, hops: Floats) -> Complexes:
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0)
    bus = other = np.zeros(0, int)
    length = np.zeros(0)
    if len(pivots) < len(points):
        # A pivot stands for the buses around it.
        weights *= np.bincount(hops.argmin(axis=0))[:, None] / 4 * (hops > 2)
        bus, other = (graph + graph @ graph).nonzero()
        bus, other = bus[bus != other], other[bus != other]
        length = np.where(graph[bus, other] > 0, 1.0, 2.0)
    gather = csr_array((length**-2, (bus, np.arange(len(bus)))), (len(points), len(bus)))
    total, pulls = weights.sum(axis=0) + gather.sum(axis=1), weights * hops
    if len(pivots) < len(points):
        # Single precision is ample for a picture, and several times as quick.
        weights, pulls = weights.astype(np.float32), pulls.astype(np.float32)
    for _ in range(120 if len(pivots) == len(points) else 50):
        wanted = _toward_pivots(points, pivots, weights, pulls)
        wanted += gather @ (points[other] + length * plane.unit(points[bus] - points[other]))
        points = points + 0.9 * (wanted / total - points)
    return points


def _toward_pivots(
    points: Complexes, pivots: Integers, weights: Floats, pulls: Floats
) -> Complexes:
    """For each bus, the weighted sum of the places where the pivots would have it."""
    x, y = points.real.astype(weights.dtype), points.imag.astype(weights.dtype)
    pushes = pulls / (np.sqrt((x - x[pivots, None]) ** 2 + (y - y[pivots, None]) ** 2) + 1e-6)
    rest = weights - pushes
    held = np.einsum("p,pb->b", x[pivots], rest) + 1j * np.einsum("p,pb->b", y[pivots], rest)
    return np.asarray(held + points * pushes.sum(axis=0), complex)


def _level(points: Complexes) -> Complexes:
    """Turn the long axis to the horizontal, with the first bus at the top left."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    points = -points if points[0].real > 0 else points
    return points.conj() if points[0].imag < 0 else points


def _spread(points: Complexes, ends: Integers, size: complex) -> Complexes:
    """Push buses off each other and, where that is affordable, off branches that pass by."""
    gap = _SHARE_OF_EVEN_SPACING * np.sqrt(size.real * size.imag / len(points))
    is_small = len(points) <= MOST_BUSES_IN_FULL
    for step in range(60):
        first, second = plane.index_of(points).query_pairs(gap, output_type="ndarray").T
        apart = points[first] - points[second]
        push = 0.45 * (gap * plane.unit(apart) - apart)
        move = np.zeros_like(points)
        np.add.at(move, first, push)
        np.add.at(move, second, -push)
        if is_small and step >= 20:
            offsets = plane.offsets_from_branches(points, ends)
            branch, bus = np.nonzero(abs(offsets) < gap / 2)
            push = 0.3 * (gap / 2 * plane.unit(offsets[branch, bus]) - offsets[branch, bus])
            np.add.at(move, bus, push)
            np.add.at(move, ends[branch], -push[:, None] / 2)
        points = plane.fit(points + move, size)
    return points
