import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from dashboard.study.actions import Context, apply_actions
from dashboard.study.blank import BLANK_CASE
from dashboard.study.model import Study
from engine.model.edits import ScaleLoads, SetCell, apply_edits

CASES = {name: engine.load_case(name) for name in ("ieee30", "radial33")} | {"blank": BLANK_CASE}


def act(*actions, study=None):
    context = Context(lambda study: CASES[study.case])
    study = apply_actions(study or Study(), actions, context)
    return study, apply_edits(CASES[study.case], study.scenario.edits), context


def cells(table, *triples):
    typed = [{"row": row, "column": column, "value": value} for row, column, value in triples]
    return {"type": "set_cells", "table": table, "cells": typed}


def scale(percent):
    return {"type": "scale_all_loads", "value": percent}


@pytest.mark.parametrize(
    ("typed", "p_mw"),
    [
        ("5", 5),
        (" 5.5 ", 5.5),
        ("5,5", 5.5),
        ("0,125", 0.125),
        ("−3", -3),
        ("1e1", 10),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
    ],
)
def test_numbers_are_read_as_people_type_them(typed, p_mw):
    _, case, context = act(cells("loads", (2, "p_mw", typed)))
    assert (case.loads.p_mw[1], context.refusals) == (p_mw, [])


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("abc", "“abc” is not a number"),
        ("", "a value is needed"),
        ("nan", "is not a number"),
        ("inf", "is not a number"),
        ("1,234", "could mean 1234 or 1.234"),
        ("1e300", "not a usable number"),
    ],
)
def test_a_bad_cell_says_why_and_keeps_the_last_good_value(typed, cause):
    _, case, context = act(cells("loads", (2, "p_mw", "7")), cells("loads", (2, "p_mw", typed)))
    (refusal,) = context.refusals
    assert refusal.message.startswith("Load at bus 3, P: ")
    assert cause in refusal.message
    assert case.loads.p_mw[1] == 7


def test_a_paste_keeps_its_good_cells():
    block = (1, "rating_mva", "-1"), (2, "rating_mva", "80"), (11, "x_pu", "0")
    study, _, context = act(cells("branches", *block))
    assert study.scenario.edits == (SetCell("branches", 2, "rating_mva", 80.0),)
    assert [refusal.row for refusal in context.refusals] == [1, 11]
    assert "R and X cannot both be zero" in context.refusals[1].message


def test_a_paste_whose_buses_do_not_line_up_changes_nothing():
    study, _, context = act(cells("loads", (1, "bus", "3"), (1, "p_mw", "9")))
    assert study == Study()
    assert "“3” where the table has bus 2" in context.errors[0]


def test_a_feeder_is_typed_in_kw():
    _, case, _ = act(cells("loads", (1, "p_mw", "250")), study=Study(case="radial33"))
    assert case.loads.p_mw[0] == 0.25


def test_a_blank_limit_means_no_limit():
    study, case, _ = act(cells("generators", (2, "q_max_mvar", "")))
    assert case.generators.q_max_mvar[1] == float("inf")
    assert Study.parse(study.to_data()) == study


def test_typing_the_original_back_removes_the_edit():
    study, _, _ = act(cells("loads", (2, "p_mw", "7")), cells("loads", (2, "p_mw", "2.4")))
    assert study.scenario.edits == ()


def test_moving_the_slider_twice_is_one_edit():
    assert act(scale(120), scale(150))[0].scenario.edits == (ScaleLoads(1.5),)
    assert act(scale(120), scale(100))[0].scenario.edits == ()


def test_a_typed_load_holds_as_typed_and_then_scales_with_the_rest():
    study, case, _ = act(scale(120), cells("loads", (2, "p_mw", "6")))
    assert case.loads.p_mw[1] == 6
    _, case, _ = act(scale(60), study=study)
    assert case.loads.p_mw[:2] == pytest.approx([21.7 * 0.6, 3])


@pytest.mark.parametrize(
    "action",
    [
        {"type": "pick_methods", "value": []},
        {"type": "pick_methods", "value": ["magic"]},
        {"type": "set_option", "name": "tolerance", "value": "-1"},
        {"type": "set_option", "name": "max_iterations", "value": 10**9},
        {"type": "set_option", "name": "start", "value": "warm"},
        {"type": "unheard_of"},
        cells("loads", (999, "p_mw", "1")),
        cells("__class__", (1, "p_mw", "1")),
        scale(0),
    ],
)
def test_a_bad_action_changes_nothing_and_says_so(action):
    study, _, context = act(action)
    assert (study, len(context.errors)) == (Study(), 1)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text(max_size=8) | st.floats().map(str), st.sampled_from(["p_mw", "vm_pu", "in_service"]))
def test_whatever_is_typed_leaves_a_study_that_round_trips(typed, column):
    study, _, _ = act(cells("generators", (2, column, typed)))
    assert Study.parse(study.to_data()) == study
