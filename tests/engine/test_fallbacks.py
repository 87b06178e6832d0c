"""Matrices that the kernels cannot factorise in their fixed order go to SuperLU."""

from unittest.mock import patch

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from engine.linalg import block_lu, scalar_lu
from engine.linalg.pattern import analyse, to_sparse
from tests.engine.dense import dc_solution, imbalance_mva
from tests.support import two_buses

FALLBACKS = [("nr", block_lu), ("fdxb", scalar_lu), ("fdbx", scalar_lu), ("dc", scalar_lu)]


def watching_superlu(module):
    return patch.object(module, "splu", wraps=module.splu)


def resonant_ring(capacitor_pu=-0.1):
    """A capacitor cancels the line at bus 2, which is eliminated first: its pivot is zero."""
    return engine.Case(
        buses={"bus": [2, 1, 3, 4], "type": ["pq", "slack", "pq", "pq"]},
        loads={"bus": [2, 3, 4], "p_mw": [5, 20, 10], "q_mvar": [1, 5, 2]},
        generators={"bus": [1]},
        branches={
            "from_bus": [1, 3, 2, 4],
            "to_bus": [3, 2, 4, 1],
            "x_pu": [0.1, 0.1, capacitor_pu, 0.2],
        },
    )


@pytest.mark.parametrize(("method", "module"), FALLBACKS)
def test_a_zero_pivot_falls_back_and_solves(method, module):
    case = resonant_ring()
    with watching_superlu(module) as superlu:
        result = engine.solve(case, method)
    assert superlu.called
    if result.is_approximation:
        assert_allclose(result.buses.va_deg, dc_solution(case)[0], 0, 1e-9)
    else:
        assert imbalance_mva(case, result) < 1e-5


def test_a_tiny_pivot_does_not_spoil_a_newton_step():
    with watching_superlu(block_lu) as superlu:
        result = engine.solve(resonant_ring(-0.1 - 3e-17))
    assert superlu.called
    exact = engine.solve(resonant_ring())
    assert_allclose(result.mismatch_history[:2], exact.mismatch_history[:2], 1e-9)
    assert_allclose(result.buses.vm_pu, exact.buses.vm_pu, 0, 1e-8)


@pytest.mark.parametrize(("method", "module"), FALLBACKS)
def test_an_ordinary_case_stays_on_the_fast_path(method, module):
    with watching_superlu(module) as superlu:
        assert engine.solve(engine.load_case("ieee300"), method).converged
    assert not superlu.called


@pytest.mark.parametrize("method", dict(FALLBACKS))
def test_a_singular_matrix_is_a_reason(method):
    case = two_buses(branches={"from_bus": [1, 1], "to_bus": [2, 2], "x_pu": [0.1, -0.1]})
    result = engine.solve(case, method)
    assert not result.converged
    assert "singular" in result.reason


def ring_pattern(size=9):
    return analyse(size, np.arange(size), np.roll(np.arange(size), 1)).pattern


def test_a_tiny_block_pivot_is_caught_by_the_residual():
    pattern, random = ring_pattern(), np.random.default_rng(1)
    blocks, rhs = random.normal(size=(len(pattern.column), 4)), random.normal(size=18)
    blocks[pattern.diagonal[0]] *= 1e-15
    factors, pairs = block_lu.allocate(pattern), rhs.view(complex)
    assert not block_lu.solve_guarded(pattern, blocks, factors, pairs, np.empty_like(pairs))
    expected = np.linalg.solve(block_lu.to_sparse_blocks(pattern, blocks).toarray(), rhs)
    assert_allclose(block_lu.solve_with_pivoting(pattern, blocks, pairs).view(float), expected)


@pytest.mark.parametrize("first_pivot", [0, 1e-15])
@pytest.mark.parametrize("seed", range(3))
def test_pivoted_factors_leave_held_unknowns_at_zero(seed, first_pivot):
    pattern, random = ring_pattern(), np.random.default_rng(seed)
    values, rhs = random.normal(size=len(pattern.column)), random.normal(size=9)
    values[pattern.diagonal[0]] = first_pivot
    is_free = np.arange(9) != 4
    with watching_superlu(scalar_lu) as superlu:
        x = scalar_lu.solve(scalar_lu.factorise(pattern, values, is_free), rhs)
    assert superlu.called
    free_part = to_sparse(pattern, values).toarray()[np.ix_(is_free, is_free)]
    assert_allclose(x[is_free], np.linalg.solve(free_part, rhs[is_free]))
    assert x[4] == 0
