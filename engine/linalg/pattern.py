"""The analysis done once a topology: the order of the nodes, and where every entry lives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Array, Indices, Integers
from engine.linalg.fill import Fill, factor_slots, list_updates
from engine.linalg.ordering import minimum_degree
from engine.linalg.rows import find_entries, sorted_rows


class Pattern(NamedTuple):
    """A structurally symmetric matrix, as CSR in elimination order, and the fill of its factors.

    A matrix on this pattern is just an array with one value for each entry of `column`.
    """

    start: Indices
    column: Indices
    diagonal: Indices
    factor_slot: Indices
    fill: Fill


@dataclass(frozen=True)
class Topology:
    """A pattern, with the maps from the caller's nodes and edges onto it."""

    pattern: Pattern
    order: Integers  # the caller's node at each place in the elimination order
    place: Integers  # the inverse of `order`
    from_place: Integers
    to_place: Integers
    edge_slots: Integers  # rows: from-from, from-to, to-from, to-to

    def assemble(self, edge_values: Array, diagonal_values: Array) -> Array:
        """A matrix from each edge's four entries (as in `edge_slots`) and a diagonal."""
        size, slots, entries = (
            len(self.pattern.column),
            self.edge_slots.ravel(),
            edge_values.ravel(),
        )
        values = np.bincount(slots, entries.real, size).astype(edge_values.dtype)
        if np.iscomplexobj(entries):
            values.imag = np.bincount(slots, entries.imag, size)
        values[self.pattern.diagonal] += diagonal_values
        return values


def analyse(size: int, from_node: Integers, to_node: Integers) -> Topology:
    """Order the graph with these edges. Parallel edges are fine; self-loops are not."""
    graph = sorted_rows(size, np.r_[from_node, to_node], np.r_[to_node, from_node])
    order, link_start, linked = minimum_degree(*graph)
    place = np.empty(size, np.int64)
    place[order] = nodes = np.arange(size)
    tail, head = place[from_node], place[to_node]

    rows, columns = np.concatenate([tail, head, nodes]), np.concatenate([head, tail, nodes])
    matrix = sorted_rows(size, rows, columns)
    from_to, to_from, diagonal = np.split(
        find_entries(*matrix, rows, columns), [len(tail), 2 * len(tail)]
    )
    edge_slots = np.stack([diagonal[tail], from_to, to_from, diagonal[head]])
    links = sorted_rows(size, np.repeat(nodes, np.diff(link_start)), place[linked])
    fill = Fill(*links, list_updates(*links))
    pattern = Pattern(*matrix, diagonal.astype(np.uint32), factor_slots(*matrix, *links), fill)
    return Topology(pattern, order, place, tail, head, edge_slots)


def to_sparse(pattern: Pattern, values: Array) -> sparse.csr_array:
    size = len(pattern.diagonal)
    indices = pattern.column.astype(np.int32), pattern.start.astype(np.int32)
    return sparse.csr_array((values, *indices), shape=(size, size), copy=True)
