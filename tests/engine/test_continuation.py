import math

import numpy as np
import pandas as pd
import pytest

from engine import CaseError, load_case, solve, trace_pv_curve
from engine.linalg import block_lu
from engine.studies.continuation import tracer
from tests.support import REFERENCE, needs_reference, random_case, reference_path, two_buses

NOSES = REFERENCE / "solutions" / "continuation.csv"
ROWS = pd.read_csv(NOSES).to_dict("records") if NOSES.exists() else [{}]


def loaded(**more):
    return two_buses(loads={"bus": [2], "p_mw": [50], "q_mvar": [20], **more})


@needs_reference
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.get('case')}-{row.get('q_limits')}")
def test_noses_match_matpower(row):
    case = load_case(reference_path("cases", f"{row['case']}.m"))
    curve = trace_pv_curve(case, bool(row["q_limits"]))
    assert curve.max_load_factor == pytest.approx(row["max_load_factor"], abs=1e-5)
    assert curve.weakest_bus == row["weakest_bus"]
    assert curve.vm_at_nose_pu == pytest.approx(row["vm_at_nose"], abs=2e-4)


@pytest.mark.parametrize("has_block_lu", [True, False])
def test_two_buses_follow_the_closed_form_on_both_branches(has_block_lu, monkeypatch):
    if not has_block_lu:
        monkeypatch.setattr(block_lu, "solve_guarded", lambda *_: False)
    curve, p, q, x = trace_pv_curve(two_buses()), 0.5, 0.2, 0.1
    nose = 1 / (2 * x * (q + math.hypot(p, q)))
    assert curve.max_load_factor == pytest.approx(nose, abs=1e-7)
    assert curve.vm_at_nose_pu == pytest.approx(math.sqrt(0.5 - nose * q * x), abs=1e-6)
    assert curve.margin_mw == pytest.approx(50 * (nose - 1))
    assert curve.margin_percent == pytest.approx(100 * (nose - 1))
    factor, squared = curve.points["load_factor"].to_numpy(), curve.vm_pu[:, 1] ** 2
    residual = (squared + factor * q * x) ** 2 + (factor * p * x) ** 2 - squared
    assert np.abs(residual).max() < 1e-8
    assert (np.diff(squared) < 0).all()
    assert factor[-1] == pytest.approx(1)
    assert "lower branch came back" in curve.reason


def test_a_constant_current_load_keeps_to_its_own_curve():
    curve = trace_pv_curve(loaded(current_percent=[100]))
    factor, vm_pu = curve.points["load_factor"].to_numpy(), curve.vm_pu[:, 1]
    assert vm_pu == pytest.approx(np.sqrt(1 - (0.05 * factor) ** 2) - 0.02 * factor, abs=1e-6)


def test_a_constant_impedance_load_has_no_nose():
    curve = trace_pv_curve(loaded(impedance_percent=[100]))
    assert not curve.converged
    assert math.isnan(curve.max_load_factor)
    assert curve.reason.startswith("No nose was found")


def test_a_mixed_load_has_a_solution_up_to_its_nose_and_none_beyond():
    case = loaded(current_percent=[20], impedance_percent=[15])
    nose = trace_pv_curve(case).max_load_factor
    assert solve(case.scale_loads(nose * 0.9999)).converged
    assert not solve(case.scale_loads(nose * 1.0001), "auto").converged


def test_a_reactive_limit_can_be_the_nose():
    generators = {"bus": [1, 2], "q_max_mvar": [9999, 800], "q_min_mvar": [-9999, -800]}
    case = two_buses(
        buses={"bus": [1, 2], "type": ["slack", "pv"]},
        loads={"bus": [2], "p_mw": [100]},
        generators=generators,
    )
    # With both ends at 1 pu, Q = (1 − cos δ)/x and P = sin δ/x.
    corner = math.sqrt(1 - 0.2**2) / 0.1
    curve = trace_pv_curve(case, True, release_limits=True)
    assert curve.max_load_factor == pytest.approx(corner, abs=1e-7)
    assert curve.limiting_bus == 2
    assert curve.events[["bus", "event"]].to_numpy().tolist() == [[2, "at maximum"]]
    assert (curve.vm_pu[curve.nose + 1 :, 1] < 1).all()

    held = trace_pv_curve(case, True)
    assert held.max_load_factor == pytest.approx(math.sqrt(0.25 + 0.8) / 0.1, abs=1e-7)
    assert f"{corner:.4f}" in held.notes[0]


