"""A spanning forest of a graph and its laterals, on plain arrays of nodes and edges."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from engine.arrays import Flags, Integers

NONE = -1


class Forest(NamedTuple):
    """Trees grown from the roots. Parallel edges count as one *span* between two nodes.

    Span k runs from `upstream[k]` to `downstream[k]`. The first `tree_size` spans make the trees,
    each after the span that feeds it. Each of the rest closes a loop, or joins two trees.
    """

    upstream: Integers
    downstream: Integers
    tree_size: int
    span_of_edge: Integers  # NONE for an edge that no root reaches, or that joins two roots

    @property
    def loop_count(self) -> int:
        return len(self.upstream) - self.tree_size


class Laterals(NamedTuple):
    """The trees cut into paths that each end at a leaf. A parent comes before its sub-laterals."""

    start: Integers  # lateral k is spans[start[k] : start[k + 1]], from its head to its end
    spans: Integers
    parent: Integers  # NONE for a lateral that leaves a root


def grow_forest(size: int, from_node: Integers, to_node: Integers, roots: Integers) -> Forest:
    """Breadth first, so that every node hangs from its nearest root."""
    # One extra node above the roots turns the forest into a single search.
    tails, heads = np.r_[from_node, np.full(len(roots), size)], np.r_[to_node, roots]
    graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(size + 1, size + 1))
    order, above = breadth_first_order(graph, size, directed=False)
    fed = order[1:][above[order[1:]] != size].astype(np.int64)
    span_into = np.full(size, NONE)
    span_into[fed] = np.arange(len(fed))

    span_of_edge = np.full(len(from_node), NONE)
    for near, far in ((from_node, to_node), (to_node, from_node)):
        feeds = above[far] == near
        span_of_edge[feeds] = span_into[far[feeds]]
    touches_tree = (span_into[from_node] != NONE) | (span_into[to_node] != NONE)
    is_link = (span_of_edge == NONE) & touches_tree
    pairs = np.minimum(from_node, to_node) * size + np.maximum(from_node, to_node)
    links, link_of_edge = np.unique(pairs[is_link], return_inverse=True)
    span_of_edge[is_link] = len(fed) + link_of_edge
    upstream, downstream = np.r_[above[fed], links // size], np.r_[fed, links % size]
    return Forest(upstream, downstream, len(fed), span_of_edge)


def split_laterals(forest: Forest, may_continue: Flags | None = None) -> Laterals:
    """At a fork, a lateral carries on along the longest path; the other ways are sub-laterals.

    A span that is not marked in `may_continue` always begins a lateral.
    """
    upstream = forest.upstream[: forest.tree_size].tolist()
    downstream = forest.downstream[: forest.tree_size].tolist()
    height: dict[int, int] = {}
    onward: dict[int, int] = {}
    for span in reversed(range(forest.tree_size)):
        reach = height.get(downstream[span], 0) + 1
        if (may_continue is None or may_continue[span]) and reach >= height.get(upstream[span], 0):
            height[upstream[span]], onward[upstream[span]] = reach, span

    lateral_of: dict[int, int] = {}
    parent: list[int] = []
    for span, (near, far) in enumerate(zip(upstream, downstream, strict=True)):
        if near in lateral_of and onward.get(near) == span:
            lateral_of[far] = lateral_of[near]
        else:
            lateral_of[far] = len(parent)
            parent.append(lateral_of.get(near, NONE))
    lateral = np.array([lateral_of[node] for node in downstream], np.int64)
    start = np.r_[0, np.cumsum(np.bincount(lateral))]
    return Laterals(start, np.argsort(lateral, kind="stable"), np.array(parent, np.int64))
