"""Validation, immutability and edits."""

import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import CaseError
from engine.methods.starts import flat_voltage
from engine.model.columns import Column
from engine.model.edits import AddRow, ScaleLoads, SetCell, apply_edits
from engine.network.prepared import prepare
from tests.support import two_buses


def places(error):
    return [(problem.table, problem.row, problem.column) for problem in error.value.problems]


def test_every_problem_is_listed_with_its_place():
    with pytest.raises(CaseError) as error:
        two_buses(
            buses={"bus": [1, 2, 2, 4], "type": ["slack", "pq", "pq", "swing"]},
            loads={"bus": [9, 2, 2], "p_mw": [1, "ten", None]},
            generators={"bus": [1], "q_min_mvar": [5], "q_max_mvar": [-5]},
            branches={"from_bus": [1, 2], "to_bus": [2, 2], "x_pu": [0, 0.1]},
        )
    assert places(error) == [
        ("buses", 3, "bus"),
        ("buses", 4, "type"),
        ("loads", 1, "bus"),
        ("loads", 2, "p_mw"),
        ("loads", 3, "p_mw"),
        ("generators", 1, "q_min_mvar"),
        ("branches", 1, "x_pu"),
        ("branches", 2, "to_bus"),
    ]
    assert "loads, row 2, column p_mw: “ten” is not a number" in str(error.value)


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e300, "1,5", "1_0", True, [1]])
def test_unusable_numbers_are_refused(value):
    with pytest.raises(CaseError) as error:
        two_buses(loads={"bus": [2], "p_mw": [value]})
    assert places(error) == [("loads", 1, "p_mw")]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"buses": {"bus": [1, 2]}}, "no bus is the slack"),
        ({"loads": {"bus": [2]}}, "column p_mw: this column is missing"),
        ({"loads": {"bus": [2], "p_mw": [1], "q_mw": [1]}}, "“q_mw” is not one of its columns"),
        ({"loads": {"bus": [2], "p_mw": [1, 2]}}, "columns of one length"),
        ({"lines": []}, "“lines” is not a table"),
        ({"base_mva": 0}, "base_mva must be a number above zero"),
    ],
)
def test_malformed_tables_are_refused(tables, message):
    with pytest.raises(CaseError, match=message):
        two_buses(**tables)


def test_a_loop_is_found_when_names_and_numbers_mix():
    with pytest.raises(CaseError) as error:
        two_buses(
            buses={"bus": [1, 2, "Mill"], "type": ["slack", "pq", "pq"]},
            branches={"from_bus": [1, 2], "to_bus": ["Mill", 2], "x_pu": [0.1, 0.1]},
        )
    assert places(error) == [("branches", 2, "to_bus")]


@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_blank_cells_take_the_default(form):
    case = two_buses(loads=form([{"bus": 2, "p_mw": 1}, {"bus": 2, "p_mw": "2", "q_mvar": 3}]))
    assert (case.loads.p_mw.tolist(), case.loads.q_mvar.tolist()) == ([1, 2], [0, 3])


@pytest.mark.parametrize(
    "derive",
    [
        lambda case: case,
        lambda case: case.scale_loads(2),
        lambda case: apply_edits(case, [AddRow("loads", {"bus": 1, "p_mw": 1})]),
        lambda case: pickle.loads(pickle.dumps(case)),
        copy.deepcopy,
    ],
)
def test_a_case_cannot_be_changed(derive):
    case = derive(two_buses())
    with pytest.raises(AttributeError):
        case.base_mva = 1
    with pytest.raises(AttributeError):
        case.loads.p_mw = np.zeros(1)
    for table in case.tables.values():
        assert not any(table[name].flags.writeable for name in table.columns())


def test_a_case_keeps_its_own_copy_of_the_input():
    p_mw = np.array([50.0])
    case = two_buses(loads={"bus": [2], "p_mw": p_mw})
    p_mw[0] = 0
    assert case.loads.p_mw[0] == 50


