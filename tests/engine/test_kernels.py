"""The hand-vectorised kernels against NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.linalg import block_lu, scalar_lu
from engine.linalg.elementwise import SERIES_REACH_RAD, largest_magnitude
from engine.linalg.fill import MOST_LISTED_NEIGHBOURS
from engine.linalg.pattern import analyse, to_sparse
from engine.methods.decoupled import turn
from engine.methods.newton import take_step


@pytest.mark.parametrize("reach_rad", [1e-9, 0.999 * SERIES_REACH_RAD, 40.0])
def test_steps_turn_voltages_exactly(reach_rad):
    angle_rad = np.linspace(-reach_rad, reach_rad, 101)
    stepped, turned = np.ones((2, 101), complex)
    take_step(stepped, angle_rad + 0.25j)
    turn(turned, angle_rad)
    assert_allclose(stepped, 1.25 * np.exp(1j * angle_rad), 0, 1e-15)
    assert_allclose(turned, np.exp(1j * angle_rad), 0, 1e-15)


@pytest.mark.parametrize("odd", [-7.5, np.inf, -np.inf, np.nan, -np.nan])
def test_the_largest_magnitude_misses_nothing(odd):
    for position in range(37):
        values = np.linspace(-3, 2, 37)
        values[position] = odd
        assert largest_magnitude(values) == (7.5 if np.isfinite(odd) else np.inf)


@pytest.mark.parametrize("edge_count", [0, 200, 4000])
def test_factors_solve_sparse_and_densely_meshed_graphs(edge_count):
    random, size = np.random.default_rng(edge_count), 120
    tail = random.integers(size, size=edge_count)
    pattern = analyse(size, tail, (tail + random.integers(1, size, edge_count)) % size).pattern
    assert (np.diff(pattern.fill.start).max() > MOST_LISTED_NEIGHBOURS) == (edge_count == 4000)
    blocks, rhs = random.normal(size=(len(pattern.column), 4)), random.normal(size=2 * size)
    blocks[pattern.diagonal] += (40, 0, 0, 40)
    x = np.empty(size, complex)
    assert block_lu.solve_guarded(pattern, blocks, block_lu.allocate(pattern), rhs.view(complex), x)
    assert_allclose(block_lu.to_sparse_blocks(pattern, blocks) @ x.view(float), rhs, 0, 1e-11)
    factors = scalar_lu.factorise(pattern, blocks[:, 0], np.ones(size, bool))
    solved = to_sparse(pattern, blocks[:, 0]) @ scalar_lu.solve(factors, rhs[:size])
    assert_allclose(solved, rhs[:size], 0, 1e-11)
    assert np.array_equal(factors.row_order, np.arange(size))
