"""A three-phase feeder in the diagram, the command line and the files that leave the dashboard."""

import io
import json
import math

import numpy as np
import pytest
from openpyxl import load_workbook

import engine
from dashboard.cli import main
from dashboard.diagram import plane
from dashboard.diagram.layout import branch_ends, bus_points
from dashboard.diagram.routes import Routes
from dashboard.exports.report import report_html
from dashboard.exports.workbook import results_workbook
from dashboard.figures.diagram import diagram_figure, difference_diagram_figure
from dashboard.figures.diagram_scene import ABSENT, run_scene, violating
from dashboard.figures.style import LIGHT
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.study.file import write_study
from dashboard.views.network.details import details
from tests.dashboard.comparisons import compare, scaled, scenario


@pytest.fixture(scope="module")
def comparison():
    scenarios = [scenario(), scenario(scaled(1.3), name="Peak")]
    return compare(case="ieee13", methods=["nr"], scenarios=scenarios)


@pytest.fixture(scope="module")
def result():
    return engine.solve(engine.load_case("ieee13"))


def voltages_at(result, bus):
    rows = result.buses[result.buses["bus"].astype(str) == bus]
    return dict(zip(rows["phase"], rows["vm_pu"], strict=True))


@pytest.mark.parametrize("name", ["ieee4", "ieee13", "ieee34", "ieee37", "ieee123"])
def test_a_feeder_is_a_tree_with_every_bus_named(name):
    study = compare(case=name, methods=["nr"])
    case, run = study.base, study.runs[0]
    ends = branch_ends(case)[case.branches.in_service]
    assert plane.crossings(bus_points(case, case, 900 + 500j), ends) == 0
    traces = diagram_figure(study, run, LIGHT)["data"]
    labels = next(trace for trace in traces if trace.get("name") == "labels")
    assert labels["text"] == [str(bus) for bus in case.buses.bus]


def test_a_phase_shows_its_own_voltages_and_fades_what_lacks_it(comparison, result):
    run = comparison.runs[0]
    buses = [str(bus) for bus in run.case.buses.bus]
    scenes = {phase: run_scene(run, (), comparison.units, LIGHT, phase) for phase in "abc"}
    for phase, scene in scenes.items():
        expected = [voltages_at(result, bus).get(phase, math.nan) for bus in buses]
        assert scene.bus_values == pytest.approx(expected, nan_ok=True)
        # The lateral to 611 has phase c alone.
        kind = scene.branch_kinds[scene.branch_labels.index("684–611")]
        assert (kind == ABSENT) == (phase != "c")
        assert scene.scale == scenes["a"].scale
    whole = run_scene(run, (), comparison.units, LIGHT)
    assert sum(scene.flow_mw for scene in scenes.values()) == pytest.approx(whole.flow_mw)


def test_only_the_phase_beyond_its_limit_is_ringed(comparison):
    run = comparison.runs[1]
    limits = run.case.buses
    for phase in "abc":
        scene = run_scene(run, (), comparison.units, LIGHT, phase)
        beyond = (scene.bus_values < limits.vm_min_pu) | (scene.bus_values > limits.vm_max_pu)
        assert violating(scene.run, "buses").tolist() == beyond.tolist()
        assert scene.branch_kinds[scene.branch_labels.index("633–634")] == "Overloaded"


def test_a_regulator_bank_is_one_line_with_the_flow_of_all_its_units(comparison):
    run = comparison.runs[0]
    scene = run_scene(run, (), comparison.units, LIGHT)
    units = np.flatnonzero([label.startswith("650–") for label in scene.branch_labels])
    routes = Routes.between(bus_points(run.case, run.case, 900 + 500j), scene.ends, 20, scene.banks)
    assert routes.bow[units].tolist() == [0, 0, 0]
    supplied_mw = run.outcome.generators["p_mw"].sum()
    assert scene.flow_mw[units] == pytest.approx([supplied_mw] * 3, rel=1e-3)


def test_the_difference_of_one_phase(comparison):
    before, after = comparison.runs
    traces = difference_diagram_figure(comparison, after, before, LIGHT, phase="b")["data"]
    buses = next(trace for trace in traces if trace.get("name") == "buses")
    tables = [run.outcome.bus_phases.astype({"bus": str}) for run in (after, before)]
    new, old = (table.query("bus == '675' and phase == 'b'")["vm_pu"].item() for table in tables)
    assert f"({new - old:+.4f})" in buses["hovertext"][buses["customdata"].index("buses:675")]


def test_clicking_gives_the_figures_of_each_phase(comparison, result):
    shown = str(details(comparison, "buses:675"))
    assert all(f"'{vm_pu:.4f}'" in shown for vm_pu in voltages_at(result, "675").values())
    bank = result.branch_phases[result.branch_phases["from_bus"].astype(str) == "650"]
    shown = str(details(comparison, f"branches:650–{bank['to_bus'].iat[0]}"))
    assert all(f"'{amps:,.1f}'" in shown for amps in bank["current_a"])
    assert all(f"Td('{step:.0f}')" in shown for step in result.regulators["step"])


def test_the_report_has_phases_unbalance_and_taps(comparison, result):
    page = report_html(comparison)
    for heading in ("Voltage of each phase", "Voltage unbalance", "Regulator taps"):
        assert heading in page
    assert all(f"{volts:.1f} V" in page for volts in result.regulators["relay_volts"])


def test_the_workbook_has_phases_unbalance_and_taps(comparison, result):
    workbook = load_workbook(io.BytesIO(results_workbook(comparison)))
    columns = [list(values) for sheet in workbook for _, *values in zip(*sheet.values, strict=True)]
    for wanted in (
        result.buses["vm_pu"],
        result.bus_summary["unbalance_percent"],
        result.regulators["step"],
    ):
        figures = [None if math.isnan(value) else pytest.approx(value) for value in wanted]
        assert figures in [column[: len(figures)] for column in columns]


def test_a_feeder_study_survives_sharing_and_a_download(comparison, tmp_path):
    services = Services(Settings(tmp_path))
    owner, guest = services.library("owner"), services.library("guest")
    shared = guest.snapshot(owner.share(comparison.study))
    reopened = guest.read_file(write_study(comparison.study, comparison.base).encode())
    for study in (shared, reopened):
        for run, first in zip(services.solver.compare(study).runs, comparison.runs, strict=True):
            expected = first.outcome.bus_phases["vm_pu"].tolist()
            assert run.outcome.bus_phases["vm_pu"].tolist() == pytest.approx(expected, abs=1e-12)


def test_solve_prints_a_row_a_phase(capsys, result):
    assert main(["solve", "ieee13", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [row["phase"] for row in printed["buses"] if str(row["bus"]) == "684"] == ["a", "c"]
    assert (len(printed["regulators"]), printed["unknowns"]) == (3, result.unknowns)
    assert main(["solve", "ieee13"]) == 0
    text = capsys.readouterr().out
    rows = [line.split()[:3] for line in text.splitlines()]
    assert ["611", "c", f"{voltages_at(result, '611')['c']:.5f}"] in rows
    assert "\nRegulators\n" in text


@pytest.mark.parametrize("command", ["pv-curve", "opf", "sensitivity"])
def test_balanced_studies_refuse_a_feeder(command, capsys):
    assert main([command, "ieee13"]) == 2
    out, err = capsys.readouterr()
    assert (out, "applies to balanced cases only" in err) == ("", True)
