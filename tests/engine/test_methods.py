"""Options, stopping, and what is particular to each method."""

import math

import pytest
from numpy.testing import assert_allclose

import engine
from tests.engine.dense import dc_solution, voltage_pu
from tests.support import AC_METHODS, MESH_METHODS, two_buses


def suited_case(method):
    return engine.load_case("ieee30" if method in MESH_METHODS else "radial33")


@pytest.mark.parametrize("method", AC_METHODS)
def test_the_history_runs_from_the_start_to_the_first_value_within_tolerance(method):
    result = engine.solve(two_buses(), method, tolerance=1e-6)
    history = result.mismatch_history
    assert len(history) == result.iterations + 1
    # `auto` replaces the flat start with the smart one.
    at_start = engine.solve(two_buses(), start="smart").mismatch_history[0]
    assert history[0] == pytest.approx(at_start if method == "auto" else 0.5)
    assert history[-1] < 1e-6 <= history[-2]


@pytest.mark.parametrize(("method", "count"), [("nr", 4), ("fdxb", 8), ("fdbx", 9), ("gs", 628)])
def test_ieee30_takes_as_many_iterations_as_in_matpower(method, count):
    result = engine.solve(engine.load_case("ieee30"), method)
    assert result.iterations == count
    assert result.loss_mw == pytest.approx(17.556948, abs=1e-4)


def test_a_stored_start_is_used_and_no_solve_is_remembered():
    case = engine.load_case("ieee30")
    starts = ["flat", "stored", "flat"]
    assert [engine.solve(case, start=start).iterations for start in starts] == [4, 2, 4]


def test_acceleration_speeds_gauss_seidel_to_the_same_answer():
    case = engine.load_case("ieee30")
    plain, accelerated = (engine.solve(case, "gs", acceleration=factor) for factor in (1, 1.6))
    assert accelerated.iterations < plain.iterations / 2
    assert_allclose(voltage_pu(accelerated), voltage_pu(plain), 0, 1e-6)


@pytest.mark.parametrize("name", ["ieee30", "ieee118", "ieee300"])
def test_dc_matches_a_dense_calculation(name):
    case = engine.load_case(name)
    result, (va_deg, flow_mw) = engine.solve(case, "dc"), dc_solution(case)
    assert result.is_approximation
    assert result.loss_mw == 0
    assert_allclose(result.buses.va_deg, va_deg, 0, 1e-8)
    assert_allclose(result.branches.p_from_mw, flow_mw, 0, 1e-6)


@pytest.mark.parametrize("method", AC_METHODS)
@pytest.mark.parametrize("q_limits", [False, True])
def test_an_impossible_load_gives_a_reason_and_no_figures(method, q_limits):
    result = engine.solve(suited_case(method).scale_loads(10), method, q_limits=q_limits)
    assert not result.converged
    assert "mismatch" in result.reason
    assert len(result.mismatch_history) == result.iterations + 1 > 1
    assert math.isnan(result.loss_mw)
    for table in (result.buses, result.branches, result.generators):
        assert table.select_dtypes("float").isna().all(axis=None)
    assert result.violations.empty


@pytest.mark.parametrize("method", AC_METHODS)
@pytest.mark.parametrize("cap", [0, 2])
def test_the_iteration_cap_holds(method, cap):
    result = engine.solve(suited_case(method), method, max_iterations=cap)
    assert (result.converged, result.iterations) == (False, cap)
    assert f"cap of {cap} iterations" in result.reason


def test_a_case_without_a_running_slack_is_not_a_solution():
    result = engine.solve(two_buses(generators={"bus": [1], "in_service": [False]}))
    assert (result.converged, result.unserved_mw) == (False, 50)
    assert "No slack bus" in result.reason


def test_every_bad_option_is_listed():
    with pytest.raises(engine.CaseError) as error:
        engine.solve(two_buses(), "magic", "warm", math.nan, -1, "yes", acceleration=2)
    named = [problem.cause.split()[0] for problem in error.value.problems]
    assert named == ["method", "start", "tolerance", "max_iterations", "q_limits", "acceleration"]
