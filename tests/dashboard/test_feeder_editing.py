import pytest

import engine
from dashboard.changes import describe_edits
from dashboard.study.actions import Context, apply_actions
from dashboard.study.model import Study
from dashboard.views.shell.header import case_choices
from engine.model.edits import apply_edits

CASES = {name: engine.load_case(name) for name in ("ieee13", "ieee30", "radial33")}
FEEDER = CASES["ieee13"]
A, B, C = (row for row, bus in enumerate(FEEDER.loads.bus, 1) if str(bus) == "675")


class EmptyShelf:
    pass


def act(*actions, case="ieee13", methods=("nr",)):
    context = Context(lambda study: CASES[study.case], EmptyShelf())
    return apply_actions(Study(case=case, methods=methods), actions, context), context


def cells(table, *triples):
    typed = [{"row": row, "column": column, "value": value} for row, column, value in triples]
    return {"type": "set_cells", "table": table, "cells": typed}


def add(element, **values):
    return {"type": "add_element", "element": element, "values": values}


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (cells("loads", (A, "p_mw", "300")), "Load at bus 675 phase a: P 485 → 300 kW"),
        (cells("loads", (C, "phase", "b")), "Load at bus 675 phase c moved to phase b"),
        ({"type": "scale_loads", "rows": [A], "percent": 50}, "Load at bus 675 phase a × 0.5"),
        (
            add("load", bus="680", phase="ab", p_mw="40"),
            "Load of 40 kW added at bus 680 phase ab",
        ),
        (
            add("generator", bus="680", phase="abc", p_mw="300"),
            "Generator of 300 kW added at bus 680 phase abc",
        ),
        (
            add("capacitor", bus="652", phase="a", b_mvar="50"),
            "Capacitor of 50 kVAr added at bus 652 phase a",
        ),
    ],
)
def test_edits_are_typed_in_kilowatts_and_described_with_their_phase(action, words):
    study, context = act(action)
    assert (context.errors, context.refusals) == ([], [])
    assert describe_edits(FEEDER, study.scenario.edits) == [words]


def test_a_line_is_added_by_its_code_and_a_code_can_be_edited():
    codes = FEEDER.line_codes
    row = [len(r) for r in codes.r_ohm_km].index(1)
    line = add(
        "line", from_bus="680", to_bus="652", phases="a", code=codes.code[row], length_km="1"
    )
    study, _ = act(line, cells("line_codes", (row + 1, "r_ohm_km", "0.5")))
    added, changed = describe_edits(FEEDER, study.scenario.edits)
    assert added.startswith("Line 680–652 added (Phases a, Code ")
    assert changed.endswith("→ 0.5 Ω/km")


def test_a_phase_that_the_bus_lacks_is_refused_in_its_field():
    study, context = act(add("load", bus="652", phase="b", p_mw="10"))
    assert study.scenario.edits == ()
    assert [refusal.message for refusal in context.refusals] == [
        "Phase: its bus does not have this phase."
    ]


def test_a_pasted_block_must_line_up_in_bus_and_phase():
    def paste(row):
        return act(cells("loads", (row, "bus", "675"), (row, "phase", "B"), (row, "p_mw", "99")))

    study, _ = paste(B)
    assert apply_edits(FEEDER, study.scenario.edits).loads.p_mw[B - 1] == 0.099
    study, context = paste(A)
    assert study.scenario.edits == ()
    assert "where the table has phase a" in context.errors[0]


@pytest.mark.parametrize(
    ("before", "methods", "after", "expected"),
    [
        ("ieee30", ("nr", "fdxb"), "ieee13", ("nr", "fd-radial")),
        ("ieee30", ("gs",), "ieee13", ("nr",)),
        ("ieee30", ("zbus", "dc"), "ieee13", ("zbus", "nr")),
        ("ieee13", ("nr", "fd-radial"), "ieee30", ("nr", "fdxb")),
        ("ieee13", ("nr", "fd-radial"), "radial33", ("nr", "fd-radial")),
    ],
)
def test_methods_that_cannot_take_the_new_case_are_replaced(before, methods, after, expected):
    study, _ = act({"type": "pick_case", "value": after}, case=before, methods=methods)
    assert study.methods == expected


def test_the_case_picker_groups_by_kind():
    groups = case_choices(list(CASES.values()), "ieee13")
    assert {group["group"]: [item["value"] for item in group["items"]] for group in groups} == {
        "Balanced": ["ieee30", "radial33"],
        "Three-phase": ["ieee13"],
    }