def test_scaling_loads_shares_the_prepared_network():
    case = two_buses()
    scaled = case.scale_loads(1.5)
    assert (case.loads.p_mw[0], scaled.loads.p_mw[0], scaled.loads.q_mvar[0]) == (50, 75, 30)
    assert prepare(scaled) is prepare(case)
    assert engine.solve(scaled).generators.p_mw[0] == pytest.approx(75)


@pytest.mark.parametrize("factor", [-1, math.nan, math.inf, "2"])
def test_bad_load_factors_are_refused(factor):
    with pytest.raises(CaseError, match="load factor"):
        two_buses().scale_loads(factor)


def test_edits_apply_in_order_and_leave_the_original():
    case = two_buses()
    edits = [
        SetCell("loads", 1, "p_mw", "10"),
        ScaleLoads(2),
        AddRow("loads", {"bus": 1, "p_mw": 3}),
        ScaleLoads(3, rows=(2,)),
    ]
    assert apply_edits(case, edits).loads.p_mw.tolist() == [20, 9]
    assert case.loads.p_mw.tolist() == [50]


@pytest.mark.parametrize("method", ["nr", "fdxb", "dc"])
@pytest.mark.parametrize(
    "edit",
    [
        SetCell("loads", 1, "bus", 14),
        SetCell("generators", 2, "p_mw", 80),
        SetCell("branches", 3, "in_service", False),
        SetCell("branches", 3, "to_bus", 14),
        AddRow("branches", {"from_bus": 1, "to_bus": 14, "x_pu": 0.2}),
    ],
)
def test_an_edit_never_meets_stale_structure(edit, method):
    case = engine.load_case("ieee14")
    before = engine.solve(case, method).buses
    edited = apply_edits(case, [edit])
    rebuilt = engine.Case(**{key: table.to_frame() for key, table in edited.tables.items()})
    after = engine.solve(edited, method).buses
    pd.testing.assert_frame_equal(after, engine.solve(rebuilt, method).buses)
    assert (after.va_deg - before.va_deg).abs().max() > 0.1


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        (SetCell("loads", 1, "p_mw", "much"), ("loads", 1, "p_mw")),
        (SetCell("loads", 1, "bus", 7), ("loads", 1, "bus")),
        (SetCell("loads", 0, "p_mw", 1), ("loads", 0, None)),
        (SetCell("loads", 1, "colour", 1), ("loads", None, None)),
        (SetCell("branches", 1, "x_pu", 0), ("branches", 1, "x_pu")),
        (AddRow("loads", {"bus": 2}), ("loads", 2, "p_mw")),
    ],
)
def test_a_bad_edit_names_its_place(edit, place):
    with pytest.raises(CaseError) as error:
        apply_edits(two_buses(), [edit])
    assert places(error) == [place]


def test_singhs_reconfigured_feeder():
    case = engine.load_case("radial33")
    opened = (7, 9, 14, 32, 37)
    edits = [SetCell("branches", row, "in_service", row not in opened) for row in range(1, 38)]
    assert 1e3 * engine.solve(apply_edits(case, edits)).loss_mw == pytest.approx(139.55, abs=0.005)


WHOLE_NUMBERS = st.integers() | st.sampled_from([10**18 - 1, 10**18, -(2**63), 2**63, 10**400])


@pytest.mark.parametrize("kind", ["number", "flag", "bus"])
@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(WHOLE_NUMBERS)
    | st.lists(st.booleans())
    | st.lists(WHOLE_NUMBERS | st.floats() | st.booleans())
)
def test_a_list_read_whole_equals_its_cells_read_one_by_one(kind, values):
    column = Column(kind, "Any")
    whole, faults = column.parse(values)
    by_cell, cell_faults = column.parse(np.array(values, object))
    assert (whole.dtype, faults) == (by_cell.dtype, cell_faults)
    np.testing.assert_array_equal(whole, by_cell)


def test_the_shared_flat_voltage_cannot_be_overwritten():
    with pytest.raises(ValueError, match="read-only"):
        flat_voltage(prepare(two_buses()))[0] = 0
