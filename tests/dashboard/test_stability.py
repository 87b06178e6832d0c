import json

import pytest
from plotly.io.json import to_json_plotly

from dashboard.cli import main
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.study.model import Scenario, SolveOptions, Study
from dashboard.views.stability.callbacks import show
from engine.model.edits import ScaleLoads


@pytest.fixture
def view(tmp_path):
    """Call it for the tab's text, its four figures, and the progress reported."""
    services = Services(Settings(tmp_path))

    def shown(study, pattern="all", buses=None, target=None, bus=None, release=False):
        reports = []
        values = study.to_data(), "light", pattern, buses, target, bus, release
        outputs = show(services, lambda *report: reports.append(report), *values)
        text = json.dumps(json.loads(to_json_plotly(outputs[:2])), ensure_ascii=False)
        return text.replace("\N{NO-BREAK SPACE}", " "), outputs[2:], reports

    return shown


def scaled(factor, name="Peak"):
    scenarios = Scenario(), Scenario(name=name, edits=(ScaleLoads(factor=factor),))
    return Study(case="radial33", scenarios=scenarios)


def noses(figure):
    return [trace for trace in figure["data"] if trace.get("meta") == "Nose"]


def test_a_feeder_has_one_nose_whatever_its_starting_load(view):
    text, figures, reports = view(scaled(2, "<b>Peak</b>"))
    assert "can grow by 6,026.41 kW (81.1 %)" in text
    assert "no margin" not in text
    assert [trace["x"][0] for trace in noses(figures[0])] == pytest.approx([3715 * 3.622184] * 2)
    assert noses(figures[0])[1]["name"] == "&lt;b&gt;Peak&lt;/b&gt;"
    assert figures[0]["layout"]["yaxis"]["title"]["text"] == "Voltage at bus 18 (pu)"
    assert reports

    _, figures, reports = view(scaled(2), bus="1")
    assert noses(figures[0])[0]["y"] == pytest.approx([1])
    assert not reports


def test_a_scenario_beyond_its_nose_says_so_and_the_others_are_drawn(view):
    text, figures, _ = view(scaled(5))
    assert "No solution was found" in text
    assert text.index("Peak has no margin") < text.index("Base: the load can grow")
    assert len(noses(figures[0])) == 1


def test_growth_patterns(view):
    assert "Base can go 65.6 % of the way to Peak" in view(scaled(5), "toward")[0]
    assert "Bus 33 is then the weakest" in view(scaled(1.1), "buses", ["33"])[0]
    assert "Nothing that affects" in view(Study(), "buses", ["gone"])[0]
    assert "Choose the buses" in view(Study(), "buses", [])[0]
    assert "Add a second scenario" in view(Study(), "toward")[0]


def test_limits_come_from_the_study(view):
    study = Study(case="ieee39", options=SolveOptions(q_limits=True))
    assert "× 2.1357" in view(Study(case="ieee39"))[0]
    assert "× 1.2877" in view(study)[0]
    assert "reactive limit at bus 30" in view(study, release=True)[0]


def test_the_command_prints_the_nose(capsys):
    assert main(["pv-curve", "ieee14", "--q-limits", "--json"]) == 0
    curve = json.loads(capsys.readouterr().out)
    assert curve["max_load_factor"] == pytest.approx(1.777995, abs=1e-6)
    assert (curve["weakest_bus"], len(curve["buses"]), len(curve["events"])) == (14, 14, 4)
    assert main(["pv-curve", "ieee39", "--release-limits"]) == 0
    assert "limit at bus 30 makes the nose" in capsys.readouterr().out
    assert main(["pv-curve", "no-such-case"]) == 2
