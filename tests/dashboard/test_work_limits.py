"""What a request may spend on solving, and what a study may ask for."""

import pytest

from dashboard import limits
from dashboard.app import create_app
from dashboard.services import Services, session, solver
from dashboard.services.deadline import Deadline, LimitError, TooSlowError
from dashboard.settings import Settings
from dashboard.study.model import Study
from engine import CaseError, load_case, solve
from engine.methods.registry import METHODS
from tests.dashboard.comparisons import scaled, scenario

SLOW = Study(case="pegase2869", methods=["gs"], options={"max_iterations": 20_000})


@pytest.fixture
def services(tmp_path):
    return Services(Settings(tmp_path))


@pytest.fixture
def caps(monkeypatch):
    """The iterations that each solve was allowed."""
    allowed = []

    def watched(case, method, **options):
        allowed.append(options["max_iterations"])
        return solve(case, method, **options)

    monkeypatch.setattr(solver, "solve", watched)
    monkeypatch.setattr("dashboard.services.deadline.monotonic", lambda: 0)
    return allowed


def test_one_long_solve_is_cut_short_and_the_cut_result_is_not_kept(services, caps, monkeypatch):
    monkeypatch.setattr(limits, "REQUEST_WORK_S", 0.1)
    with pytest.raises(TooSlowError):
        services.solver.compare(SLOW, Deadline(0.1))
    with pytest.raises(LimitError, match="fewer scenarios"):
        services.solver.compare(SLOW)
    assert caps == [200, 200]


def test_a_solve_that_ends_before_the_cut_is_the_whole_solve(services, caps):
    study = SLOW.changed(case="ieee30")
    (run,) = services.solver.compare(study, Deadline(0.05)).runs
    whole = solve(load_case("ieee30"), "gs", max_iterations=20_000)
    assert caps[0] < 20_000
    assert run.outcome.mismatch_history == whole.mismatch_history


def test_the_cap_on_iterations_holds_over_all_rounds_of_reactive_limits(services, caps):
    options = {"q_limits": True, "max_iterations": 7}
    study = Study(case="ieee118", methods=list(METHODS), options=options)
    assert max(run.outcome.iterations for run in services.solver.compare(study).runs) == 7
    for method, given in (("gs", None), ("auto", 20_000)):
        options["max_iterations"] = given
        services.solver.compare(Study(case="ieee14", methods=[method], options=options))
    assert caps[-2:] == [limits.MAX_ITERATIONS, limits.MAX_AUTO_ITERATIONS]


def test_steps_that_report_no_progress_are_left_to_a_job(services, caps):
    with pytest.raises(TooSlowError):
        services.sensitivities.sweep(SLOW, "load", Deadline(1))
    with pytest.raises(TooSlowError):
        services.dispatcher.optimise(SLOW, "cost", Deadline(1))


def test_a_public_report_that_is_too_slow_says_so(services, tmp_path, monkeypatch):
    token = services.library("me").share(SLOW)
    monkeypatch.setattr(limits, "REQUEST_WORK_S", 0.1)
    response = create_app(Settings(tmp_path)).server.test_client().get(f"/report/{token}")
    assert (response.status_code, "seconds of solving" in response.text) == (503, True)


def test_actions_that_find_no_time_are_left_for_the_next_request(services, monkeypatch):
    monkeypatch.setattr(session, "REQUEST_WORK_S", 0)
    actions = [{"type": "retitle", "value": title} for title in ("First", "Second")]
    request = session.Request(study=Study(), actions=actions, writer="w", serial=2)
    result = session.answer(request, services.cases, services.library("me"))
    assert (result.serial, result.study.title) == (1, "First")
    assert result.unsaved[result.study.id].study == result.study
    assert "still being applied" in result.problem
    with pytest.raises(TooSlowError):
        request.foreseen(services.cases, Deadline(0))


def test_edits_are_counted_by_the_cells_that_they_change():
    most = limits.MAX_EDITED_CELLS // limits.CELLS_PER_SCALING
    Study().changed(scenarios=[scenario(*[scaled(1.0)] * most)])
    with pytest.raises(CaseError, match="at most 200,000 cells"):
        Study().changed(scenarios=[scenario(*[scaled(1.0)] * (most + 1))])
