import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from dashboard.study.model import Study
from engine.model.edits import ScaleLoads, SetCell
from tests.dashboard.test_actions import act, cells

ADD, DUPLICATE, DELETE = ({"type": f"{verb}_scenario"} for verb in ("add", "duplicate", "delete"))
BASELINE = {"type": "make_baseline"}
FEEDER = Study(case="radial33")


def pick(index):
    return {"type": "pick_scenario", "index": index}


def rename(name):
    return {"type": "rename_scenario", "name": name}


def add(element, **values):
    return {"type": "add_element", "element": element, "values": values}


def scale(percent, *rows):
    return {"type": "scale_loads", "rows": rows, "percent": percent}


def revert(position, edit_count):
    return {"type": "revert_edit", "position": position, "edit_count": edit_count}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 3), st.integers(0, 3))
def test_the_baseline_survives_the_deletion_of_another(baseline, gone):
    before = act(ADD, ADD, ADD, pick(baseline), BASELINE, pick(gone))[0]
    after = act(DELETE, study=before)[0]
    assert before.scenario not in after.scenarios
    expected = after.scenarios[0] if baseline == gone else before.scenarios[baseline]
    assert after.scenarios[after.baseline] == expected


def test_copies_keep_the_edits_and_get_their_own_names_up_to_twelve():
    study, _, context = act(rename("x" * 80), scale("50", 1), *[DUPLICATE] * 12)
    assert [scenario.edits for scenario in study.scenarios] == [(ScaleLoads(0.5, (1,)),)] * 12
    assert context.errors == ["A study holds up to 12 scenarios; delete one first."]


@pytest.mark.parametrize(
    "action",
    [rename(" "), rename("Base"), pick(2), scale("a", 1), scale(-5, 1), scale(5, 99), revert(0, 0)],
)
def test_a_bad_action_changes_nothing(action):
    study, _, context = act(ADD, action)
    assert (study, len(context.errors)) == (act(ADD)[0], 1)


def test_a_generator_injects_a_fixed_power_unless_asked_to_hold_a_voltage():
    _, fixed, _ = act(add("generator", bus="18", p_mw="100", q_mvar="40"), study=FEEDER)
    _, netted, _ = act(add("load", bus="18", p_mw="-100", q_mvar="-40"), study=FEEDER)
    assert fixed.generators.p_mw[-1] == 0.1
    assert engine.solve(fixed).loss_mw == pytest.approx(engine.solve(netted).loss_mw)

    study, held, _ = act(add("generator", bus="18", p_mw="500", vm_pu="0.98"), study=FEEDER)
    assert engine.solve(held).buses.vm_pu.iloc[17] == pytest.approx(0.98)
    assert act(revert(0, 2), study=study)[0] == FEEDER


def test_a_generator_at_a_held_bus_shares_its_set_point():
    assert act(add("generator", bus="2", p_mw="5"))[1].generators.vm_pu[-1] == 1.045


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (
            add("load", bus="99", p_mw="1"),
            "Bus: this case has no bus “99”; to make one, choose Bus above.",
        ),
        (add("load", bus="3", p_mw=""), "P: a value is needed."),
        (add("capacitor", bus="3", b_mvar="-1"), "must be above zero"),
        (add("generator", bus="2", p_mw="1", vm_pu="1"), "already held at 1.045 pu"),
        (add("line", from_bus="3", to_bus="3", r_pu="0", x_pu="1"), "on the same bus"),
        (add("line", from_bus="3", to_bus="5", r_pu="0", x_pu="0"), "cannot both be zero"),
    ],
)
def test_a_bad_form_adds_nothing_and_says_why(action, message):
    study, _, context = act(action)
    assert study == Study()
    assert message in context.refusals[0].message


def test_reverting_an_added_row_drops_or_renumbers_the_edits_after_it():
    loads = add("load", bus="3", p_mw="1"), add("load", bus="4", p_mw="2")
    typed = cells("loads", (22, "p_mw", "5"), (23, "p_mw", "6"))
    study, case, _ = act(*loads, typed, scale(200, 1, 22, 23), scale(50, 22), revert(0, 6))
    assert study.scenario.edits[1:] == (SetCell("loads", 22, "p_mw", 6), ScaleLoads(2, (1, 22)))
    assert (case.loads.bus[-1], case.loads.p_mw[-1]) == (4, 12)


def test_an_edit_that_another_needs_stays():
    typed = cells("branches", (11, "r_pu", "0.1")), cells("branches", (11, "x_pu", "0"))
    study, _, context = act(*typed, revert(0, 2))
    assert len(study.scenario.edits) == 2
    assert "Other edits need this one" in context.errors[0]
