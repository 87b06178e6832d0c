"""A feeder as engineers draw it: the longest path straight, and laterals on rows beside it."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from engine.arrays import Complexes


def tree_layout(graph: csr_array, root: int) -> Complexes:
    """Points on a grid of unit squares, with no branch crossing another."""
    children = _children_deepest_first(graph, root)
    points = np.zeros(len(children), complex)
    rows_taken = {side: np.zeros(len(children) + 1, int) for side in (1, -1)}
    # Far laterals go first, so that nearer ones pass outside them. The trunk's side is 0.
    waiting: list[tuple[int, int, tuple[int, ...]]] = [(root, 0, (0,))]
    while waiting:
        first, column, sides = waiting.pop()
        path = [first]
        while children[path[-1]]:
            path.append(children[path[-1]][0])
        columns = slice(column, column + len(path))
        row, side = 0, 0
        if first != root:
            row, _, side = min(
                (rows_taken[side][columns].max() + 1, rows_taken[side].sum(), side)
                for side in sides
            )
            rows_taken[side][columns] = row
        points[path] = np.arange(columns.start, columns.stop) + 1j * row * side
        for place, bus in enumerate(path, column):
            laterals = children[bus][1:]
            if len(laterals) == 1:
                waiting.append((laterals[0], place, (side,) if side else (1, -1)))
            elif len(laterals) == 2 and first == root:
                waiting += [(laterals[0], place, (-1,)), (laterals[1], place, (1,))]
            else:
                waiting += [(bus, place + 1, (side,) if side else (1, -1)) for bus in laterals]
    return points


def _children_deepest_first(graph: csr_array, root: int) -> list[list[int]]:
    order, parents = breadth_first_order(graph, root, directed=False)
    children: list[list[int]] = [[] for _ in order]
    depth = [0] * len(order)
    for bus in order[:0:-1].tolist():
        children[parents[bus]].append(bus)
        depth[parents[bus]] = max(depth[parents[bus]], depth[bus] + 1)
    return [sorted(buses, key=lambda bus: (-depth[bus], bus)) for buses in children]
