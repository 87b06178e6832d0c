"""For each edge of a graph, the nodes that no source would reach without it."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Integers
from engine.linalg.kernel import kernel


class Cuts(NamedTuple):
    """Without edge k, `nodes[first[k] : end[k]]` are cut off."""

    nodes: Integers
    first: Integers
    end: Integers


def find_cuts(size: int, from_node: Integers, to_node: Integers, sources: Integers) -> Cuts:
    # One extra node joins the sources, so that a path to any of them is a path to it.
    tails, heads = np.r_[from_node, np.full(len(sources), size)], np.r_[to_node, sources]
    near, far = np.r_[tails, heads], np.r_[heads, tails]
    order = np.argsort(near, kind="stable")
    start = np.searchsorted(near[order], np.arange(size + 2))
    nodes, first, end = _search(start, far[order], order % len(tails), len(tails))
    return Cuts(nodes, first[: len(from_node)], end[: len(from_node)])


@kernel
def _search(
    start: Integers, neighbour: Integers, edge: Integers, edge_count: int
) -> tuple[Integers, Integers, Integers]:
    """Tarjan's depth-first search from the last node. A subtree's nodes are visited in a row."""
    size = len(start) - 1
    first, end = np.zeros(edge_count, np.int64), np.zeros(edge_count, np.int64)
    nodes, visit, reach = np.empty(size, np.int64), np.full(size, -1), np.zeros(size, np.int64)
    parent, entered_by, cursor = np.full(size, -1), np.full(size, -1), start.copy()
    node = nodes[0] = size - 1
    visit[node], count = 0, 1
    while node >= 0:
        if cursor[node] < start[node + 1]:
            other, along = neighbour[cursor[node]], edge[cursor[node]]
            cursor[node] += 1
            if visit[other] < 0:
                parent[other], entered_by[other], nodes[count] = node, along, other
                visit[other] = reach[other] = count
                node, count = other, count + 1
            elif along != entered_by[node]:
                reach[node] = min(reach[node], visit[other])
            continue
        if parent[node] >= 0:
            reach[parent[node]] = min(reach[parent[node]], reach[node])
            if reach[node] == visit[node]:
                first[entered_by[node]], end[entered_by[node]] = visit[node], count
        node = parent[node]
    return nodes[:count], first, end
