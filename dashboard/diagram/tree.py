"""A feeder as engineers draw it: the longest path straight, and laterals on rows beside it."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from engine.arrays import Complexes

_MOST_BUSES_TO_TIDY = 200


def tree_layout(graph: csr_array, root: int) -> Complexes:
    """Points on a grid of unit squares, with no branch crossing another."""
    children = _children_deepest_first(graph, root)
    swapped: set[int] = set()
    best = _placed(children, root, swapped)
    if len(children) <= _MOST_BUSES_TO_TIDY:
        # Fewer rows leave room for larger buses, and so for their names.
        junctions = [bus for bus in _path(children, root) if children[bus][1:]]
        for bus in junctions * 2:
            points = _placed(children, root, swapped ^ {bus})
            if _spread(points) < _spread(best):
                best, swapped = points, swapped ^ {bus}
    return best


def _spread(points: Complexes) -> tuple[float, float]:
    return float(np.ptp(points.imag)), float(abs(points.imag).sum())


def _path(children: list[list[int]], first: int) -> list[int]:
    path = [first]
    while children[path[-1]]:
        path.append(children[path[-1]][0])
    return path


def _placed(children: list[list[int]], root: int, swapped: set[int]) -> Complexes:
    """The trunk's laterals take the emptier side, except at the junctions in `swapped`."""
    points = np.zeros(len(children), complex)
    rows_taken = {side: np.zeros(len(children) + 1, int) for side in (1, -1)}

    def draw(first: int, column: int, side: int) -> None:
        waiting = [(first, column)]
        while waiting:
            first, column = waiting.pop()
            path = _path(children, first)
            columns = slice(column, column + len(path))
            rows_taken[side][columns] = row = rows_taken[side][columns].max() + 1
            points[path] = np.arange(columns.start, columns.stop) + 1j * row * side
            for place, bus in enumerate(path, column):
                laterals = children[bus][1:]
                waiting += [(lateral, place + (len(laterals) > 1)) for lateral in laterals]

    trunk = _path(children, root)
    points[trunk] = np.arange(len(trunk))
    # Far laterals go first, so that nearer ones pass outside them.
    for place, bus in reversed(list(enumerate(trunk))):
        if laterals := children[bus][1:]:
            reach = slice(place, place + len(_path(children, laterals[0])))
            side = min((rows[reach].max(), rows.sum(), side) for side, rows in rows_taken.items())[
                2
            ]
            for turn, lateral in enumerate(laterals, bus in swapped):
                draw(lateral, place + (len(laterals) > 2), side * (-1) ** turn)
    return points


def _children_deepest_first(graph: csr_array, root: int) -> list[list[int]]:
    order, parents = breadth_first_order(graph, root, directed=False)
    children: list[list[int]] = [[] for _ in order]
    depth = [0] * len(order)
    for bus in order[:0:-1].tolist():
        children[parents[bus]].append(bus)
        depth[parents[bus]] = max(depth[parents[bus]], depth[bus] + 1)
    return [sorted(buses, key=lambda bus: (-depth[bus], bus)) for buses in children]
