"""Plane geometry. `ends` is always an array with a row of two bus positions a branch."""

from typing import Any

import numpy as np

from engine.arrays import Complexes, Floats, Integers


def unit(vectors: Complexes) -> Complexes:
    return np.asarray(vectors / np.maximum(abs(vectors), 1e-9), complex)


def index_of(points: Complexes) -> Any:
    from scipy.spatial import KDTree  # it would slow every start

    return KDTree(np.column_stack([points.real, points.imag]))


def nearest_gaps(points: Complexes) -> Floats:
    """How far each point is from its nearest neighbour."""
    index = index_of(points)
    return np.asarray(index.query(index.data, 2)[0])[:, 1]


def fit(points: Complexes, size: complex, most_stretch: float = np.inf) -> Complexes:
    """Fill a box centred on zero, stretching one axis at most so much more than the other."""
    parts = np.array([points.real, points.imag])
    parts -= (parts.max(axis=1, keepdims=True) + parts.min(axis=1, keepdims=True)) / 2
    scales = np.array([size.real, size.imag]) / np.maximum(np.ptp(parts, axis=1), 1e-6)
    x, y = parts * np.minimum(scales, scales.min() * most_stretch)[:, None]
    return np.asarray(x + 1j * y, complex)


def offsets_from_branches(points: Complexes, ends: Integers) -> Complexes:
    """For each branch and bus, the shortest way from the branch to the bus; far for its own."""
    start = points[ends[:, :1]]
    span = points[ends[:, 1:]] - start
    along = ((points - start) * span.conj()).real / np.maximum(abs(span) ** 2, 1e-9)
    offsets: Complexes = points - start - along.clip(0, 1) * span
    np.put_along_axis(offsets, ends, 1e9, axis=1)
    return offsets


def crossings(points: Complexes, ends: Integers) -> int:
    start, end = points[ends.T]
    across = (end - start).conj()[:, None]
    sides = [((tip - start[:, None]) * across).imag for tip in (start, end)]
    straddles = sides[0] * sides[1] < -1e-6
    return int((straddles & straddles.T).sum()) // 2
