import pytest
from numpy.testing import assert_allclose

import engine
from engine.methods import reactive_limits
from tests.engine.dense import imbalance_mva
from tests.support import MESH_METHODS, two_buses


def rival_generators():
    """Both break a limit at first. Once bus 2 is held, bus 3 has no need to absorb so much."""
    return engine.Case(
        buses={"bus": [1, 2, 3], "type": ["slack", "pv", "pv"]},
        loads={"bus": [3], "p_mw": [20]},
        generators={
            "bus": [1, 2, 3],
            "vm_pu": [1, 1.05, 1],
            "q_min_mvar": [None, -5, -20],
            "q_max_mvar": [None, 5, 20],
        },
        branches={"from_bus": [1, 2], "to_bus": [2, 3], "x_pu": [0.1, 0.05]},
    )


@pytest.mark.parametrize("method", MESH_METHODS)
def test_a_bus_switches_back_when_it_can_regulate_again(method):
    case = rival_generators()
    assert engine.solve(case, method).violations.side.tolist() == ["high", "low"]
    result = engine.solve(case, method, q_limits=True)
    assert result.generators.at_q_limit.tolist() == ["", "max", ""]
    assert result.buses.type.tolist() == ["slack", "pq", "pv"]
    assert result.buses.vm_pu[2] == pytest.approx(1)
    assert result.generators.q_mvar[1] == pytest.approx(5, abs=1e-5)
    assert imbalance_mva(case, result) < 1e-5


def test_switching_back_is_bounded(monkeypatch):
    monkeypatch.setattr(reactive_limits, "MAX_RETURNS", 0)
    result = engine.solve(rival_generators(), q_limits=True)
    assert result.generators.at_q_limit.tolist() == ["", "max", "min"]


def test_the_limit_is_on_a_buss_total():
    case = two_buses(
        buses={"bus": [1, 2], "type": ["slack", "pv"]},
        generators={"bus": [1, 2, 2], "q_min_mvar": [None, -1, 0], "q_max_mvar": [None, 3, 9]},
    )
    assert_allclose(engine.solve(case, q_limits=True).generators.q_mvar[1:], [3, 9], 0, 1e-5)


def test_the_slack_is_reported_but_never_limited():
    result = engine.solve(two_buses(generators={"bus": [1], "q_max_mvar": [5]}), q_limits=True)
    assert result.buses.vm_pu[0] == pytest.approx(1)
    assert result.violations.kind.tolist() == ["reactive"]
    assert "slack is outside its reactive range" in result.notes[0]


def test_a_cap_counts_the_iterations_of_every_round():
    case = rival_generators()
    needed = engine.solve(case, q_limits=True).iterations
    assert engine.solve(case, q_limits=True, max_iterations=needed).converged
    assert not engine.solve(case, q_limits=True, max_iterations=needed - 1).converged
