"""LU factorisation of a matrix of 2×2 blocks on a fixed pattern, with no pivot search.

A vector holds one complex number a node: its two real entries, as real and imaginary part.
The factors are one array of blocks: the inverse of L's diagonal, the rest of L, then U, whose
diagonal is the identity.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Complexes, Floats
from engine.linalg.blocks import ZERO, Block, Slot, apply, less_product, load, product, store
from engine.linalg.elementwise import largest_magnitude
from engine.linalg.fill import MOST_LISTED_NEIGHBOURS, Fill
from engine.linalg.kernel import kernel
from engine.linalg.pattern import Pattern
from engine.linalg.rows import find_entry

SMALLEST_RELATIVE_PIVOT = 1e-12
LARGEST_RELATIVE_RESIDUAL = 1e-6
LARGEST_SAFE_MULTIPLIER = 1e4


@kernel
def allocate(pattern: Pattern) -> Floats:
    # Numba's own arrays are aligned to a block, so that none straddles two cache lines.
    return np.empty((len(pattern.diagonal) + 2 * len(pattern.fill.later), 4))


@kernel
def clear(factors: Floats) -> None:
    for slot in range(len(factors)):
        store(factors, slot, ZERO)


@kernel
def factorise(fill: Fill, factors: Floats) -> bool:
    """Turn a matrix, laid out as its factors, into them. False when a pivot is too small."""
    start, later, updates = fill
    diagonal, lower, upper = _parts(fill, factors)
    stable, update = True, np.uint64(0)
    for node in range(len(diagonal)):
        a, b, c, d = load(diagonal, node)
        determinant = a * d - b * c
        stable &= abs(determinant) > SMALLEST_RELATIVE_PIVOT * (abs(a * d) + abs(b * c))
        scale = 1.0 / determinant
        inverse = (d * scale, -b * scale, -c * scale, a * scale)
        store(diagonal, node, inverse)
        first, end = np.uint64(start[node]), np.uint64(start[node + 1])
        is_listed = end - first <= MOST_LISTED_NEIGHBOURS
        for link in range(first, end):
            left, right = load(lower, link), product(inverse, load(upper, link))
            store(upper, link, right)
            _subtract(diagonal, later[link], left, right)
            for other in range(first, link):
                if is_listed:
                    target = np.uint64(updates[update])
                    update += np.uint64(1)
                else:
                    target = np.uint64(find_entry(start, later, later[other], later[link]))
                _subtract(lower, target, left, load(upper, other))
                _subtract(upper, target, load(lower, other), right)
    return stable


@kernel
def substitute(fill: Fill, factors: Floats, rhs: Complexes, x: Complexes) -> None:
    start, later, _ = fill
    diagonal, lower, upper = _parts(fill, factors)
    for node in range(len(x)):
        x[node] = rhs[node]
    for node in range(len(x)):
        x[node] = known = apply(load(diagonal, node), x[node])
        for link in range(start[node], start[node + 1]):
            x[later[link]] -= apply(load(lower, link), known)
    for node in range(len(x) - 1, -1, -1):
        total = x[node]
        for link in range(start[node], start[node + 1]):
            total -= apply(load(upper, link), x[later[link]])
        x[node] = total


@kernel
def _parts(fill: Fill, factors: Floats) -> tuple[Floats, Floats, Floats]:
    size = len(fill.start) - 1
    middle = size + len(fill.later)
    return factors[:size], factors[size:middle], factors[middle:]


@kernel
def _subtract(blocks: Floats, slot: Slot, a: Block, b: Block) -> None:
    store(blocks, slot, less_product(load(blocks, slot), a, b))


@kernel
def has_grown(fill: Fill, factors: Floats) -> bool:
    """Whether elimination may have magnified rounding errors, so that a solve needs checking."""
    return largest_magnitude(_parts(fill, factors)[2].reshape(-1)) > LARGEST_SAFE_MULTIPLIER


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
    pattern: Pattern, matrix: Floats, factors: Floats, rhs: Complexes, x: Complexes
) -> bool:
    """Solve into `x`. False means that this matrix needs `solve_with_pivoting`."""
    clear(factors)
    for entry in range(len(pattern.column)):
        store(factors, pattern.factor_slot[entry], load(matrix, entry))
    if not factorise(pattern.fill, factors):
        return False
    substitute(pattern.fill, factors, rhs, x)
    return not has_grown(pattern.fill, factors) or is_accurate(pattern, matrix, rhs, x)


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
