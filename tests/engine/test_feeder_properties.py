"""What must hold on any three-phase feeder."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from engine.model.edits import AddRow, SetCell, apply_edits
from engine.model.feeder_elements import WINDINGS
from engine.solving import objection_to
from tests.engine.feeders import (
    METHODS,
    assert_power_balances,
    balanced_twins,
    meaningful_pu,
    node_kv,
    phasors,
    random_feeder,
    random_tables,
    rows_of,
    with_transformer,
)

GROUNDING = {("grounded-wye", "grounded-wye"), ("delta", "grounded-wye")}
FLOWS = ["p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"]


def solve(case, method="nr"):
    return engine.solve(case, method, tolerance=2e-9)


def assert_balanced_and_agreed(feeder, methods):
    results = [solve(feeder, method) for method in methods]
    for result in results:
        assert_power_balances(feeder, result)
        assert_allclose(meaningful_pu(result), meaningful_pu(results[0]), atol=1e-7, rtol=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_a_balanced_feeder_gives_the_balanced_answer(seed, method):
    case, feeder = balanced_twins(seed)
    expected, result = solve(case), solve(feeder, method)
    rotations = np.exp(-2j * np.pi / 3 * np.arange(3))
    voltages = np.outer(phasors(expected.buses), rotations).ravel()
    assert_allclose(phasors(result.buses), voltages, atol=1e-7, rtol=0)
    assert_allclose(result.branches[FLOWS], expected.branches[FLOWS], atol=1e-6, rtol=0)
    powers = ["p_mw", "q_mvar"]
    assert_allclose(result.generators[powers], expected.generators[powers], atol=1e-6, rtol=0)
    assert result.loss_mw == pytest.approx(expected.loss_mw, abs=1e-7)
    assert result.bus_summary.unbalance_percent.max() < 1e-5


@pytest.mark.parametrize("seed", range(12))
def test_random_feeders_balance_their_power_and_the_methods_agree(seed):
    assert_balanced_and_agreed(random_feeder(seed), [*METHODS, "auto"])


@pytest.mark.parametrize("seed", range(4))
def test_each_line_carries_what_its_matrices_say(seed):
    feeder = random_feeder(seed)
    result = solve(feeder)
    kv, flows = node_kv(result), result.branch_phases.set_index(["row", "phase"])
    for line in (branch for branch in rows_of(feeder.branches) if branch.code):
        per_km = feeder.line_codes.matrices(feeder.line_codes.code.tolist().index(line.code))
        ohms, siemens = (matrix * line.length_km for matrix in per_km)
        near, far = (
            np.array([kv[bus, p] for p in line.phases]) for bus in (line.from_bus, line.to_bus)
        )
        ka = np.linalg.solve(ohms, near - far) + siemens @ near / 2
        found = flows.loc[[(line.Index + 1, phase) for phase in line.phases]]
        assert_allclose(found.p_from_mw + 1j * found.q_from_mvar, near * ka.conj(), atol=1e-8)
        assert_allclose(found.current_a, 1e3 * abs(ka), atol=1e-5)


@pytest.mark.parametrize("windings", list(product(WINDINGS, repeat=2)), ids="/".join)
def test_every_pairing_of_windings_balances_and_says_if_it_floats(windings):
    floats = windings not in GROUNDING
    load_phases = ["ab", "bc", "ca"] if floats else ["a", "b", "c", "ab"]
    feeder = with_transformer(len("".join(windings)), *windings, load_phases)
    assert_balanced_and_agreed(feeder, METHODS)
    result = solve(feeder)
    summary = result.bus_summary.set_index("bus")
    assert set(summary.index[summary.floating]) == ({101, 102} if floats else set())
    assert any("float" in note.lower() for note in result.notes) == floats
    ab_deg = result.buses.query("phase == 'a'").set_index("bus").line_va_deg
    lag_deg = 30 if windings.count("delta") == 1 else 0
    assert ab_deg[4] - ab_deg[101] == pytest.approx(lag_deg, abs=3)


@pytest.mark.parametrize("seed", range(4))
def test_only_the_matrix_methods_take_a_loop(seed):
    tie = {"from_bus": 1, "to_bus": 4, "code": "wires3", "length_km": 2}
    meshed = apply_edits(random_feeder(seed), [AddRow("branches", tie)])
    assert_balanced_and_agreed(meshed, ["nr", "zbus", "auto"])
    for method in ("sweep", "fd-radial"):
        result = solve(meshed, method)
        assert not result.converged
        assert "loop" in result.reason
        assert result.reason == objection_to(meshed, method)
    opened = apply_edits(meshed, [SetCell("branches", len(meshed.branches), "in_service", False)])
    assert_balanced_and_agreed(opened, METHODS)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(2))
def test_an_opened_line_leaves_the_load_beyond_it_unserved(seed, method):
    tables, cut_off = random_tables(seed), {3}
    for branch in tables["branches"][2:]:
        parent, child = sorted((branch["from_bus"], branch["to_bus"]))
        cut_off |= {child} if parent in cut_off else set()
    feeder = apply_edits(engine.Feeder(**tables), [SetCell("branches", 2, "in_service", False)])
    result = solve(feeder, method)
    assert_power_balances(feeder, result)
    assert set(result.buses.bus[~result.buses.energised]) == cut_off
    lost_mw = sum(load["p_mw"] for load in tables["loads"] if load["bus"] in cut_off)
    assert result.unserved_mw == pytest.approx(lost_mw)


@pytest.mark.parametrize("method", METHODS)
def test_too_much_load_is_a_failed_result_with_a_reason(method):
    result = solve(balanced_twins(0)[1].scale_loads(500), method)
    assert not result.converged
    assert result.reason
    assert result.buses.vm_pu.isna().all()


def test_a_method_for_balanced_cases_says_so():
    result = solve(random_feeder(0), "gs")
    assert not result.converged
    assert "balanced" in result.reason


def test_a_delta_wye_transformer_shares_its_loss_among_its_phases():
    result = engine.solve(engine.load_case("ieee13"))
    row = int(np.flatnonzero(result.branches.from_bus == "sourcebus")[0])
    losses = result.branch_phases.loss_mw[result.branch_phases.row == row + 1]
    assert losses.tolist() == pytest.approx([result.branches.loss_mw[row] / 3] * 3)
