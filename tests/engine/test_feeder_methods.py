"""What is particular to the tree-walking methods and to those that compensate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from engine.methods import general_decoupled, sweep, zbus
from engine.methods.method import Controls
from engine.methods.starts import flat_start
from engine.network.equations import equations_of
from engine.network.prepared import prepare
from engine.network.spans import forest_of
from engine.network.tree import NONE, grow_forest, split_laterals
from engine.solving import objection_to
from tests.engine.dense import admittance_matrix, voltage_pu
from tests.engine.networks import random_feeder, with_tables
from tests.engine.test_reactive_limits import rival_generators
from tests.support import reference_path, two_buses


def test_a_forest_merges_parallel_edges_and_cuts_loops():
    edges = [(0, 1), (2, 1), (1, 2), (1, 3), (3, 4), (4, 2), (5, 6), (0, 7)]
    forest = grow_forest(8, *np.array(edges).T, roots=np.array([0, 7]))
    spans = list(zip(forest.upstream.tolist(), forest.downstream.tolist(), strict=True))
    assert (forest.tree_size, forest.loop_count) == (4, 1)
    assert forest.span_of_edge[-2:].tolist() == [NONE, NONE]
    assert [set(spans[span]) for span in forest.span_of_edge[:-2]] == [*map(set, edges[:-2])]


def test_a_lateral_follows_the_longest_path_and_comes_after_its_parent():
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (0, 5)]
    forest = grow_forest(6, *np.array(edges).T, roots=np.array([0]))
    start, spans, parent = split_laterals(forest)
    paths = [path.tolist() for path in np.split(forest.downstream[spans], start[1:-1])]
    assert (paths, parent.tolist()) == ([[1, 3, 4], [5], [2]], [NONE, NONE, 0])


@pytest.mark.parametrize(
    ("name", "laterals", "loss_kw"),
    [("radial10", 1, 783.78), ("radial33", 4, 202.68), ("radial69", 8, 224.99)],
)
def test_fd_radial_solves_the_bundled_feeders_with_one_unknown_a_lateral(name, laterals, loss_kw):
    case = engine.load_case(name)
    result = engine.solve(case, "fd-radial")
    assert len(split_laterals(forest_of(prepare(case))).parent) == laterals
    assert result.iterations <= 20
    assert 1e3 * result.loss_mw == pytest.approx(loss_kw, abs=0.01)


def test_fd_radial_solves_the_94_bus_feeder():
    result = engine.solve(engine.load_case(reference_path("cases", "case94pi.m")), "fd-radial")
    assert result.converged and result.iterations <= 20


@pytest.mark.parametrize("method", ["fd-radial", "sweep", "zbus"])
@pytest.mark.parametrize("shift_deg", [30, -150])
def test_a_transformers_vector_group_only_turns_the_voltages(method, shift_deg):
    case = engine.load_case("radial33")
    branches = case.branches.to_frame()
    branches.loc[0, "shift_deg"] = shift_deg
    shifted = engine.solve(with_tables(case, branches=branches), method)
    expected = voltage_pu(engine.solve(case))[1:] * np.exp(-1j * np.radians(shift_deg))
    assert_allclose(voltage_pu(shifted)[1:], expected, 0, 1e-7)


@pytest.mark.parametrize("module", [sweep, zbus])
def test_the_iterates_are_the_textbooks(module):
    """Z-bus keeps shunts in its matrix; a compensated sweep treats them as currents."""
    case = with_tables(
        engine.load_case("radial33"),
        branches=engine.load_case("radial33").branches.to_frame().assign(in_service=True),
        shunts={"bus": [18], "b_mvar": [0.9]},
    )
    full, demand = admittance_matrix(case), np.zeros(33, complex)
    demand[case.loads.bus - 1] = (case.loads.p_mw + 1j * case.loads.q_mvar) / case.base_mva
    matrix = full if module is zbus else admittance_matrix(with_tables(case, shunts=[]))
    expected = np.ones(33, complex)
    for _ in range(2):
        current = -np.conj(demand / expected) - (full - matrix) @ expected
        expected[1:] = np.linalg.solve(matrix[1:, 1:], current[1:] - matrix[1:, 0])
    network = prepare(case)
    start = flat_start(case, network)
    attempt = module.iterate(network, equations_of(case, network), start, Controls(1e-12, 2))
    assert_allclose(attempt.voltage[network.topology.place], expected, 0, 1e-11)


@pytest.mark.parametrize(
    ("method", "module", "count"), [("fd-general", general_decoupled, 2), ("zbus", zbus, 1)]
)
def test_limits_and_new_loads_cause_no_new_factorisation(monkeypatch, method, module, count):
    engine.solve(two_buses(), method)
    calls, factorise = [], module.factorise
    monkeypatch.setattr(module, "factorise", lambda *given: calls.append(1) or factorise(*given))
    case = rival_generators()
    for loading in (case, case.scale_loads(1.1)):
        assert "max" in engine.solve(loading, method, q_limits=True).generators.at_q_limit.tolist()
    assert len(calls) == count


@pytest.mark.parametrize(
    ("method", "make_case", "words"),
    [
        ("fd-radial", lambda: engine.load_case("ieee30"), "has 12 loops"),
        ("fd-radial", lambda: random_feeder(0, pv_buses=2), "no PV buses"),
        ("sweep", lambda: engine.load_case("pegase1354"), "at most 200 loops"),
        ("zbus", lambda: engine.load_case("pegase1354"), "at most 200 PV buses"),
        ("fd-general", lambda: random_feeder(0, 1100, pv_buses=1001), "at most 1,000 PV buses"),
    ],
)
def test_an_unsuited_network_gets_its_reason(method, make_case, words):
    assert words in objection_to(make_case(), method)


@pytest.mark.parametrize("method", ["nr-rect", "fd-general", "fd-radial", "sweep", "zbus"])
def test_branches_that_cancel_are_reported_as_singular(method):
    branches = {"from_bus": [1, 1], "to_bus": [2, 2], "x_pu": [0.1, -0.1]}
    assert "singular" in engine.solve(two_buses(branches=branches), method).reason
