"""Bus positions. They come from the base case, so that buses stay put across scenarios."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from dashboard.diagram import plane
from dashboard.diagram.stress import stress_layout
from dashboard.diagram.tree import tree_layout
from engine.arrays import Array, Complexes, Integers
from engine.model.feeder import AnyCase

MOST_BUSES_IN_DETAIL = 400
_LANDSCAPE = 900 + 500j
_MOST_STRETCH = 2.6


def is_large(case: AnyCase) -> bool:
    """Too large for one diagram to show every bus with what hangs on it."""
    return len(case.buses) > MOST_BUSES_IN_DETAIL


def bus_positions(case: AnyCase, labels: Array) -> Integers:
    """The rows, from 0, of the buses with these numbers or names."""
    return np.asarray(pd.Index(case.buses.bus.astype(str)).get_indexer(labels.astype(str)), int)


def branch_ends(case: AnyCase) -> Integers:
    return np.column_stack([case.bus_positions["branches", end] for end in ("from_bus", "to_bus")])


def bus_points(base: AnyCase, case: AnyCase, size: complex) -> Complexes:
    """The buses of `case`, an edited `base`, in a box of this size centred on zero."""
    return _with_added_buses(boxed(_layout(base), size), case, size)


def boxed(points: Complexes, size: complex) -> Complexes:
    """A tall box gets the layout on its side."""
    return plane.fit(points * (-1j if size.imag > 1.15 * size.real else 1), size, _MOST_STRETCH)


@lru_cache(maxsize=32)
def _layout(case: AnyCase) -> Complexes:
    ends, root = branch_ends(case), int(next(iter(case.source_rows), 0))
    return _tree_or_mesh(len(case.buses), ends, ends[case.branches.in_service], root)


@lru_cache(maxsize=128)
def arranged(count: int, linked: tuple[int, ...]) -> Complexes:
    """Any small graph, given by the two ends of each link in turn."""
    ends = np.array(linked, int).reshape(-1, 2)
    return _tree_or_mesh(count, ends, ends, 0)


def _tree_or_mesh(count: int, ends: Integers, closed_ends: Integers, root: int) -> Complexes:
    closed = _joined(closed_ends, count, root)
    if len(closed) == count - 1:
        return tree_layout(graph_of(closed, count), root)
    links = _joined(ends, count, root)
    return stress_layout(graph_of(links, count), links, _LANDSCAPE, count <= MOST_BUSES_IN_DETAIL)


def graph_of(ends: Integers, count: int) -> csr_array:
    both_ways = np.concatenate([ends, ends[:, ::-1]]).astype(np.int32)
    return csr_array((np.ones(len(both_ways)), tuple(both_ways.T)), (count, count))


def _joined(ends: Integers, count: int, root: int) -> Integers:
    """Each linked pair once, and an unseen link from the root to every other island."""
    island = connected_components(graph_of(ends, count))[1]
    firsts = np.unique(island, return_index=True)[1]
    unseen = [(root, first) for first in firsts if island[first] != island[root]]
    links = np.concatenate([ends, np.array(unseen, int).reshape(-1, 2)])
    return np.unique(np.sort(links, axis=1), axis=0)


def _with_added_buses(points: Complexes, case: AnyCase, size: complex) -> Complexes:
    """A bus that a scenario adds takes the freest spot beside a neighbour."""
    if len(points) == len(case.buses):
        return points
    ends = branch_ends(case)
    gap = float(np.median(plane.nearest_gaps(points))) if len(points) > 1 else np.inf
    reach = min(gap, abs(size) / 10)
    around = reach * np.outer([1, 1.5], np.exp(2j * np.pi * np.arange(12) / 12)).ravel()
    for bus in range(len(points), len(case.buses)):
        linked = ends[(ends == bus).any(axis=1)]
        spots = points[min(linked.min(initial=bus), bus - 1)] + around
        points = np.append(points, spots[abs(spots[:, None] - points).min(axis=1).argmax()])
    return points
