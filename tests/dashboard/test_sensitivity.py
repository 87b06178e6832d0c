import json

from dashboard.cli import main
from dashboard.figures.sensitivity import sensitivity_figure
from dashboard.figures.style import LIGHT, method_style
from dashboard.sensitivity import describe_sensitivity
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.study.model import Scenario, Study
from engine.methods.registry import METHODS
from engine.model.edits import ScaleLoads
from engine.progress import ignore_progress
from engine.studies.sensitivity import MethodSweep, Sensitivity, Trial


def sweep(method, *converged):
    return MethodSweep(method, tuple(Trial(n, ok, 5, 1.0) for n, ok in enumerate(converged, 1)))


SWEPT = Sensitivity(
    "rx",
    3,
    (
        sweep("nr", True, True, True),
        sweep("fdxb", False, True, False),
        sweep("gs", False, False, False),
        sweep("auto", True, True, True),
        MethodSweep("fdbx", (), "It is meshed."),
    ),
)


def test_the_sentences_say_who_stops_where():
    assert describe_sensitivity(SWEPT) == [
        "The network has a solution up to 3 times its R/X.",
        "Gauss-Seidel fails at every factor.",
        "Fast decoupled XB stops converging beyond 2 times.",
        "Newton-Raphson and Auto converge all the way.",
        "Fast decoupled XB also fails at some smaller factors.",
        "Fast decoupled BX is left out. It is meshed.",
    ]


def test_a_failure_is_a_gap_and_a_stop_is_marked():
    _, decoupled, _, stop = sensitivity_figure(SWEPT, list(METHODS), "iterations", LIGHT)["data"]
    assert (decoupled["y"], stop["x"]) == ([None, 5, None], [2])


def test_only_a_wide_spread_gets_a_log_axis():
    slow = MethodSweep("gs", (Trial(1, True, 900, 2.0),))
    swept = Sensitivity("load", 1, (sweep("nr", True), slow))
    for measure, kind in (("iterations", "log"), ("solve_time_ms", "linear")):
        figure = sensitivity_figure(swept, ["nr", "gs"], measure, LIGHT)
        assert figure["layout"]["yaxis"]["type"] == kind


def test_every_method_has_a_look_of_its_own():
    looks = [method_style(index, len(METHODS), LIGHT) for index in range(len(METHODS))]
    for part in ("colour", "symbol", "glyph", "dash"):
        assert len({getattr(look, part) for look in looks}) == len(METHODS)


def test_the_service_sweeps_the_active_scenario_once(tmp_path):
    sensitivities = Services(Settings(tmp_path)).sensitivities
    scenarios = (Scenario(), Scenario(name="Peak", edits=(ScaleLoads(2),)))
    study = Study(case="radial33", scenarios=scenarios, active=1, methods=("dc", "nr"))
    first = sensitivities.sweep(study, "load", ignore_progress)
    assert (first.solvable_up_to, [sweep.method for sweep in first.sweeps]) == (1.81, ["nr"])
    assert sensitivities.sweep(study, "load", progress=None) == first


def test_the_command(capsys):
    assert main(["sensitivity", "wscc9", "--vary", "load", "--method", "nr", "gs", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["solvable_up_to"] == document["methods"][0]["converges_up_to"] == 2.64
    assert main(["sensitivity", "wscc9", "--vary", "load", "--method", "nr"]) == 0
    assert "up to 2.64 times its loading" in capsys.readouterr().out
