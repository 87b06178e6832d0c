import json

import numpy as np
import pytest

import engine
from dashboard.effects import scenario_effects
from dashboard.exports.tables import result_table, table_titles
from dashboard.figures.phases import distance_figure, phase_figure, unbalance_figure
from dashboard.figures.style import LIGHT
from dashboard.quantities import CURRENT, QUANTITIES
from dashboard.study.examples import EXAMPLES
from dashboard.verdict import verdict, worst_unbalance_percent
from dashboard.views.compare.feeder import feeder_cards
from dashboard.views.compare.summary import summary
from tests.dashboard.comparisons import compare, opened, scaled, scenario


def plotted_voltages(comparison):
    traces = distance_figure(comparison, QUANTITIES["vm_pu"], LIGHT)["data"]
    return {
        text: y
        for trace in traces
        if "text" in trace
        for text, y in zip(trace["text"], trace["y"], strict=True)
    }


@pytest.mark.parametrize("name", ["ieee13", "ieee37"])
def test_each_phase_is_plotted_to_ground_or_line_to_line_where_it_floats(name):
    expected = {
        f"Bus {row.bus} phase {row.line_to_line if row.floating else row.phase}": (
            row.line_vm_pu if row.floating else row.vm_pu
        )
        for row in engine.solve(engine.load_case(name), "nr").buses.itertuples()
    }
    expected = {place: vm_pu for place, vm_pu in expected.items() if np.isfinite(vm_pu)}
    assert plotted_voltages(compare(case=name, methods=["nr"])) == pytest.approx(expected)


def test_a_lateral_has_current_only_in_its_own_phase():
    traces = phase_figure(compare(case="ieee13", methods=["nr"]), CURRENT, LIGHT)["data"]
    # Kersting's published result for line 684–611 is 71.15 A.
    currents = [trace["y"][trace["x"].index("684–611")] for trace in traces]
    assert currents == [None, None, pytest.approx(71.15, rel=0.01)]


def test_the_ready_made_study_cuts_the_unbalance():
    comparison = compare(**EXAMPLES["ieee13-balance"].study.to_data())
    before, *_, after = (comparison.best_run(i) for i in range(len(comparison.study.scenarios)))
    assert after.case.loads.p_mw.sum() == pytest.approx(before.case.loads.p_mw.sum())
    assert worst_unbalance_percent(after) < worst_unbalance_percent(before) / 2
    assert "cuts the worst voltage unbalance" in verdict(comparison)[0].text


def test_too_much_unbalance_is_reported():
    values = {"bus": "675", "phase": "c", "p_mw": 0.5}
    heavy = scenario({"kind": "add", "table": "loads", "values": values})
    comparison = compare(case="ieee13", methods=["nr"], scenarios=[scenario(), heavy])
    assert any("too much unbalance" in finding.text for finding in verdict(comparison))
    findings = " ".join(finding.text for finding in scenario_effects(comparison)[0].findings)
    assert "New: too much unbalance at" in findings
    before, after = (
        engine.solve(run.case).buses.set_index(["bus", "phase"])["vm_pu"] for run in comparison.runs
    )
    bus, phase = (after - before).abs().idxmax()
    assert f"Voltage moves most at bus {bus} phase {phase} (" in findings


def test_the_losses_of_the_phases_add_up_in_the_table():
    comparison = compare(case="ieee13", methods=["nr"])
    columns = {
        column.heading: column.values for column in result_table(comparison, "branch_phases")
    }
    assert set(columns["Phase"]) == set("abc")
    assert sum(columns["Loss (kW)"]) == pytest.approx(1000 * comparison.runs[0].outcome.loss_mw)


@pytest.mark.parametrize("name", ["ieee4", "ieee13", "ieee37"])
@pytest.mark.parametrize("methods", [["nr", "gs"], ["gs"]])
def test_everything_is_drawn_with_dead_buses_and_failed_runs(name, methods):
    scenarios = [scenario(), scenario(opened(3)), scenario(scaled(0))]
    comparison = compare(case=name, methods=methods, scenarios=scenarios)
    figures = [unbalance_figure(comparison, LIGHT)]
    for column in ("vm_pu", "va_deg"):
        figures.append(distance_figure(comparison, QUANTITIES[column], LIGHT))
    for column in ("vm_pu", "va_deg", "p_from_mw", "loading_percent", "loss_mw"):
        for reference in (None, comparison.best_run(0)):
            figures.append(phase_figure(comparison, QUANTITIES[column], LIGHT, reference))
    json.dumps(figures, allow_nan=False)
    assert all(figure["data"] or figure["layout"]["annotations"] for figure in figures)
    assert "nan" not in repr(summary(comparison, LIGHT)).replace("unbalance", "")
    assert len(feeder_cards(comparison, LIGHT)) >= 2
    for table in table_titles(comparison):
        has_rows = "nr" in methods and (name, table) != ("ieee4", "regulators")
        assert bool(result_table(comparison, table)) == has_rows


def test_the_units_of_a_regulator_bank_are_named_by_phase():
    figure = phase_figure(compare(case="ieee13", methods=["nr"]), QUANTITIES["p_from_mw"], LIGHT)
    names = [name for name in figure["data"][0]["x"] if name.startswith("650–")]
    assert names == ["650–rg60 a", "650–rg60 b", "650–rg60 c"]
