"""The path of each branch, and the free room around each bus."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dashboard.diagram import plane
from engine.arrays import Complexes, Flags, Integers

_DIRECTIONS = np.exp(1j * np.pi * (np.arange(16) / 8 - 0.5))  # straight down comes first
# In bus diameters: a symbol from its own bus, and the least from another symbol or bus.
_REACH, _FROM_SYMBOL, _FROM_BUS = 0.94, 0.75, 0.92


@dataclass(frozen=True)
class Routes:
    """Each branch is a parabola; `bow` leads from the middle of its chord to its own middle."""

    start: Complexes
    end: Complexes
    bow: Complexes

    @classmethod
    def between(
        cls, points: Complexes, ends: Integers, clearance: float, banks: Integers | None = None
    ) -> Self:
        """Straight, unless that would hide a parallel branch or run through a bus.

        Branches with the same number in `banks` share one path.
        """
        start, end = points[ends.T]
        pairs = np.sort(ends, axis=1)
        sideways = 1j * plane.unit(points[pairs[:, 1]] - points[pairs[:, 0]])
        bow = np.zeros(len(ends), complex)
        is_near = abs(plane.offsets_from_branches(points, ends)) < clearance
        for row in np.flatnonzero(is_near.any(axis=1)).tolist():
            others = np.delete(points, ends[row])
            bow[row] = _detour(start[row], end[row], sideways[row], others, clearance)
        parallel: dict[tuple[int, int], list[int]] = {}
        for row, (low, high) in enumerate(pairs.tolist()):
            parallel.setdefault((low, high), []).append(row)
        for rows in parallel.values():
            if len(rows) > 1:
                lanes = np.unique(rows if banks is None else banks[rows], return_inverse=True)[1]
                bow[rows] += (lanes - lanes.max() / 2) * 0.8 * clearance * sideways[rows]
        return cls(start, end, bow)

    def at(self, share: ArrayLike) -> Complexes:
        """The point so far along each branch."""
        along = np.asarray(share)
        chord = self.start + along * (self.end - self.start)
        return np.asarray(chord + 4 * along * (1 - along) * self.bow, complex)

    def heading(self, share: ArrayLike) -> Complexes:
        return plane.unit(self.end - self.start + 4 * (1 - 2 * np.asarray(share)) * self.bow)

    def polyline(self, rows: Integers) -> Complexes:
        """These branches as one line, with gaps between them."""
        shares = np.linspace(0, 1, 13)
        is_kept = np.ones((len(rows), len(shares) + 1), bool)
        is_kept[self.bow[rows] == 0, 1:-2] = False
        gaps = np.full(len(rows), complex(np.nan, np.nan))
        return np.column_stack([self.at(shares[:, None]).T[rows], gaps])[is_kept]


def _detour(
    start: complex, end: complex, sideways: complex, others: Complexes, clearance: float
) -> complex:
    """The smallest bow that clears the other buses, or failing that the one that comes closest."""
    bows = sideways * clearance * np.outer([0, 0.5, 1, 1.5, 2, 2.5, 3], [1, -1]).ravel()
    routes = Routes(np.array([start]), np.array([end]), bows)
    samples = routes.at(np.linspace(0, 1, 60)[:, None])
    room = abs(samples[..., None] - others).min(axis=(0, 2))
    return complex(bows[np.minimum(room, clearance).argmax()])


def free_directions(
    routes: Routes, ends: Integers, wanted: list[Flags], points: Complexes
) -> list[Complexes]:
    """For each kind of attachment, flagged by bus, the direction with the most room left.

    `points` are in bus diameters.
    """
    room = np.full((len(wanted[0]), len(_DIRECTIONS)), 1.3)
    for buses, leaving in zip(ends.T, (routes.heading(0.1), -routes.heading(0.9)), strict=True):
        np.minimum.at(room, buses, abs(_DIRECTIONS - leaving[:, None]))
    spots = points[:, None] + _REACH * _DIRECTIONS
    nearest = plane.index_of(points).query(spots[..., None].view(float))[0]
    overlap = (_FROM_BUS - nearest).clip(0)
    chosen = []
    for is_wanted in wanted:
        best = np.zeros(len(points), int)
        for bus in np.flatnonzero(is_wanted).tolist():
            best[bus] = (room[bus] - 6 * overlap[bus]).round(2).argmax()
            overlap = np.maximum(overlap, _FROM_SYMBOL - abs(spots - spots[bus, best[bus]]))
        chosen.append(_DIRECTIONS[best])
        taken = np.minimum(room, abs(_DIRECTIONS - chosen[-1][:, None]))
        room = np.where(is_wanted[:, None], taken, room)
    return chosen
