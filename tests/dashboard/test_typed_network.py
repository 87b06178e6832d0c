"""A textbook's three-bus exercise, typed in from the blank case."""

import numpy as np
import pytest

from dashboard.effects import scenario_effects
from dashboard.exports.report import report_html
from dashboard.study.additions import additions_for
from dashboard.study.blank import BLANK_CASE
from dashboard.study.model import Study
from dashboard.verdict import verdict
from dashboard.views.editor.adding import first_offered
from engine import load_case
from tests.dashboard.comparisons import compare_directly
from tests.dashboard.test_actions import act, cells
from tests.dashboard.test_scenarios import ADD, add, pick

RESET = {"type": "reset_scenario"}
FOURFOLD = {"type": "scale_all_loads", "value": 400}
EXERCISE = [
    add("bus", bus="2"),
    add("bus", bus="3"),
    add("line", from_bus="1", to_bus="2", r_pu="0.02", x_pu="0.04"),
    add("line", from_bus="1", to_bus="3", r_pu="0.01", x_pu="0.03"),
    add("line", from_bus="2", to_bus="3", r_pu="0.0125", x_pu="0.025"),
    add("load", bus="2", p_mw="256.6", q_mvar="110.2"),
    add("load", bus="3", p_mw="138.6", q_mvar="45.2"),
    cells("generators", (1, "vm_pu", "1.05")),
]


def typed(*actions):
    study, *_ = act(*EXERCISE, *actions, study=Study(case="blank", methods=("nr", "fdxb", "gs")))
    return compare_directly(study, BLANK_CASE)


def said(findings):
    return " ".join(finding.text for finding in findings)


def test_every_method_gives_the_textbook_answer():
    for run in typed().runs:
        buses = run.outcome.buses
        voltages = (buses.vm_pu * np.exp(1j * np.radians(buses.va_deg))).tolist()
        assert voltages == pytest.approx([1.05, 0.98 - 0.06j, 1 - 0.05j], abs=1e-7)
        assert run.outcome.loss_mw == pytest.approx(409.5 - 256.6 - 138.6, abs=1e-5)


def test_the_blank_case_says_how_to_begin():
    blank = compare_directly(Study(case="blank"), BLANK_CASE)
    assert said(verdict(blank)).startswith("Build your network. Use Add")
    assert said(verdict(typed())).startswith("All 3 methods agree")
    assert first_offered(BLANK_CASE, "loads") == "bus"
    assert first_offered(load_case("ieee14"), "branches") == "line"


def test_a_new_or_reset_scenario_keeps_the_typed_network():
    for actions in ([ADD], [ADD, FOURFOLD, ADD], [ADD, FOURFOLD, RESET]):
        study = typed(*actions).study
        assert study.scenario.edits == study.scenarios[0].edits != ()
    assert act(*EXERCISE, ADD, pick(0), RESET, study=Study(case="blank"))[0].scenario.edits == ()
    assert act(FOURFOLD, ADD)[0].scenario.edits == ()


def test_what_changed_leaves_out_the_network_itself():
    [effects] = scenario_effects(typed(ADD, add("capacitor", bus="2", b_mvar="50")))
    assert effects.edits == ["Capacitor of 50 MVAr added at bus 2"]
    assert effects.baseline_note == "It shares 8 edits with the baseline."


def test_the_same_edit_made_again_is_a_change():
    [effects] = scenario_effects(typed(ADD, EXERCISE[2]))
    assert effects.edits == ["Line 1–2 added (R 0.02 pu, X 0.04 pu)"]


def test_too_much_load_is_named_as_the_cause():
    cause = "The load is more than the network can carry. There is no solution beyond 93.2 %"
    assert said(verdict(typed(FOURFOLD))).startswith(f"No run converged. {cause}")
    comparison = typed(ADD, FOURFOLD)
    assert "No limit is violated where there is a solution." in said(verdict(comparison))
    assert f"No run of “Scenario 2” converged. {cause}" in said(verdict(comparison))
    assert cause in said(scenario_effects(comparison)[0].findings)
    report = report_html(comparison)
    assert f"No solution was found. {cause}" in report
    assert "Network: typed in for this study." in report


@pytest.mark.parametrize("text", ["j0.04", "0.04j", "0.02 + j0.04", "−j2"])
def test_a_complex_number_is_explained(text):
    *_, context = act(add("line", from_bus="1", to_bus="2", r_pu="0", x_pu=text))
    assert context.refusals[0].message.endswith("type each part by itself, without the j.")


def test_r_comes_before_x_in_both_forms():
    for element in ("line", "transformer"):
        fields = additions_for(BLANK_CASE)[element].fields
        assert fields[:4] == ("from_bus", "to_bus", "r_pu", "x_pu")
