import json

import numpy as np
import plotly.graph_objects as go
import pytest

from dashboard.figures.admittance import admittance_figure, admittance_matrix
from dashboard.figures.convergence import convergence_figure
from dashboard.figures.profiles import difference_figure, profile_figure
from dashboard.figures.style import DARK, LIGHT, run_style
from dashboard.quantities import QUANTITIES
from engine import load_case, solve
from tests.dashboard.comparisons import compare, new_line, opened, scaled, scenario

STUDIES = {
    "every method": {"methods": ["nr", "fdxb", "fdbx", "gs", "dc"]},
    "only DC": {"methods": ["dc"]},
    "diverged": {"scenarios": [scenario(scaled(50))]},
    "island": {"case": "radial33", "scenarios": [scenario(), scenario(opened(17), name="Cut")]},
    "large": {"case": "ieee300", "scenarios": [scenario(), scenario(new_line(1, 9533))]},
}


def profile(comparison, column):
    return profile_figure(comparison, QUANTITIES[column], LIGHT)


def why_empty(figure):
    assert figure["data"] == []
    return figure["layout"]["annotations"][0]["text"]


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_figures_are_valid_and_never_blank(study):
    comparison = compare(**study)
    reference, case = next(iter(comparison.solved), None), comparison.runs[-1].case
    figures = [convergence_figure(comparison, DARK)]
    figures.append(admittance_figure(case, admittance_matrix(case), DARK))
    for column in ("vm_pu", "va_deg", "p_from_mw", "loading_percent"):
        figures.append(profile(comparison, column))
        figures.append(difference_figure(comparison, QUANTITIES[column], reference, DARK))
    for figure in figures:
        json.dumps(figure, allow_nan=False)
        assert go.Figure(figure).data or why_empty(figure)


def test_a_feeder_loses_the_published_kilowatts():
    figure = profile(compare(case="radial33"), "loss_mw")
    assert figure["layout"]["yaxis"]["title"]["text"] == "Loss (kW)"
    assert sum(figure["data"][0]["y"]) == pytest.approx(202.68, abs=0.01)


def test_parallel_branches_keep_their_own_bars():
    labels = profile(compare(case="ieee118"), "p_from_mw")["data"][0]["x"]
    assert len(set(labels)) == 186
    assert {"42–49", "42–49 (2)"} <= set(labels)


def test_scenarios_that_add_different_branches_do_not_share_a_row():
    comparison = compare(methods=["nr"], scenarios=[scenario(new_line(1, n)) for n in (5, 7)])
    figure = difference_figure(comparison, QUANTITIES["p_from_mw"], comparison.runs[0], LIGHT)
    first, second = (run.outcome.branches["p_from_mw"].iloc[-1] for run in comparison.runs)
    assert figure["data"][0]["x"][-2:] == ["1–5", "1–7"]
    assert figure["data"][0]["y"][-2:] == [-first, second]


@pytest.mark.parametrize("column", ["vm_pu", "q_from_mvar", "loss_mw"])
def test_dc_is_left_out_of_what_it_does_not_model(column):
    comparison = compare(methods=["dc", "nr"])
    assert "DC approximation" not in [
        trace["name"] for trace in profile(comparison, column)["data"]
    ]
    assert "DC" in why_empty(
        difference_figure(comparison, QUANTITIES[column], comparison.runs[0], LIGHT)
    )


def test_a_failed_run_has_a_history_and_no_solution():
    scenarios = [scenario(), scenario(scaled(50), name="Heavy")]
    comparison = compare(methods=["nr"], scenarios=scenarios)
    _, failed, mark = convergence_figure(comparison, LIGHT)["data"]
    assert failed["y"] == comparison.runs[1].outcome.mismatch_history
    assert mark["x"] == failed["x"][-1:]
    assert [trace["name"] for trace in profile(comparison, "va_deg")["data"]] == ["Base"]


def test_an_empty_chart_says_why():
    assert "rating" in why_empty(profile(compare(case="ieee14"), "loading_percent"))
    assert "No run converged" in why_empty(profile(compare(**STUDIES["diverged"]), "vm_pu"))


def test_zoom_survives_an_edit_but_not_a_new_case_or_quantity():
    def revision(column, **study):
        return profile(compare(**study), column)["layout"]["uirevision"]

    assert revision("vm_pu") == revision("vm_pu", scenarios=[scenario(scaled(1.1))])
    assert len({revision("vm_pu"), revision("va_deg"), revision("vm_pu", case="ieee14")}) == 3


def test_names_stay_text():
    scenarios = [scenario(name="<b>A</b> %{y}"), scenario(name="B")]
    trace = profile(compare(methods=["nr"], scenarios=scenarios), "va_deg")["data"][0]
    assert trace["name"] == "&lt;b&gt;A&lt;/b&gt; &#37;{y}"


def test_colour_means_scenario_and_marker_means_method():
    comparison = compare(case="wood6", scenarios=[scenario(name=str(n)) for n in range(12)])
    looks = [(run, run_style(comparison, run, LIGHT)) for run in comparison.runs]
    assert len({(run.scenario_index, look.colour) for run, look in looks}) == 12
    assert len({(run.method_index, look.symbol) for run, look in looks}) == 2
    assert len({(look.colour, look.symbol) for _, look in looks}) == 24


@pytest.mark.parametrize("name", ["ieee14", "ieee300", "pegase1354"])
def test_the_admittance_matrix_balances_the_solved_power(name):
    case = load_case(name)
    buses = solve(case).buses
    voltage = (buses.vm_pu * np.exp(1j * np.radians(buses.va_deg))).to_numpy()
    injected = voltage * np.conj(admittance_matrix(case) @ voltage) * case.base_mva
    assert injected.real == pytest.approx(buses.p_generated_mw - buses.p_load_mw, abs=1e-5)
    assert injected.imag == pytest.approx(buses.q_generated_mvar - buses.q_load_mvar, abs=1e-5)


def test_outlined_flows_keep_their_own_dashes_in_the_key():
    layout = profile(compare(case="ieee118"), "p_from_mw")["layout"]
    assert layout["legend"]["itemsizing"] == "trace"
