import base64
import io

import openpyxl
import pytest

from dashboard.exports.report import report_html
from dashboard.exports.workbook import results_workbook
from dashboard.figures.diagram import diagram_figure
from dashboard.figures.style import theme_named
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.views.compare import callbacks as compare
from dashboard.views.compare import sensitivity
from dashboard.views.dispatch import page as dispatch
from dashboard.views.files.summary import notes_by_kind, summary
from dashboard.views.network.callbacks import Panel
from dashboard.views.stability import callbacks as stability
from engine.formats.writing import load_template, template
from engine.model.edits import apply_edits
from tests.dashboard.test_library import Tab


@pytest.fixture
def tab(tmp_path):
    return Tab(Services(Settings(tmp_path)))


def upload(tab, name, content):
    url = f"data:,{base64.b64encode(content).decode()}"
    return tab.do("upload", files=[{"name": name, "data_url": url}])


def build(tab):
    tab.do("pick_case", value="blank").do("add_scenario")
    tab.do("add_element", element="bus", values={"bus": "Mill"})
    link = {"from_bus": "1", "to_bus": "Mill", "x_pu": "0.1"}
    tab.do("add_element", element="transformer", values=link)
    return tab.do("add_element", element="load", values={"bus": "Mill", "p_mw": "50"})


def test_a_case_becomes_a_saved_study(tab):
    upload(tab, "mine.xlsx", template())
    assert [listing.title for listing in tab.library.listed()] == ["My network"]
    assert "Read" in notes_by_kind(tab.services.cases.base(tab.study).about.notes)


def test_load_tables_add_scenarios_until_the_study_is_full(tab):
    for _ in range(12):
        upload(tab, "peak.csv", b"Bus,P (MW),Q (MVAr)\n3,40,1.2\n")
    assert len({scenario.name for scenario in tab.study.scenarios}) == 12
    assert "up to 12 scenarios" in tab.errors[0]


@pytest.mark.parametrize(
    ("name", "in_kw"), [("ieee57", False), ("radial33", True), ("ieee13", True)]
)
def test_the_load_template_comes_back_as_a_scenario_of_only_what_was_typed(tab, name, in_kw):
    case = tab.services.cases.base(tab.do("pick_case", value=name).study)
    book, typed = openpyxl.load_workbook(io.BytesIO(load_template(case, in_kw=in_kw))), io.BytesIO()
    *_, p_cell, _ = book["loads"][2]
    p_cell.value += 7
    book.save(typed)
    scenario = upload(tab, "loads.xlsx", typed.getvalue()).study.scenario
    assert (scenario.name, len(scenario.edits), scenario.notes) == ("Forecast", 1, ())
    added_mw = apply_edits(case, scenario.edits).loads.p_mw.sum() - case.loads.p_mw.sum()
    assert added_mw == pytest.approx(0.007 if in_kw else 7)


def test_a_load_is_replaced_at_a_numbered_bus_among_named_ones(tab):
    upload(
        tab, "buses.csv", b"Bus,Type,Pd (MW)\nMill,slack,0\n2,pq,5\n\nFrom,To,R,X\nMill,2,0,0.1\n"
    )
    study = upload(tab, "peak.csv", b"Bus,P (MW)\n2,8\n").study
    assert tab.services.cases.edited(study, study.scenario).loads.p_mw.tolist() == [8]


def test_the_summary_opens_only_if_there_is_more_to_read():
    read = "Read: a workbook, with 3 buses."
    whole = str(summary("Imported case", [read]))
    assert whole.count("A workbook") == 1
    assert "Details" not in whole
    partial = str(summary("Imported case", [read, "Left out: tap control."]))
    assert partial.startswith("Details")
    assert "Tap control" in partial


def test_a_blank_case_is_built_up_and_taken_apart(tab):
    run = build(tab).services.solver.compare(tab.study).best_run(1)
    # Lossless, with Q = 0: V = cos δ, and sin 2δ = 2PX.
    assert run.outcome.buses["vm_pu"][1] == pytest.approx(((1 + 0.99**0.5) / 2) ** 0.5)
    assert "Bus Mill is in use" in tab.do("revert_edit", position=0, edit_count=3).errors[0]
    for position in (2, 1, 0):
        tab.do("revert_edit", position=position, edit_count=position + 1)
    assert tab.study.scenario.edits == ()


@pytest.mark.parametrize("is_built", [False, True])
@pytest.mark.parametrize("view", ["overview", "diagram", "sweep", "pv", "dispatch", "files"])
def test_views_cope_with_a_blank_case(tab, view, is_built):
    study = (build(tab) if is_built else tab.do("pick_case", value="blank")).study
    given = tab.services, lambda *_: None, study.to_data(), "light"
    runs = tab.services.solver.compare(study)
    frame = Panel.parse({"width": 900, "height": 500, "zoom": 1, "x": 0, "y": 0}).frame
    shown = {
        "overview": lambda: compare.show_overview(*given, "overview", "vm_pu", "p_from_mw"),
        "diagram": lambda: [diagram_figure(runs, runs.runs[-1], theme_named("light"), frame())],
        "sweep": lambda: sensitivity.show(*given, "load"),
        "pv": lambda: stability.show(*given, "loads", None, None, None, None),
        "dispatch": lambda: dispatch.show(*given, "cost"),
        "files": lambda: [report_html(runs), results_workbook(runs)],
    }[view]()
    assert shown[0] is not None
