"""What an edit sends and draws must not grow with the case."""

import json

import numpy as np
import plotly.graph_objects as go
import pytest

from benchmarks.visitor import callback_body
from dashboard.app import create_app
from dashboard.figures import extremes
from dashboard.figures.phases import distance_figure, phase_figure
from dashboard.figures.profiles import difference_figure, profile_figure
from dashboard.figures.style import LIGHT
from dashboard.quantities import QUANTITIES
from dashboard.settings import Settings
from dashboard.study.model import Study
from engine.studies.comparison import row_labels
from tests.dashboard.comparisons import compare, opened, scaled, scenario

CASE = "pegase2869"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return create_app(Settings(tmp_path_factory.mktemp("data"))).server.test_client()


@pytest.fixture(scope="module")
def large():
    return compare(case=CASE, methods=["nr"], scenarios=[scenario(), scenario(scaled(1.01))])


def call(client, output, *values, **headers):
    """Post as the page does, to the server's callback that has this output."""
    body = callback_body(client.get("/_dash-dependencies").json, output, values)
    response = client.post("/_dash-update-component", json=body, headers=headers)
    assert response.status_code == 200
    return len(json.dumps(body)), response


@pytest.mark.parametrize("earlier", [[], [scaled(1.01)]], ids=["as given", "scaled"])
def test_an_edit_sends_the_edit_and_not_the_case(client, earlier):
    study = Study(case=CASE, scenarios=[scenario(*earlier)]).to_data()
    cells = [{"row": 7, "column": "p_mw", "value": "12.5"}]
    action = {"type": "set_cells", "table": "loads", "cells": cells}
    request = {"study": study, "actions": [action], "writer": f"w{len(earlier)}", "serial": 1}
    sent, reply = call(client, "reply.data", request)
    assert max(sent, len(reply.data)) < 1500

    study = reply.json["response"]["reply"]["data"]["study"]
    sent, editor = call(client, "editor-changes.data", study, "loads", [CASE, "loads"])
    assert max(sent, len(editor.data)) < 2500
    changes = editor.json["response"]["editor-changes"]["data"]
    assert [(row["row"], row["p_mw"]) for row in changes["rows"]] == [(7, 12.5)]
    assert changes["factors"] == ({"p_mw": 1.01, "q_mvar": 1.01} if earlier else {})


def test_the_overview_is_small_and_its_hidden_charts_are_not_sent(client, monkeypatch):
    monkeypatch.setattr("dashboard.services.deadline.monotonic", lambda: 0)  # never becomes a job
    draft = {"study": Study(case=CASE).to_data(), "actions": []}
    _, shown = call(client, "voltages.figure", draft, "light", "overview", "vm_pu", "p_from_mw")
    assert "voltages" in shown.json["response"]
    assert len(shown.data) < 40_000
    _, hidden = call(client, "voltages.figure", draft, "light", "tables", "vm_pu", "p_from_mw")
    assert list(hidden.json["response"]) == ["compare-summary"]


def test_a_draft_is_drawn_as_the_study_that_will_be_saved(client, monkeypatch):
    monkeypatch.setattr("dashboard.services.deadline.monotonic", lambda: 0)
    cells = [{"row": row, "column": "p_mw", "value": text} for row, text in ((2, "40"), (3, "x"))]
    actions = [{"type": "set_cells", "table": "loads", "cells": cells}]
    draft = {"study": Study().to_data(), "actions": actions}
    _, reply = call(client, "reply.data", draft | {"writer": "draft", "serial": 1})
    saved = {"study": reply.json["response"]["reply"]["data"]["study"], "actions": []}
    early, late = (
        call(client, "voltages.figure", data, "light", "overview", "vm_pu", "p_from_mw")[1]
        for data in (draft, saved)
    )
    assert early.json["response"]["voltages"] == late.json["response"]["voltages"]
    assert "21.130 MW" in early.text  # PYPOWER's losses for 40 MW at bus 3


@pytest.mark.parametrize("accepted", ["gzip", "gzip, deflate, br, zstd"])
def test_a_whole_table_is_compressed(client, accepted):
    asked = ("editor-changes.data", Study(case=CASE).to_data(), "branches", None)
    _, plain = call(client, *asked)
    _, packed = call(client, *asked, **{"Accept-Encoding": accepted})
    assert len(plain.json["response"]["editor-base"]["data"]["rows"]) == 4582
    assert packed.headers["Content-Encoding"] in accepted
    assert len(packed.data) < len(plain.data) / 4


def test_voltages_are_a_distribution_whose_points_are_real_buses(large):
    figure = profile_figure(large, QUANTITIES["vm_pu"], LIGHT)
    go.Figure(figure)
    for run, trace in zip(large.runs, figure["data"][2:], strict=True):
        buses = run.outcome.buses
        vm_pu = dict(zip(map(str, buses["bus"]), buses["vm_pu"], strict=True))
        assert trace["y"] == pytest.approx([vm_pu[bus] for bus in trace["customdata"]], abs=1e-6)
        assert trace["y"] == pytest.approx(np.percentile(buses["vm_pu"], trace["x"]), abs=1e-5)
        assert (trace["x"][0], trace["x"][-1]) == (0, 100)


def test_flows_and_differences_are_the_largest_few(large):
    before, after = (run.outcome.branches for run in large.runs)
    labels, quantity = np.array(row_labels(before)), QUANTITIES["p_from_mw"]
    size = np.maximum(before["p_from_mw"].abs(), after["p_from_mw"].abs()).nlargest(24)
    flows = profile_figure(large, quantity, LIGHT)
    assert flows["data"][0]["x"] == labels[size.index].tolist()
    assert flows["data"][1]["y"] == pytest.approx(after["p_from_mw"][size.index].abs().tolist())
    assert flows["layout"]["xaxis"]["title"]["text"] == "The 24 largest of 4,582 branches"

    change = after["p_from_mw"] - before["p_from_mw"]
    moved = difference_figure(large, quantity, large.runs[0], LIGHT)["data"][0]
    assert moved["y"] == pytest.approx(change[change.abs().nlargest(24).index].tolist())


def test_elements_without_a_value_are_never_among_the_extremes():
    values = np.array([np.nan, -3, 1, np.nan, 2])
    assert extremes.worst(values[None]).tolist() == [1, 4, 2]
    assert extremes.at_either_end(values).tolist() == [False, True, True, False, True]


def test_a_large_feeder_ranks_its_phases_together(monkeypatch):
    monkeypatch.setattr(extremes, "MOST_IN_PLACE", 100)
    feeder = compare(case="ieee123", methods=["nr"], scenarios=[scenario(), scenario(opened(9))])
    traces = phase_figure(feeder, QUANTITIES["p_from_mw"], LIGHT)["data"]
    assert {tuple(trace["x"]) for trace in traces} == {tuple(traces[0]["x"])}
    assert len(traces[0]["x"]) == 24
    strokes, marks = distance_figure(feeder, QUANTITIES["vm_pu"], LIGHT)["data"][:2]
    assert len(marks["y"]) == 48
    assert min(marks["y"]) == min(y for y in strokes["y"] if y is not None)
