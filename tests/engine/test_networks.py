"""Modelling conventions, on networks small enough to solve on paper."""

import math

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import engine
from engine.methods.registry import METHODS
from tests.support import AC_METHODS, two_buses

# 0.5 + j0.2 pu over j0.1: V⁴ − (1 − 2QX)·V² + X²(P² + Q²) = 0.
VM_PU = math.sqrt(0.48 + math.sqrt(0.48**2 - 0.0029))
VA_DEG = -math.degrees(math.asin(0.05 / VM_PU))
SENT_MVAR = 20 + 100 * 0.1 * 0.29 / VM_PU**2


@pytest.mark.parametrize("method", AC_METHODS)
@pytest.mark.parametrize(("slack", "far"), [(1, 2), (900_000_000_007, 0), ("Dam", "Old Town")])
def test_buses_keep_their_labels_and_order(method, slack, far):
    case = two_buses(
        buses={"bus": [far, slack], "type": ["pq", "slack"], "va_deg": [0, 30]},
        loads={"bus": [far], "p_mw": [50], "q_mvar": [20]},
        generators={"bus": [slack]},
        branches={"from_bus": [slack], "to_bus": [far], "x_pu": [0.1]},
    )
    buses = engine.solve(case, method).buses
    assert buses.bus.tolist() == [far, slack]
    assert_allclose(buses[["vm_pu", "va_deg"]], [[VM_PU, 30 + VA_DEG], [1, 30]])


def test_parallel_branches_share_by_admittance():
    branches = {
        "from_bus": [1, 2, 1],
        "to_bus": [2, 1, 2],
        "x_pu": [0.125, 0.5, 0.01],
        "in_service": [True, True, False],
    }
    result = engine.solve(two_buses(branches=branches))
    assert result.buses.vm_pu[1] == pytest.approx(VM_PU)
    assert_allclose(result.branches.p_from_mw, [40, -10, 0])


def test_generators_on_one_bus_share_by_their_ranges():
    generators = {
        "bus": [1, 1, 1],
        "p_mw": [0, 15, 99],
        "q_min_mvar": [0, 0, 0],
        "q_max_mvar": [30, 10, 50],
        "in_service": [True, True, False],
    }
    output = engine.solve(two_buses(generators=generators)).generators
    assert_allclose(output.p_mw, [35, 15, 0])
    assert_allclose(output.q_mvar, [0.75 * SENT_MVAR, 0.25 * SENT_MVAR, 0])


def test_conflicting_set_points_are_noted():
    result = engine.solve(two_buses(generators={"bus": [1, 1], "vm_pu": [1.0, 1.04]}))
    assert result.buses.vm_pu[0] == pytest.approx(1.04)
    assert "different set-points" in result.notes[0]


def test_a_pv_bus_without_a_running_generator_is_pq():
    case = two_buses(
        buses={"bus": [1, 2], "type": ["slack", "pv"]},
        generators={"bus": [1, 2], "in_service": [True, False]},
    )
    far = engine.solve(case).buses.iloc[1]
    assert (far.type, far.vm_pu) == ("pq", pytest.approx(VM_PU))


@pytest.mark.parametrize("method", METHODS)
def test_islands_with_a_slack_are_solved_and_the_rest_unserved(method):
    types = ["slack", "pq", "slack", "pq", "pv", "pq", "isolated"]
    case = engine.Case(
        buses={"bus": [1, 2, 3, 4, 5, 6, 7], "type": types},
        loads={"bus": [2, 4, 6, 7], "p_mw": [50, 30, 7, 2]},
        generators={"bus": [1, 3, 5], "p_mw": [0, 0, 7]},
        branches={"from_bus": [1, 3, 5, 2], "to_bus": [2, 4, 6, 7], "x_pu": [0.1] * 4},
    )
    result = engine.solve(case, method)
    assert result.unserved_mw == pytest.approx(9)
    assert result.buses.energised.tolist() == [True] * 4 + [False] * 3
    assert result.buses.vm_pu[4:].isna().all()
    assert_allclose(result.generators.p_mw, [50, 30, 0], atol=1e-5)
    assert_allclose(result.branches.p_from_mw, [50, 30, 0, 0], atol=1e-5)
    assert result.violations.empty


@pytest.mark.parametrize("method", METHODS)
def test_a_single_bus_needs_no_branch(method):
    case = two_buses(buses={"bus": [2], "type": ["slack"]}, generators={"bus": [2]}, branches=[])
    assert engine.solve(case, method).generators.p_mw[0] == pytest.approx(50)


def test_violations_name_the_element_the_value_and_the_limit():
    case = two_buses(
        buses={"bus": [1, 2], "type": ["slack", "pq"], "vm_min_pu": [1.0, 0.99]},
        generators={"bus": [1], "q_max_mvar": [10]},
        branches={"from_bus": [1], "to_bus": [2], "x_pu": [0.1], "rating_mva": [40]},
    )
    found = engine.solve(case).violations
    assert found[["kind", "side", "element", "limit", "row"]].to_numpy().tolist() == [
        ["voltage", "low", "bus 2", 0.99, 2],
        ["thermal", "high", "line 1–2", 100, 1],
        ["reactive", "high", "generator at bus 1", 10, 1],
    ]
    assert_allclose(found.value, [VM_PU, 100 * math.hypot(50, SENT_MVAR) / 40, SENT_MVAR])
    assert engine.solve(case, "dc").violations.kind.tolist() == ["thermal"]


def test_an_unrated_branch_has_no_loading():
    assert engine.solve(two_buses()).branches.loading_percent.isna().all()


def test_a_table_can_be_a_mapping_of_series():
    case = two_buses(shunts={"bus": pd.Series([2]), "b_mvar": pd.Series([1.5])})
    assert case.shunts.b_mvar.tolist() == [1.5]