@pytest.mark.parametrize("q_limits", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_upper_branch_is_what_solve_finds(seed, q_limits):
    case = random_case(seed)
    curve = trace_pv_curve(case, q_limits, release_limits=True, buses=case.buses.bus)
    row = curve.nose // 2
    result = solve(case.scale_loads(curve.points["load_factor"][row]), "auto", q_limits=q_limits)
    assert curve.vm_pu[row] == pytest.approx(result.buses["vm_pu"].to_numpy(), abs=1e-5)
    assert curve.points["load_factor"].max() == curve.max_load_factor
    beyond = case.scale_loads(curve.max_load_factor * 1.001)
    assert not solve(beyond, q_limits=q_limits).converged


def test_only_the_chosen_load_grows():
    case = two_buses(loads={"bus": [1, 2], "p_mw": [150, 50]})
    curve = trace_pv_curve(case, buses=[2])
    assert (curve.max_load_factor, curve.margin_mw) == pytest.approx((10, 450))
    assert curve.margin_percent == pytest.approx(225)


def test_growth_toward_another_case_moves_only_its_injections():
    case = two_buses(loads={"bus": [2], "p_mw": [50]})
    target = {"loads": {"bus": [2], "p_mw": [150]}}
    curve = trace_pv_curve(case, toward=two_buses(**target))
    assert (curve.max_load_factor, curve.notes) == (pytest.approx(5.5), [])
    weaker = two_buses(**target, branches={"from_bus": [1], "to_bus": [2], "x_pu": [0.2]})
    curve = trace_pv_curve(case, toward=weaker)
    assert curve.max_load_factor == pytest.approx(5.5)
    assert "differs in its branches;" in curve.notes[0]


def test_a_dead_bus_is_neither_weakest_nor_counted():
    buses = {"bus": [1, 2, 3], "type": ["slack", "pq", "pq"]}
    curve = trace_pv_curve(two_buses(buses=buses, loads={"bus": [2, 3], "p_mw": [50, 7]}))
    assert (curve.weakest_bus, curve.margin_mw) == (2, pytest.approx(450))


def test_it_always_ends_and_says_why(monkeypatch):
    unsolvable = trace_pv_curve(two_buses().scale_loads(100), with_newton=True)
    assert unsolvable.reason.startswith("No solution was found")
    assert (unsolvable.weakest_bus, len(unsolvable.points)) == (None, 0)
    assert "Nothing" in trace_pv_curve(two_buses(), buses=[1]).reason
    assert "Nothing" in trace_pv_curve(two_buses(), toward=two_buses()).reason
    monkeypatch.setattr(tracer, "MAX_STEPS", 3)
    assert "after 3 steps" in trace_pv_curve(two_buses()).reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"buses": [9]}, "no bus"),
        ({"buses": 2}, "list of buses"),
        ({"toward": "ieee14"}, "needs a case"),
        ({"buses": [2], "toward": two_buses()}, "not both"),
    ],
)
def test_bad_growth_is_refused(options, message):
    with pytest.raises(CaseError, match=message):
        trace_pv_curve(two_buses(), **options)


def test_plain_newton_fails_past_the_nose_as_its_jacobian_turns_singular():
    done = []
    curve = trace_pv_curve(two_buses(), with_newton=True, progress=lambda f, _: done.append(f))
    trials = curve.newton
    assert trials.converged.tolist() == (trials.load_factor < curve.max_load_factor).tolist()
    factor, vm_pu = trials.load_factor[:-2], trials.vm_pu[:-2, 1]
    exact = [
        np.linalg.cond([[v**2 / 0.1 + 0.2 * f, -0.5 * f], [-0.5 * f, v**2 / 0.1 - 0.2 * f]], 1)
        for f, v in zip(factor, vm_pu, strict=True)
    ]
    assert trials.condition_number[:-2] == pytest.approx(exact, rel=1e-4)
    solved = [solve(two_buses().scale_loads(f)) for f in factor]
    assert trials.iterations[:-2].tolist() == [result.iterations for result in solved]
    assert done == sorted(done)
    assert 0 <= done[0] < done[-1] <= 1
