"""The Outages view's contents, opening an outage, and `gridlens outages`."""

import json

import pytest
from plotly.io.json import to_json_plotly

import engine
from dashboard.cli import main
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.study.actions import Context, apply_actions
from dashboard.study.actions.dispatching import fingerprint
from dashboard.study.actions.outages import Outage
from dashboard.study.examples import EXAMPLES
from dashboard.study.model import Scenario, SolveOptions, Study
from dashboard.views.outages.page import show
from engine.formats.case_json import write_json
from engine.model.edits import AddRow, ScaleLoads, SetCell, apply_edits
from engine.progress import ignore_progress


@pytest.fixture
def services(tmp_path):
    return Services(Settings(data_dir=tmp_path))


def outage_of(study, row, table="branches"):
    return Outage(source=fingerprint(study, study.scenario), table=table, row=row)


def shown(services, study, generators=False):
    summary, extent, figure, _, ranked = show(
        services, ignore_progress, study.to_data(), "light", generators
    )
    json.dumps([figure, ranked], allow_nan=False)
    return str(json.loads(to_json_plotly(summary))), extent, figure, ranked


@pytest.mark.parametrize(
    ("case", "q_limits"), [("ieee30-opf", False), ("ieee14", True), ("ieee13", False)]
)
def test_each_outages_details_agree_with_its_row(services, case, q_limits):
    study = Study(case=case, methods=("nr",), options=SolveOptions(q_limits=q_limits))
    (ranking,) = services.screenings.screen(study, generators=True)
    for row in ranking.ranked.query("status != 'diverged'").head(12).itertuples():
        found = services.screenings.examine(study, outage_of(study, row.row, row.key.split()[0]))
        new = found.violations[found.violations["is_new"]]
        assert found.element == row.element
        assert (new["kind"] == "voltage").sum() == row.new_voltage_violations
        assert (new["kind"] == "thermal").sum() == row.new_overloads
        assert len(found.violations) - len(new) == row.base_violations
        assert found.cut_off_mw == pytest.approx(row.cut_off_mw)
        assert found.totals["vm_min_pu"][1] == pytest.approx(row.vm_min_pu, abs=1e-6)
        assert bool(found.buses_cut_off) == (row.status == "islanded")


def test_a_violation_carries_its_value_in_the_base(services):
    study = Study(case="wood6")
    found = services.screenings.examine(study, outage_of(study, 9)).violations.set_index("element")
    base = engine.solve(engine.load_case("wood6"))
    assert found.loc["bus 6", "base"] == pytest.approx(base.buses["vm_pu"][5])
    assert found.loc["line 2–5", "base"] == pytest.approx(base.branches["loading_percent"][5])


def test_a_screening_is_cached_by_its_edits_and_options(services):
    def is_computed(study, generators=False):
        calls = []
        services.screenings.screen(study, generators, lambda *report: calls.append(report))
        return bool(calls)

    study = Study(case="wood6")
    assert is_computed(study)
    assert not is_computed(study.changed(scenarios=[Scenario(name="Renamed")]))
    assert is_computed(study, generators=True)
    assert is_computed(study.changed(options=SolveOptions(q_limits=True)))
    assert is_computed(study.with_edits((ScaleLoads(0.9),)))


def test_the_chart_sets_the_scenarios_side_by_side_and_tells_parallel_lines_apart(services):
    study = EXAMPLES["wood6-outages"].study
    _, _, figure, ranked = shown(services, study)
    assert [trace["name"] for trace in figure["data"]] == [s.name for s in study.scenarios]
    built, doubled, _ = (dict(zip(t["customdata"], t["x"], strict=True)) for t in figure["data"])
    assert built["branches 2"] == pytest.approx(ranked["values"]["severity"][0], abs=0.05)
    assert doubled["branches 2"] < built["branches 2"] / 10

    weak = {"from_bus": 1, "to_bus": 4, "x_pu": 0.4, "rating_mva": 5.0}
    edits = (AddRow("branches", weak), ScaleLoads(1.3))
    labels = shown(services, Study(case="wood6").with_edits(edits))[2]["data"][0]["hovertext"]
    assert {"Line 1–4 (row 2)", "Line 1–4 (row 12)"} <= set(labels)


