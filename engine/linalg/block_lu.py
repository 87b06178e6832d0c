"""LU factorisation of a matrix of 2×2 blocks on a fixed pattern, with no pivot search.

A vector holds one complex number a node: its two real entries, as real and imaginary part.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Complexes, Floats
from engine.linalg.blocks import ZERO, apply, less_product, load, product, store
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern

SMALLEST_RELATIVE_PIVOT = 1e-12
LARGEST_RELATIVE_RESIDUAL = 1e-6


class BlockFactors(NamedTuple):
    """A = L·U, where U has a unit diagonal and L's diagonal is kept inverted."""

    lower: Floats
    inverse_diagonal: Floats
    upper: Floats
    row: Floats  # the row being eliminated, spread out; all zero between rows


@kernel
def allocate(pattern: Pattern) -> BlockFactors:
    size, fill = len(pattern.diagonal), len(pattern.lower_column)
    return BlockFactors(
        np.empty((fill, 4)), np.empty((size, 4)), np.empty((fill, 4)), np.zeros((size, 4))
    )


@kernel
def factorise(pattern: Pattern, matrix: Floats, factors: BlockFactors) -> bool:
    """False when a pivot is too small to trust."""
    lower, inverse_diagonal, upper, row = factors
    start, column, _, lower_start, lower_column, upper_start, upper_column = pattern
    stable = True
    for node in range(len(inverse_diagonal)):
        for slot in range(start[node], start[node + 1]):
            store(row, column[slot], load(matrix, slot))
        for slot in range(lower_start[node], lower_start[node + 1]):
            earlier = lower_column[slot]
            multiplier = load(row, earlier)
            store(lower, slot, multiplier)
            store(row, earlier, ZERO)
            for other in range(upper_start[earlier], upper_start[earlier + 1]):
                target = upper_column[other]
                store(row, target, less_product(load(row, target), multiplier, load(upper, other)))
        a, b, c, d = load(row, node)
        store(row, node, ZERO)
        determinant = a * d - b * c
        stable &= abs(determinant) > SMALLEST_RELATIVE_PIVOT * (abs(a * d) + abs(b * c))
        scale = 1.0 / determinant
        inverse = (d * scale, -b * scale, -c * scale, a * scale)
        store(inverse_diagonal, node, inverse)
        for slot in range(upper_start[node], upper_start[node + 1]):
            store(upper, slot, product(inverse, load(row, upper_column[slot])))
            store(row, upper_column[slot], ZERO)
    return stable


@kernel
def substitute(pattern: Pattern, factors: BlockFactors, rhs: Complexes, x: Complexes) -> None:
    lower, inverse_diagonal, upper, _ = factors
    _, _, _, lower_start, lower_column, upper_start, upper_column = pattern
    for node in range(len(x)):
        total = rhs[node]
        for slot in range(lower_start[node], lower_start[node + 1]):
            total -= apply(load(lower, slot), x[lower_column[slot]])
        x[node] = apply(load(inverse_diagonal, node), total)
    for node in range(len(x) - 1, -1, -1):
        total = x[node]
        for slot in range(upper_start[node], upper_start[node + 1]):
            total -= apply(load(upper, slot), x[upper_column[slot]])
        x[node] = total


@kernel
def is_accurate(pattern: Pattern, matrix: Floats, rhs: Complexes, x: Complexes) -> bool:
    start, column = pattern.start, pattern.column
    error = size = 0.0
    for node in range(len(x)):
        residual = rhs[node]
        size += abs(residual.real) + abs(residual.imag)
        for slot in range(start[node], start[node + 1]):
            residual -= apply(load(matrix, slot), x[column[slot]])
        error += abs(residual.real) + abs(residual.imag)
    return error <= LARGEST_RELATIVE_RESIDUAL * size


@kernel
def solve_guarded(
    pattern: Pattern, matrix: Floats, factors: BlockFactors, rhs: Complexes, x: Complexes
) -> bool:
    """Solve into `x`. False means that this matrix needs `solve_with_pivoting`."""
    if not factorise(pattern, matrix, factors):
        return False
    substitute(pattern, factors, rhs, x)
    return is_accurate(pattern, matrix, rhs, x)


def to_sparse_blocks(pattern: Pattern, matrix: Floats) -> sparse.csc_array:
    size = 2 * len(pattern.diagonal)
    indices = pattern.column.astype(np.int32), pattern.start.astype(np.int32)
    return sparse.bsr_array((matrix.reshape(-1, 2, 2), *indices), shape=(size, size)).tocsc()


def solve_with_pivoting(pattern: Pattern, matrix: Floats, rhs: Complexes) -> Complexes | None:
    """The same solve by SuperLU. None when the matrix is singular."""
    try:
        x: Floats = splu(to_sparse_blocks(pattern, matrix)).solve(rhs.view(np.float64))
    except RuntimeError:
        return None
    return x.view(np.complex128) if np.isfinite(x).all() else None
