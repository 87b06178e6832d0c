"""Building, storing and editing a three-phase feeder."""

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import engine
from engine import CaseError, Feeder
from engine.formats.case_json import write_json
from engine.model.edits import AddRow, ScaleLoads, SetCell, apply_edits
from tests.engine.feeders import (
    METHODS,
    SOURCE,
    assert_power_balances,
    meaningful_pu,
    random_feeder,
    with_transformer,
)

LATERAL = Feeder(
    buses={"bus": [1, 2], "base_kv": [4.16, 4.16]},
    generators=[SOURCE],
    loads=[{"bus": 2, "phase": "a", "p_mw": 0.1}],
    branches=[{"from_bus": 1, "to_bus": 2, "phases": "a", "code": "wire", "length_km": 1}],
    line_codes=[{"code": "wire", "r_ohm_km": (0.3,), "x_ohm_km": (0.6,)}],
)


@pytest.mark.parametrize(
    ("edit", "place", "cause"),
    [
        (SetCell("loads", 1, "phase", "b"), ("loads", 1, "phase"), "does not have this phase"),
        (SetCell("loads", 1, "phase", "ab"), ("loads", 1, "phase"), "does not have this phase"),
        (SetCell("loads", 1, "bus", 9), ("loads", 1, "bus"), "there is no bus 9"),
        (SetCell("branches", 1, "code", "x"), ("branches", 1, "code"), "no line code"),
        (SetCell("branches", 1, "phases", "ab"), ("branches", 1, "code"), "is for 1 conductor"),
        (SetCell("branches", 1, "type", "transformer"), ("branches", 1, "code"), "no transformer"),
        (SetCell("branches", 1, "length_km", 0), ("branches", 1, "length_km"), "needs a length"),
        (SetCell("branches", 1, "to_phases", "b"), ("branches", 1, "to_phases"), "change phases"),
        (SetCell("line_codes", 1, "x_ohm_km", (1, 2)), ("line_codes", 1, "r_ohm_km"), "1, 3 or 6"),
        (AddRow("generators", SOURCE), ("generators", None, "type"), "exactly one source"),
        (AddRow("buses", {"bus": 3, "base_kv": 1}), ("buses", 3, "bus"), "no branch reaches"),
        (AddRow("regulators", {"code": "wire"}), ("regulators", 1, "code"), "exactly one branch"),
    ],
)
def test_a_fault_is_named_with_its_place(edit, place, cause):
    with pytest.raises(CaseError, match=cause) as raised:
        apply_edits(LATERAL, [edit])
    assert [(found.table, found.row, found.column) for found in raised.value.problems] == [place]


def test_json_keeps_every_cell(tmp_path):
    feeder = with_transformer(1, "delta", "grounded-wye", ["a", "bc"])
    path = tmp_path / "feeder.json"
    path.write_text(write_json(feeder), encoding="utf-8")
    loaded = engine.load_case(path)
    assert isinstance(loaded, Feeder)
    for key, table in feeder.tables.items():
        for name in table.columns():
            assert_array_equal(loaded.tables[key][name], table[name])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "edit",
    [
        ScaleLoads(1.5),
        SetCell("loads", 1, "p_mw", 0.5),
        SetCell("loads", 1, "in_service", False),
        SetCell("loads", 1, "phase", "ca"),
        AddRow("loads", {"bus": 4, "phase": "bc", "p_mw": 0.3, "model": "impedance"}),
        SetCell("shunts", 1, "in_service", False),
        SetCell("generators", 1, "vm_pu", 1.0),
        SetCell("generators", 2, "p_mw", 0.3),
        SetCell("branches", 1, "length_km", 3),
    ],
)
def test_an_edit_after_a_solve_gives_the_answer_of_a_fresh_feeder(edit, method):
    feeder = random_feeder(1, size=8)
    before = meaningful_pu(engine.solve(feeder, method))
    edited = apply_edits(feeder, [edit])
    result = engine.solve(edited, method, tolerance=2e-9)
    assert_power_balances(edited, result)
    fresh = meaningful_pu(engine.solve(apply_edits(random_feeder(1, size=8), [edit])))
    assert_allclose(meaningful_pu(result), fresh, atol=1e-6, rtol=0)
    assert abs(fresh - before).max() > 1e-5
    assert_array_equal(meaningful_pu(engine.solve(feeder, method)), before)


def test_a_loop_is_found_when_only_one_end_has_named_buses():
    with pytest.raises(CaseError, match="both ends are on the same bus"):
        Feeder(
            buses={"bus": [1, "far"], "base_kv": [4.16, 4.16]},
            generators=[SOURCE],
            branches={"from_bus": [1, 1], "to_bus": ["far", 1], "type": ["switch", "switch"]},
        )
