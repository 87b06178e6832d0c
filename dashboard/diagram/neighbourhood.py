"""The buses within a few branches of a chosen place in a large network."""

from dataclasses import dataclass

import numpy as np

from dashboard.diagram.layout import arranged, graph_of
from engine.arrays import Complexes, Integers

MOST_BUSES = 60


@dataclass(frozen=True)
class Neighbourhood:
    rows: Integers  # of the buses, nearest first
    points: Complexes
    left_out: int  # buses that are near enough, but for which there is no room


def neighbourhood(ends: Integers, bus_count: int, centres: list[int], depth: int) -> Neighbourhood:
    """Open branches count, so that switching one leaves the picture in place."""
    graph, found = graph_of(ends, bus_count), np.unique(centres)
    ring = found
    for _ in range(depth):
        ring = np.setdiff1d(graph[ring].indices, found)
        found = np.concatenate([found, ring])
    rows = found[:MOST_BUSES]
    inside = renumbered(ends, rows, bus_count)
    links = np.unique(np.sort(inside[(inside >= 0).all(axis=1)], axis=1), axis=0)
    points = arranged(len(rows), tuple(links.ravel().tolist()))
    return Neighbourhood(rows, points, len(found) - len(rows))


def renumbered(ends: Integers, rows: Integers, bus_count: int) -> Integers:
    """Each end's place among these rows, or -1."""
    place = np.full(bus_count, -1)
    place[rows] = np.arange(len(rows))
    return place[ends]
