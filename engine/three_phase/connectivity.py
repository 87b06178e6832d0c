"""Which phases of which buses are energised, and which of them have no path to ground.

A terminal is a phase of a bus, numbered 3·bus + phase.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from engine.arrays import Complexes, Flags, Floats, Integers
from engine.model.feeder import Feeder, phase_mask

GROUNDED = -1


def branch_terminals(feeder: Feeder) -> tuple[Integers, Flags]:
    """Each branch's six terminals, and which of them it uses when it is in service."""
    branches = feeder.branches
    ends = [feeder.bus_positions["branches", end][:, None] for end in ("from_bus", "to_bus")]
    terminals = np.hstack([3 * end + np.arange(3) for end in ends])
    is_used = np.hstack([phase_mask(branches.phases), phase_mask(branches.far_phases)])
    return terminals, is_used & branches.in_service[:, None]


def live_terminals(feeder: Feeder, terminals: Integers, is_used: Flags) -> Flags:
    """A transformer energises one side only when all of its other side is live."""
    group = _groups(feeder, terminals, is_used, [])
    is_live = np.zeros(group.max() + 1, bool)
    table = feeder.generators
    is_live[group[3 * feeder.source_rows[0] + np.arange(3)]] = table.in_service[
        table.type == "source"
    ]
    waiting = [
        [group[terminals[row, side][is_used[row, side]]] for side in (slice(3), slice(3, 6))]
        for row in np.flatnonzero(feeder.branches.is_transformer & feeder.branches.in_service)
    ]
    while True:
        still_waiting = []
        for near, far in waiting:
            if is_live[near].all() or is_live[far].all():
                is_live[near] = is_live[far] = True
            else:
                still_waiting.append([near, far])
        if len(still_waiting) == len(waiting):
            return np.asarray(is_live[group])
        waiting = still_waiting


def floating_sections(
    feeder: Feeder, terminals: Integers, is_used: Flags, ports: Complexes, is_live: Flags
) -> Integers:
    """For each terminal, the number of its floating section, or GROUNDED.

    A transformer's side grounds its section if raising all its phases together draws a current.
    """
    sides, grounding = [], [3 * feeder.source_rows[0] + np.arange(3)]
    for row in np.flatnonzero(feeder.branches.is_transformer & is_used.any(axis=1)):
        for side in (slice(3), slice(3, 6)):
            block = ports[row, side, side]
            sides.append(terminals[row, side][is_used[row, side]])
            if np.abs(block.sum(axis=1)).max() > 1e-9 * np.abs(block).max():
                grounding.append(sides[-1])
    group = _groups(feeder, terminals, is_used, sides)
    is_floating = is_live & ~np.isin(group, group[np.concatenate(grounding)])
    section = np.full(len(group), GROUNDED)
    section[is_floating] = np.unique(group[is_floating], return_inverse=True)[1]
    return section


def distances_km(feeder: Feeder) -> Floats:
    """From the source, along the shortest path of branches in service; NaN where there is none."""
    on, size = feeder.branches.in_service, len(feeder.buses)
    tail, head = (feeder.bus_positions["branches", end][on] for end in ("from_bus", "to_bus"))
    # The shortest of parallel branches; a length of zero would not count as an edge.
    lengths = feeder.branches.length_km[on] + 1e-12
    order = np.argsort(lengths)
    first = order[np.unique((tail * size + head)[order], return_index=True)[1]]
    graph = sparse.csr_array((lengths[first], (tail[first], head[first])), shape=(size, size))
    distance = dijkstra(graph, directed=False, indices=feeder.source_rows[0])
    return np.where(np.isfinite(distance), distance.round(9), np.nan)


def _groups(
    feeder: Feeder, terminals: Integers, is_used: Flags, joined: list[Integers]
) -> Integers:
    """Terminals that conductors connect, with each set in `joined` connected as well."""
    is_conductor = is_used[:, :3] & ~feeder.branches.is_transformer[:, None]
    tail = np.concatenate([terminals[:, :3][is_conductor], *(part[:-1] for part in joined)])
    head = np.concatenate([terminals[:, 3:][is_conductor], *(part[1:] for part in joined)])
    size = 3 * len(feeder.buses)
    graph = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1])
