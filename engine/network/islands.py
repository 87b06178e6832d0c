"""Which buses are connected to a source."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.arrays import Integers

NO_SOURCE = -1


def feeding_source(
    size: int, from_node: Integers, to_node: Integers, sources: Integers
) -> Integers:
    """For each node, the first of `sources` in its island, or NO_SOURCE."""
    graph = sparse.csr_array((np.ones(len(from_node)), (from_node, to_node)), shape=(size, size))
    count, island = connected_components(graph, directed=False)
    source_of_island = np.full(count, NO_SOURCE)
    source_of_island[island[sources[::-1]]] = sources[::-1]
    source_of_node: Integers = source_of_island[island]
    return source_of_node
