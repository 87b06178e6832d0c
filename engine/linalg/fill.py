"""Where the entries of the factors live, and which of them each elimination step updates."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Indices, Integers
from engine.linalg.kernel import kernel
from engine.linalg.rows import find_entry

# A pivot's updates grow as the square of its neighbours. Beyond this many, they are searched
# for each time, so that a densely meshed network costs time but not memory.
MOST_LISTED_NEIGHBOURS = 64


class Fill(NamedTuple):
    """A *link* joins a node to a later one. It has an entry in L, and its mirror image in U."""

    start: Indices  # node k's links are start[k] to start[k + 1]
    later: Indices  # ascending for each node
    updates: Indices  # for each pair of a node's links in turn, the link that joins their far ends


def list_updates(start: Indices, later: Indices) -> Indices:
    links = np.diff(start).astype(np.int64)
    listed = np.flatnonzero(links <= MOST_LISTED_NEIGHBOURS)
    updates = np.empty((links * (links - 1) // 2)[listed].sum(), np.uint32)
    _find_updates(start, later, listed, updates)
    return updates


@kernel
def _find_updates(start: Indices, later: Indices, nodes: Integers, updates: Indices) -> None:
    count = 0
    for node in nodes:
        for link in range(start[node], start[node + 1]):
            for other in range(start[node], link):
                updates[count] = find_entry(start, later, later[other], later[link])
                count += 1


@kernel
def factor_slots(row_start: Indices, column: Indices, start: Indices, later: Indices) -> Indices:
    """Each matrix entry's place among the factors' entries: the diagonal, then L, then U."""
    size, slots = len(start) - 1, np.empty_like(column)
    for row in range(size):
        for entry in range(row_start[row], row_start[row + 1]):
            other = int(column[entry])
            if other == row:
                slots[entry] = row
            else:
                link = find_entry(start, later, min(row, other), max(row, other))
                slots[entry] = size + link + (len(later) if other > row else 0)
    return slots
