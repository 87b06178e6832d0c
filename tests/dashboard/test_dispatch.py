"""The Dispatch view's contents, saving an optimum, and `gridlens opf`."""

import json

import pytest

from dashboard.cli import main
from dashboard.dispatch import verdict
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.study.actions import Context, apply_actions
from dashboard.study.actions.dispatching import fingerprint
from dashboard.study.model import Scenario, Study
from dashboard.units import Units
from dashboard.views.dispatch.page import show
from engine.model.edits import ScaleLoads, SetCell
from engine.progress import ignore_progress


@pytest.fixture
def services(tmp_path):
    return Services(Settings(data_dir=tmp_path))


def test_a_saved_optimum_is_its_own_dispatch_and_a_stale_one_is_refused(services):
    study = Study(case="ieee30-opf").with_edits((ScaleLoads(0.9),))
    (found,) = services.dispatcher.optimise(study, "cost", ignore_progress)
    cells = [[edit.row, edit.column, edit.value] for edit in found.optimum.set_points]
    source = fingerprint(study, study.scenario)
    action = {"type": "save_dispatch", "source": source, "set_points": cells}
    context = Context(services.cases.base)
    study = apply_actions(study, [action, action], context)
    assert [s.name for s in study.scenarios] == ["Base", "Base, optimal", "Base, optimal 2"]
    saved = services.dispatcher.optimise(study, "cost", ignore_progress)[1]
    assert saved.own_cost_per_hour == pytest.approx(found.optimum.cost_per_hour, rel=1e-7)
    assert verdict(saved, Units(False))[1] == "That is the same as the scenario's own dispatch."

    other = Study(case="ieee30-opf")
    assert apply_actions(other, [action], context) == other
    assert "has changed" in context.errors[0]


@pytest.mark.parametrize("objective", ["cost", "losses"])
def test_a_scenario_without_an_optimum_does_not_hide_the_others(services, objective):
    bad = Scenario(name="Bad", edits=(SetCell("generators", 2, "cost_model", "piecewise"),))
    heavy = Scenario(name="Heavy", edits=(ScaleLoads(1.2),))
    study = Study(case="ieee30-opf", scenarios=(Scenario(), bad, heavy), active=1)
    summary, limits, _, _, prices, _, is_hidden = show(
        services, ignore_progress, study.to_data(), "light", objective
    )
    assert ("generators, row 2" in str(summary)) == (objective == "cost")
    assert "must give by" in str(limits)
    assert prices["data"][0]["name"] == "Base"
    assert not is_hidden


def test_a_case_without_costs_says_so_once_and_has_no_cost_columns(services):
    data = Study(case="bahawalpur5", scenarios=(Scenario(), Scenario(name="Copy"))).to_data()
    summary = show(services, ignore_progress, data, "light", "cost")[0]
    assert str(summary).count("has no costs") == 1
    summary, _, generators, *_ = show(services, ignore_progress, data, "light", "losses")
    assert "Optimal V" in str(generators)
    assert "Own cost" not in f"{summary}{generators}"
    with_costs = show(services, ignore_progress, Study(case="ieee14").to_data(), "light", "losses")
    assert all("Own cost" in str(with_costs[part]) for part in (0, 2))


def test_the_command_prints_json_or_text_and_refuses_a_case_without_costs(capfd):
    assert main(["opf", "ieee30-opf", "--json"]) == 0
    printed = json.loads(capfd.readouterr().out)
    assert printed["cost_per_hour"] == pytest.approx(576.89, abs=0.005)
    assert printed["buses"][7]["price_p"] == pytest.approx(5.382168, abs=1e-5)
    assert main(["opf", "bahawalpur5", "--objective", "losses"]) == 0
    assert "Losses:" in capfd.readouterr().out
    assert main(["opf", "bahawalpur5"]) == 2
    refusal = capfd.readouterr().err
    assert "no costs" in refusal
    assert "--objective losses" in refusal
