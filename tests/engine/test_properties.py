"""What must hold on any network."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import engine
from tests.engine.dense import dc_solution, imbalance_mva, voltage_pu
from tests.support import MESH_METHODS, random_case

cases = st.builds(random_case, seed=st.integers(0, 10**6), size=st.integers(2, 25))


@given(cases, st.booleans())
def test_power_balances_at_every_bus_and_overall(case, q_limits):
    result = engine.solve(case, q_limits=q_limits)
    assert imbalance_mva(case, result) < 1e-5
    vm_pu = result.buses.set_index("bus").vm_pu[case.shunts.bus].to_numpy()
    used_mw = case.loads.p_mw.sum() + case.shunts.g_mw @ vm_pu**2 + result.loss_mw
    assert result.generators.p_mw.sum() == pytest.approx(used_mw, abs=1e-4)


@pytest.mark.parametrize("method", [method for method in MESH_METHODS if method != "nr"])
@given(case=cases, q_limits=st.booleans())
def test_every_method_for_meshes_agrees_with_newton(method, case, q_limits):
    newton, other = (engine.solve(case, key, q_limits=q_limits) for key in ("nr", method))
    assert newton.converged and other.converged
    assert_allclose(voltage_pu(other), voltage_pu(newton), 0, 1e-6)


@given(cases)
def test_a_limited_generator_holds_its_voltage_or_sits_at_the_right_limit(case):
    result = engine.solve(case, q_limits=True)
    output, buses = result.generators, result.buses.set_index("bus").loc[case.generators.bus]
    is_limited = buses.type.to_numpy() != "slack"
    excess_pu = buses.vm_pu.to_numpy() - case.generators.vm_pu
    assert output.q_mvar.between(output.q_min_mvar - 1e-4, output.q_max_mvar + 1e-4)[
        is_limited
    ].all()
    assert np.all((excess_pu > -1e-7) | np.isclose(output.q_mvar, output.q_max_mvar))
    assert np.all((excess_pu < 1e-7) | np.isclose(output.q_mvar, output.q_min_mvar))


@given(cases)
def test_dc_matches_a_dense_calculation(case):
    result, (va_deg, flow_mw) = engine.solve(case, "dc"), dc_solution(case)
    assert_allclose(result.buses.va_deg, va_deg, 0, 1e-8)
    assert_allclose(result.branches.p_from_mw, flow_mw, 0, 1e-7)
