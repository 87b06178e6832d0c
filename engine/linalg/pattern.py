"""The analysis done once a topology: the order of the nodes, and where every entry lives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Array, Indices, Integers
from engine.linalg.ordering import minimum_degree


class Pattern(NamedTuple):
    """A structurally symmetric matrix and its two factors, as CSR, in elimination order.

    A matrix on this pattern is just an array with one value for each entry of `column`.
    """

    start: Indices
    column: Indices
    diagonal: Indices
    lower_start: Indices
    lower_column: Indices
    upper_start: Indices
    upper_column: Indices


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
    graph = _structure(size, np.r_[from_node, to_node], np.r_[to_node, from_node])
    order, fill_start, fill = minimum_degree(*_indices(graph))
    place = np.empty(size, np.int64)
    place[order] = nodes = np.arange(size)
    tail, head = place[from_node], place[to_node]

    matrix = _structure(size, np.r_[tail, head, nodes], np.r_[head, tail, nodes])
    keys = np.repeat(nodes, np.diff(matrix.indptr)) * size + matrix.indices
    diagonal = np.searchsorted(keys, nodes * size + nodes)
    edge_slots = np.stack(
        [
            diagonal[tail],
            np.searchsorted(keys, tail * size + head),
            np.searchsorted(keys, head * size + tail),
            diagonal[head],
        ]
    )
    upper = sparse.csr_array((np.ones(len(fill), bool), place[fill], fill_start), (size, size))
    lower = upper.T.tocsr()
    pattern = Pattern(
        *_indices(matrix), diagonal.astype(np.uint32), *_indices(lower), *_indices(lower.T.tocsr())
    )
    return Topology(pattern, order, place, tail, head, edge_slots)


def to_sparse(pattern: Pattern, values: Array) -> sparse.csr_array:
    size = len(pattern.diagonal)
    indices = pattern.column.astype(np.int32), pattern.start.astype(np.int32)
    return sparse.csr_array((values, *indices), shape=(size, size), copy=True)


def _structure(size: int, rows: Integers, columns: Integers) -> sparse.csr_array:
    matrix = sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(size, size))
    matrix.sum_duplicates()
    return matrix


def _indices(matrix: sparse.csr_array) -> tuple[Indices, Indices]:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
