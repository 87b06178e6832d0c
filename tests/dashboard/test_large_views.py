"""A large case in the Network, Stability and Dispatch views: what is drawn, and how much."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from dashboard.diagram.layout import branch_ends
from dashboard.diagram.neighbourhood import MOST_BUSES
from dashboard.dispatch import Dispatch
from dashboard.exports.report.charts import diagrams, result_charts
from dashboard.figures.admittance import admittance_figure, admittance_matrix
from dashboard.figures.diagram import WHOLE, diagram_figure, difference_diagram_figure
from dashboard.figures.dispatch import output_figure, price_figure
from dashboard.figures.stability import nose_profile_figure
from dashboard.figures.style import LIGHT
from dashboard.views.network.details import search_choices
from dashboard.views.network.spots import trouble_spots
from dashboard.views.search import MOST_MATCHES, offered
from tests.dashboard.comparisons import compare, new_line, opened, scaled, scenario
from tests.dashboard.test_diagram import traces

MOST_BYTES = 300_000


@pytest.fixture(scope="module")
def large():
    edited = scenario(scaled(1.01), opened(40), new_line(3, 4), name="Edited")
    return compare(case="pegase2869", methods=["nr"], scenarios=[scenario(), edited])


def labels(figure):
    return [key.partition(":")[2] for key in traces(figure)["buses"]["customdata"]]


def around(comparison, focus, depth, run=0):
    frame = replace(WHOLE, focus=focus, depth=depth)
    return diagram_figure(comparison, comparison.runs[run], LIGHT, frame)


def test_the_overview_is_small_and_keeps_the_trouble(large):
    run = large.runs[0]
    figure, buses = diagram_figure(large, run, LIGHT), run.outcome.buses
    assert len(to_json_plotly(figure)) < MOST_BYTES
    assert str(buses["bus"][(buses["vm_pu"] - 1).abs().idxmax()]) in labels(figure)
    overloads = int((run.outcome.branches["loading_percent"] > 100).sum())
    assert len(traces(figure)["Overloaded"]["x"]) == overloads > 0
    lowest = buses.loc[buses["vm_pu"].idxmin()]
    assert figure["layout"]["annotations"][1]["text"] == f"Bus {lowest.bus}: {lowest.vm_pu:.3f} pu"
    assert f"buses:{lowest.bus}" in str(trouble_spots(run))


def test_zooming_in_brings_out_more_buses(large):
    whole, near = (
        diagram_figure(large, large.runs[0], LIGHT, replace(WHOLE, zoom=zoom)) for zoom in (1, 3)
    )
    assert len(set(labels(near)) - set(labels(whole))) > 100
    assert len(to_json_plotly(near)) < MOST_BYTES


@pytest.mark.parametrize("seed", range(5))
def test_a_neighbourhood_holds_the_buses_within_its_depth(large, seed):
    case, random = large.runs[1].case, np.random.default_rng(seed)
    names, depth = case.buses.bus.astype(str), int(random.integers(1, 3))
    links = [set(pair) for pair in names[branch_ends(case)].tolist()]
    centre = str(random.choice(names))
    reached = {centre}
    for _ in range(depth):
        reached = reached.union(*(link for link in links if link & reached))
    base, edited = (around(large, f"buses:{centre}", depth, run) for run in (0, 1))
    assert set(labels(base)) == reached
    assert traces(base)["buses"]["x"] == traces(edited)["buses"]["x"]
    leading_on = {bus for link in links if link - reached for bus in link & reached}
    assert len(traces(edited)["onward"]["x"]) == 3 * len(leading_on)
    buses = large.runs[0].outcome.buses
    voltages = dict(zip(names, buses["vm_pu"], strict=True))
    for bus, text in zip(labels(base), traces(base)["buses"]["hovertext"], strict=True):
        assert f"{voltages[bus]:.4f} pu" in text


def test_a_crowded_neighbourhood_is_cut_and_says_so(large):
    hub = large.base.buses.bus[np.bincount(branch_ends(large.base).ravel()).argmax()]
    figure = around(large, f"buses:{hub}", 5)
    assert len(labels(figure)) == MOST_BUSES
    assert figure["layout"]["annotations"][0]["text"].startswith(f"The nearest {MOST_BUSES} of")


def test_a_branch_is_a_place_and_an_unknown_place_is_the_overview(large):
    assert {"3", "4"} <= set(labels(around(large, "branches:3–4", 1)))
    assert around(large, "buses:nowhere", 1)["layout"]["shapes"]
    for focus in (None, "branches:3–4"):
        change = difference_diagram_figure(large, *large.runs, LIGHT, replace(WHOLE, focus=focus))
        assert "Open" in traces(change)


def test_a_search_gets_few_matches_with_the_exact_one_first(large):
    choices = search_choices(large)
    assert len(offered(choices, "")) == MOST_MATCHES
    last = str(large.base.buses.bus[-1])
    assert offered(choices, last)[0]["value"] == f"buses:{last}"
    assert offered(choices, "(", ["buses:3", "gone"])[-1] == {"value": "buses:3", "label": "Bus 3"}


def test_the_admittance_blocks_count_every_entry(large):
    matrix = admittance_matrix(large.base)
    figure = admittance_figure(large.base, matrix, LIGHT)
    assert sum(count or 0 for row in figure["data"][0]["z"] for count in row) == matrix.nnz
    assert len(json.dumps(figure)) < MOST_BYTES


def test_voltages_at_the_nose_are_ranked_with_their_extremes(large):
    start, nose = (run.outcome.buses["vm_pu"] for run in large.runs)
    curve = SimpleNamespace(
        buses=pd.DataFrame({"bus": start.index, "vm_base_pu": start, "vm_nose_pu": nose})
    )
    entry = SimpleNamespace(name="Base", index=0, curve=curve)
    figure = nose_profile_figure(SimpleNamespace(with_nose=[entry], study=large.study), LIGHT)
    x, y = figure["data"][1]["x"], figure["data"][1]["y"]
    assert len(y) <= 250
    assert [y[0], y[-1]] == pytest.approx([nose.min(), nose.max()], abs=1e-6)
    assert y == pytest.approx(np.percentile(nose, x), abs=2e-4)


def test_dispatch_charts_the_generators_that_move_most_and_ranks_prices(large):
    run = large.runs[0]
    own = run.outcome
    moved = own.generators.assign(p_mw=own.generators["p_mw"] + np.arange(len(own.generators)))
    prices = own.buses.assign(price_p=own.buses["vm_pu"])
    optimum = SimpleNamespace(converged=True, objective="cost", generators=moved, buses=prices)
    dispatches = [Dispatch(0, large.study.scenarios[0], run.case, own, optimum)]
    bars = output_figure(dispatches, large.units, LIGHT)["data"][1]
    assert bars["x"] == [str(bus) for bus in moved["bus"][::-1][:20]]
    assert len(price_figure(dispatches, "price_p", large.units, LIGHT)["data"][0]["y"]) <= 250


def test_every_figure_of_the_report_is_small_and_needs_no_webgl(large):
    runs = list(large.runs)
    charts = result_charts(large, runs) + diagrams(large, runs)
    assert len(charts) == 5
    for chart in charts:
        assert len(to_json_plotly(chart.figure)) < MOST_BYTES
        assert not any(trace["type"].endswith("gl") for trace in chart.figure["data"])


@pytest.mark.parametrize(("method", "factor"), [("nr", 50), ("dc", 1)])
def test_a_large_run_without_voltages_is_still_drawn(method, factor):
    comparison = compare(case="pegase1354", methods=[method], scenarios=[scenario(scaled(factor))])
    for focus in (None, "buses:3"):
        drawn = traces(around(comparison, focus, 2))
        assert drawn["buses"]["x"]
        assert "scale" not in drawn
    assert "voltages" not in str(trouble_spots(comparison.runs[0]))
