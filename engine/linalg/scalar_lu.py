"""LU factors of a real or complex matrix that is factorised once and solved with many times."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array, Flags, Indices, Integers
from engine.linalg.block_lu import LARGEST_RELATIVE_RESIDUAL, SMALLEST_RELATIVE_PIVOT
from engine.linalg.fill import Fill
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern, to_sparse
from engine.linalg.rows import counting_order, find_entry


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
def _factorise(fill: Fill, diagonal: Array, lower: Array, upper: Array) -> bool:
    """In place, leaving the diagonal inverted. False when a pivot is too small."""
    start, later, _ = fill
    smallest_pivot = SMALLEST_RELATIVE_PIVOT * np.abs(diagonal)
    for node in range(len(diagonal)):
        if not abs(diagonal[node]) > smallest_pivot[node]:
            return False
        diagonal[node] = 1 / diagonal[node]
        for link in range(start[node], start[node + 1]):
            upper[link] *= diagonal[node]
            diagonal[later[link]] -= lower[link] * upper[link]
            for other in range(start[node], link):
                target = find_entry(start, later, later[other], later[link])
                lower[target] -= lower[link] * upper[other]
                upper[target] -= lower[other] * upper[link]
        for link in range(start[node], start[node + 1]):
            lower[link] *= diagonal[node]
    return True


def _on_fixed_pattern(pattern: Pattern, values: Array) -> Factors | None:
    size, (start, later, _) = len(pattern.diagonal), pattern.fill
    entries = np.zeros(size + 2 * len(later), values.dtype)
    entries[pattern.factor_slot] = values
    diagonal, lower, upper = np.split(entries, [size, size + len(later)])
    if not _factorise(pattern.fill, diagonal, lower, upper):
        return None
    identity = np.arange(size, dtype=np.uint32)
    earlier = np.repeat(identity, np.diff(start))
    return Factors(
        identity,
        _triangle(later, earlier, lower, size),
        diagonal,
        _triangle(earlier[::-1], later[::-1], upper[::-1], size),
        identity,
    )


def _with_pivoting(matrix: sparse.csr_array) -> Factors | None:
    try:
        lu = splu(matrix.tocsc())
    except RuntimeError:
        return None
    inverse = 1 / lu.U.diagonal()
    lower = sparse.tril(lu.L, -1, "csr").tocoo()
    upper = sparse.triu(sparse.diags_array(inverse) @ lu.U, 1, "csr").tocoo()
    return Factors(
        np.argsort(lu.perm_r).astype(np.uint32),
        _triangle(lower.row, lower.col, lower.data, len(inverse)),
        inverse,
        _triangle(upper.row[::-1], upper.col[::-1], upper.data[::-1], len(inverse)),
        lu.perm_c.astype(np.uint32),
    )


def _triangle(row: Array, column: Array, value: Array, size: int) -> Triangle:
    """From entries in a valid order, to one in which few wait for the entry before them."""
    kept = np.flatnonzero(value)
    row, column = row[kept].astype(np.uint32), column[kept].astype(np.uint32)
    order, _ = counting_order(size, _depths(row, column, size), np.arange(len(kept)))
    return Triangle(row[order], column[order], value[kept[order]])


@kernel
def _depths(row: Indices, column: Indices, size: int) -> Integers:
    """For each entry, the length of the longest chain of entries that it has to wait for."""
    node_depth, depths = np.zeros(size, np.int64), np.empty(len(row), np.int64)
    for entry in range(len(row)):
        depths[entry] = node_depth[column[entry]]
        node_depth[row[entry]] = max(node_depth[row[entry]], depths[entry] + 1)
    return depths


def _is_accurate(matrix: sparse.csr_array, factors: Factors) -> bool:
    rhs = matrix @ np.cos(np.arange(matrix.shape[0]))
    residual = matrix @ solve(factors, rhs) - rhs
    return bool(np.abs(residual).sum() <= LARGEST_RELATIVE_RESIDUAL * np.abs(rhs).sum())
