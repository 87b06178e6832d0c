"""LU factors of a real or complex matrix that is factorised once and solved with many times."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array, Flags, Indices
from engine.linalg.block_lu import LARGEST_RELATIVE_RESIDUAL, SMALLEST_RELATIVE_PIVOT
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern, to_sparse


class Triangle(NamedTuple):
    """The off-diagonal entries of a factor, in the order in which substitution applies them."""

    row: Indices
    column: Indices
    value: Array


class Factors(NamedTuple):
    """L·D·U with unit triangles. The two orders differ only when SuperLU had to pivot."""

    row_order: Indices
    lower: Triangle
    inverse_diagonal: Array
    upper: Triangle
    column_place: Indices


def factorise(pattern: Pattern, values: Array, is_free: Flags) -> Factors | None:
    """Factorise the rows and columns marked free; the other unknowns always come out as zero.

    None when that matrix is singular.
    """
    rows = np.repeat(np.arange(len(is_free)), np.diff(pattern.start))
    values = np.where(is_free[rows] & is_free[pattern.column], values, 0)
    values[pattern.diagonal[~is_free]] = 1
    matrix = to_sparse(pattern, values)
    factors = _on_fixed_pattern(pattern, values)
    if factors is None or not _is_accurate(matrix, factors):
        factors = _with_pivoting(matrix)
    if factors is not None:
        factors.inverse_diagonal[~is_free[factors.row_order]] = 0
    return factors


@kernel
def substitute(factors: Factors, rhs: Array, work: Array, x: Array) -> None:
    """Solve into `x`, which may be `rhs` itself."""
    for place in range(len(work)):
        work[place] = rhs[factors.row_order[place]]
    _eliminate(factors.lower, work)
    for place in range(len(work)):
        work[place] *= factors.inverse_diagonal[place]
    _eliminate(factors.upper, work)
    for node in range(len(work)):
        x[node] = work[factors.column_place[node]]


def solve(factors: Factors, rhs: Array) -> Array:
    x = np.array(rhs, dtype=factors.inverse_diagonal.dtype)
    substitute(factors, x, np.empty_like(x), x)
    return x


@kernel
def _eliminate(triangle: Triangle, work: Array) -> None:
    # One flat loop: rows are so short that a loop for each would mostly mispredict its end.
    row, column, value = triangle
    for entry in range(len(value)):
        work[row[entry]] -= value[entry] * work[column[entry]]


@kernel
def _factorise(pattern: Pattern, values: Array, lower: Array, inverse: Array, upper: Array) -> bool:
    start, column, diagonal, lower_start, lower_column, upper_start, upper_column = pattern
    row = np.zeros_like(inverse)
    for node in range(len(inverse)):
        for slot in range(start[node], start[node + 1]):
            row[column[slot]] = values[slot]
        for slot in range(lower_start[node], lower_start[node + 1]):
            earlier = lower_column[slot]
            multiplier, row[earlier] = row[earlier], 0
            lower[slot] = multiplier * inverse[earlier]
            for other in range(upper_start[earlier], upper_start[earlier + 1]):
                row[upper_column[other]] -= multiplier * upper[other]
        pivot, row[node] = row[node], 0
        if not abs(pivot) > SMALLEST_RELATIVE_PIVOT * abs(values[diagonal[node]]):
            return False
        inverse[node] = 1 / pivot
        for slot in range(upper_start[node], upper_start[node + 1]):
            upper[slot], row[upper_column[slot]] = row[upper_column[slot]] * inverse[node], 0
    return True


def _on_fixed_pattern(pattern: Pattern, values: Array) -> Factors | None:
    size, fill = len(pattern.diagonal), len(pattern.lower_column)
    lower, inverse, upper = (np.empty(length, values.dtype) for length in (fill, size, fill))
    if not _factorise(pattern, values, lower, inverse, upper):
        return None
    identity = np.arange(size, dtype=np.uint32)
    return Factors(
        identity,
        _triangle(pattern.lower_start, pattern.lower_column, lower, 1),
        inverse,
        _triangle(pattern.upper_start, pattern.upper_column, upper, -1),
        identity,
    )


def _with_pivoting(matrix: sparse.csr_array) -> Factors | None:
    try:
        lu = splu(matrix.tocsc())
    except RuntimeError:
        return None
    inverse = 1 / lu.U.diagonal()
    lower = sparse.tril(lu.L, -1, "csr")
    upper = sparse.triu(sparse.diags_array(inverse) @ lu.U, 1, "csr")
    return Factors(
        np.argsort(lu.perm_r).astype(np.uint32),
        _triangle(lower.indptr, lower.indices, lower.data, 1),
        inverse,
        _triangle(upper.indptr, upper.indices, upper.data, -1),
        lu.perm_c.astype(np.uint32),
    )


def _triangle(start: Array, column: Array, value: Array, direction: int) -> Triangle:
    row = np.repeat(np.arange(len(start) - 1, dtype=np.uint32), np.diff(start))
    kept = np.flatnonzero(value)[::direction]
    return Triangle(row[kept], column[kept].astype(np.uint32), value[kept])


def _is_accurate(matrix: sparse.csr_array, factors: Factors) -> bool:
    rhs = matrix @ np.cos(np.arange(matrix.shape[0]))
    residual = matrix @ solve(factors, rhs) - rhs
    return bool(np.abs(residual).sum() <= LARGEST_RELATIVE_RESIDUAL * np.abs(rhs).sum())