def test_a_diverged_outage_is_marked_and_has_no_figures(services):
    summary, _, figure, ranked = shown(services, Study(case="ieee57"))
    assert "line 35–36, whose loss leaves the power flow with no solution" in summary
    assert "No branch has a rating" in summary
    assert "loading" not in ranked["values"]
    assert ranked["values"]["lowest"][0] is None
    assert [trace["x"][0] for trace in figure["data"]] == [None, 0]


def test_of_several_diverged_outages_none_is_called_the_worst(services):
    summary, _, _, ranked = shown(services, Study(case="ieee57").with_edits((ScaleLoads(1.2),)))
    count = ranked["values"]["status"].count("diverged")
    assert count > 1
    assert f"; {count} leave the power flow with no solution, such as" in summary
    assert "the worst is" not in summary


def test_a_feeder_is_ranked_in_kw_less_what_is_already_cut_off(services):
    summary, _, figure, _ = shown(services, Study(case="radial33"))
    assert "cuts off 3,715.00 kW" in summary
    assert figure["layout"]["xaxis"]["title"]["text"] == "Load cut off (kW)"
    faulted = EXAMPLES["feeder33-fault"].study.changed(active=1)
    assert shown(services, faulted)[3]["values"]["cut_off"][0] == 3715 - 450


def test_with_nothing_to_screen_the_view_says_why_and_hides_its_panels(services):
    summary, extent, _, _ = shown(services, Study(case="blank"), generators=True)
    assert "no branch is in service" in summary
    assert extent == "outages-none-shown"
    heavy = Scenario(name="Heavy", edits=(ScaleLoads(9),))
    study = Study(case="wood6", scenarios=(Scenario(), heavy), active=1)
    summary, extent, figure, _ = shown(services, study)
    assert "no solution even before any outage" in summary
    assert extent == "outages-chart-shown"
    assert [trace["name"] for trace in figure["data"]] == ["Base"]


def test_an_outage_opens_as_a_named_scenario_and_a_stale_one_is_refused(services):
    def opened(study, *outages):
        actions = [{"type": "open_outage", **outage.to_data()} for outage in outages]
        return apply_actions(study, actions, context)

    context, plain = Context(services.cases.base), Study()
    study = opened(plain, outage_of(plain, 5), outage_of(plain, 5))
    assert [s.name for s in study.scenarios] == ["Base", "Line 2–5 out", "Line 2–5 out (2)"]

    peak = Study(scenarios=(Scenario(name="P" * 80, edits=(ScaleLoads(1.2),)),))
    scenario = opened(peak, outage_of(peak, 2, "generators")).scenario
    assert scenario.name.endswith("P, generator at bus 2 out")
    assert scenario.edits == (ScaleLoads(1.2), SetCell("generators", 2, "in_service", False))
    assert not context.errors

    assert opened(peak, outage_of(plain, 5), outage_of(peak, 42)) == peak
    assert "has changed" in context.errors[0]
    assert "only 41 rows" in context.errors[1]


def test_the_command_prints_json_or_text_with_the_right_status(capfd, tmp_path):
    assert main(["outages", "ieee57", "--json", "--generators", "--threads", "1"]) == 0
    table = json.loads(capfd.readouterr().out, parse_constant=pytest.fail)["table"]
    assert [row["branch"] for row in table] == [*range(1, 81), *[None] * 6]
    assert (table[47]["status"], table[47]["vm_min_pu"]) == ("diverged", None)

    assert main(["outages", "ieee57"]) == 0
    assert "diverged - 0.00 - -" in " ".join(capfd.readouterr().out.split())

    heavy = tmp_path / "heavy.json"
    case = apply_edits(engine.load_case("wood6"), [ScaleLoads(9)])
    heavy.write_text(write_json(case), encoding="utf-8")
    assert main(["outages", str(heavy)]) == 1
    assert "no solution" in capfd.readouterr().out
    assert main(["outages", "nowhere"]) == 2
    with pytest.raises(SystemExit, match="2"):
        main(["outages", "wood6", "--threads", "0"])
