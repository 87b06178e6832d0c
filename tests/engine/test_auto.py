import re

import numpy as np
import pandas as pd
import pytest

import engine
from engine.model.edits import SetCell, apply_edits
from tests.support import needs_reference, reference_names, reference_path, two_buses


def reference_case(name):
    return engine.load_case(reference_path(f"cases/{name}.m"))


def one_line(p_mw, x_pu=0.5, **buses):
    return engine.Case(
        buses={"bus": [1, 2], "type": ["slack", "pq"], **buses},
        generators={"bus": [1]},
        loads={"bus": [2], "p_mw": [p_mw]},
        branches={"from_bus": [1], "to_bus": [2], "x_pu": [x_pu]},
    )


@needs_reference
@pytest.mark.parametrize("name", reference_names("solutions", ".bus.csv"))
def test_auto_reaches_every_reference_solution_without_stored_voltages(name):
    result = engine.solve(reference_case(name), "auto", start="flat")
    expected = pd.read_csv(reference_path(f"solutions/{name}.bus.csv"))
    assert result.buses.vm_pu.to_numpy() == pytest.approx(expected.vm_pu, abs=1e-6)
    assert result.buses.va_deg.to_numpy() == pytest.approx(expected.va_deg, abs=1e-4)
    assert result.notes[0].startswith("Auto solved it by")


@needs_reference
@pytest.mark.parametrize(
    "name", ["case1888rte", "case6468rte", "case13659pegase", "case_ACTIVSg10k"]
)
def test_the_smart_start_solves_what_the_flat_one_cannot(name):
    case = reference_case(name)
    failed, smart = engine.solve(case), engine.solve(case, start="smart")
    assert (failed.converged, smart.converged) == (False, True)
    assert smart.iterations <= 7
    assert "solves it by Newton-Raphson from the smart start" in failed.notes[0]


@needs_reference
def test_a_near_zero_impedance_is_solved_and_disclosed():
    result = engine.solve(reference_case("case16am"), "auto")
    assert result.loss_mw == pytest.approx(0.5114, abs=1e-5)
    assert result.buses.vm_pu.min() == pytest.approx(0.969269, abs=1e-6)
    assert "near-zero impedance of line 1–2" in result.notes[-1]


@pytest.mark.parametrize("method", ["nr", "fdxb", "auto"])
def test_a_closed_switch_carries_its_flow_with_no_drop(method):
    result = engine.solve(one_line(80, x_pu=1e-13), method)
    assert result.branches.p_from_mw[0] == pytest.approx(80, abs=1e-5)
    assert result.buses.vm_pu[1] == pytest.approx(1, abs=1e-6)


@needs_reference
def test_the_low_voltage_solution_of_case2848rte_is_flagged():
    result = engine.solve(reference_case("case2848rte"))
    assert result.converged
    assert "low-voltage solution" in result.notes[0]


def test_auto_leaves_a_stored_low_voltage_solution_for_the_upper_one():
    # V⁴ − V² + (PX)² = 0, with PX = 0.4, has the roots √0.2 and √0.8.
    case = one_line(80, vm_pu=[1, 0.45], va_deg=[0, -63])
    lower, upper = (engine.solve(case, method, start="stored") for method in ("nr", "auto"))
    assert [lower.buses.vm_pu[1], upper.buses.vm_pu[1]] == pytest.approx(np.sqrt([0.2, 0.8]))
    assert "low-voltage solution" in lower.notes[0]
    assert "after trying Newton-Raphson from the given start" in upper.notes[0]


@pytest.mark.parametrize("method", ["nr", "gs", "auto"])
def test_an_overload_says_how_much_of_the_load_can_be_carried(method):
    # The line carries at most 1/(2X) = 100 MW.
    notes = engine.solve(one_line(160), method).notes
    percent = float(re.fullmatch(r"There is no solution beyond (.+) % of this load.", notes[0])[1])
    assert percent == pytest.approx(62.5, abs=0.15)
    assert "The mismatch was largest at bus 2." in notes


@pytest.mark.parametrize("q_limits", [False, True])
def test_the_share_that_is_named_does_solve(q_limits):
    case = engine.load_case("ieee30").scale_loads(5)
    note = engine.solve(case, q_limits=q_limits).notes[0]
    share = float(re.search(r"beyond (.+) %", note)[1]) / 100
    results = [
        engine.solve(case.scale_loads(f), "auto", q_limits=q_limits) for f in (share, share + 0.005)
    ]
    assert [result.converged for result in results] == [True, False]


def test_suspect_data_is_named():
    case = apply_edits(engine.load_case("ieee14"), [SetCell("branches", 8, "tap_ratio", 0.0978)])
    notes = engine.solve(case, max_iterations=2).notes
    assert "Suspect data: transformer 4–7 has a tap far from 1." in notes


@pytest.mark.parametrize("shift_deg", [150, -150, 180])
@pytest.mark.parametrize("cap", [2, 20], ids=["no solution", "false solution"])
@pytest.mark.parametrize("q_limits", [False, True])
def test_a_large_phase_shift_points_to_the_smart_start(shift_deg, cap, q_limits):
    plain = {"from_bus": 1, "to_bus": 2, "r_pu": 0.01, "x_pu": 0.1}
    case = two_buses(branches=[plain | {"shift_deg": shift_deg}])
    assert "smart start" in engine.solve(case, max_iterations=cap, q_limits=q_limits).notes[0]
    shifted, unshifted = (
        engine.solve(case, start="smart"),
        engine.solve(two_buses(branches=[plain])),
    )
    assert shifted.loss_mw == pytest.approx(unshifted.loss_mw)
