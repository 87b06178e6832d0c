"""A minimum-degree elimination order of a graph, which also yields the fill of its factors."""

import numpy as np

from engine.arrays import Indices, Integers
from engine.linalg.kernel import kernel

_NONE = -1


@kernel
def minimum_degree(start: Indices, neighbour: Indices) -> tuple[Integers, Integers, Integers]:
    """Eliminate the node with the fewest neighbours, join those neighbours, and repeat.

    Takes a symmetric graph in CSR form, without self-loops. Returns the nodes in order, and in
    CSR form the neighbours that each had when it was eliminated.
    """
    size = len(start) - 1
    pool = np.empty(4 * len(neighbour) + 16, np.int64)
    first, degree, room = (
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    head, links = np.full(size + 1, _NONE), np.full((size, 2), _NONE)
    for slot in range(len(neighbour)):
        pool[slot] = neighbour[slot]
    used = len(neighbour)
    for node in range(size - 1, -1, -1):
        first[node] = start[node]
        degree[node] = room[node] = start[node + 1] - start[node]
        _push(head, links, node, degree[node])

    order, seen_by = np.empty(size, np.int64), np.full(size, _NONE)
    lowest = 0
    for step in range(size):
        while head[lowest] == _NONE:
            lowest += 1
        pivot = order[step] = head[lowest]
        _unlink(head, links, pivot, lowest)
        for offset in range(degree[pivot]):
            node = pool[first[pivot] + offset]
            _unlink(head, links, node, degree[node])
            needed = degree[node] + degree[pivot] - 2
            if needed > room[node]:
                pool = _relocated(pool, first[node], degree[node], used, 2 * needed)
                first[node], room[node] = used, 2 * needed
                used += 2 * needed
            degree[node] = _absorb(pool, first, degree, node, pivot, seen_by)
            _push(head, links, node, degree[node])
            lowest = min(lowest, degree[node])
    fill_start, fill = _gather(pool, first, degree, order)
    return order, fill_start, fill


@kernel
def _push(head: Integers, links: Integers, node: int, degree: int) -> None:
    """Put a node at the front of the doubly linked list of nodes of its degree."""
    links[node, 0], links[node, 1] = _NONE, head[degree]
    if head[degree] != _NONE:
        links[head[degree], 0] = node
    head[degree] = node


@kernel
def _unlink(head: Integers, links: Integers, node: int, degree: int) -> None:
    before, after = links[node, 0], links[node, 1]
    if before == _NONE:
        head[degree] = after
    else:
        links[before, 1] = after
    if after != _NONE:
        links[after, 0] = before


@kernel
def _relocated(pool: Integers, source: int, count: int, target: int, room: int) -> Integers:
    """Copy a neighbour list to the free end of the pool, growing the pool if it is full."""
    if target + room > len(pool):
        grown = np.empty(2 * (target + room), np.int64)
        for slot in range(target):
            grown[slot] = pool[slot]
        pool = grown
    for offset in range(count):
        pool[target + offset] = pool[source + offset]
    return pool


@kernel
def _absorb(
    pool: Integers, first: Integers, degree: Integers, node: int, pivot: int, seen_by: Integers
) -> int:
    """Replace the pivot, among a node's neighbours, by the pivot's own. Returns the new degree."""
    stamp = pivot * len(seen_by) + node
    seen_by[node] = seen_by[pivot] = stamp
    end = first[node]
    for source in (node, pivot):
        for slot in range(first[source], first[source] + degree[source]):
            other = pool[slot]
            if seen_by[other] != stamp:
                seen_by[other] = stamp
                pool[end] = other
                end += 1
    return int(end - first[node])


@kernel
def _gather(
    pool: Integers, first: Integers, degree: Integers, order: Integers
) -> tuple[Integers, Integers]:
    start = np.zeros(len(order) + 1, np.int64)
    for step in range(len(order)):
        start[step + 1] = start[step] + degree[order[step]]
    gathered = np.empty(start[-1], np.int64)
    for step in range(len(order)):
        for offset in range(degree[order[step]]):
            gathered[start[step] + offset] = pool[first[order[step]] + offset]
    return start, gathered
