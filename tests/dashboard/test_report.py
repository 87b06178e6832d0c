import html
import json
import re

import pytest

import engine
from dashboard.cli import main
from dashboard.exports.report import report_html
from dashboard.study.examples import EXAMPLES
from dashboard.study.file import write_study
from dashboard.study.model import Study
from tests.dashboard.comparisons import compare, opened, scaled, scenario

FEEDER = EXAMPLES["feeder33"].study


def section(page, name):
    return re.search(f'<section id="{name}">(.*?)</section>', page, re.DOTALL)[1]


def words(page, name):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", section(page, name))).split())


def figures(markup):
    return [json.loads(text) for text in re.findall("<script type=.*?>(.*?)</script>", markup)]


def test_findings_come_first_with_the_published_losses():
    page = report_html(compare(**FEEDER.to_data()))
    assert re.findall('<section id="(.*?)">', page) == [
        *("findings", "changes", "runs", "charts", "network", "violations", "method", "glossary")
    ]
    findings = words(page, "findings")
    assert "As built: 202.68 kW is lost. The lowest voltage is 91.3 % of nominal." in findings
    assert "139.55 kW is lost, 31.1 % less than in “As built”" in findings
    assert len(figures(section(page, "network"))) == len(FEEDER.scenarios)
    assert "Baran and Wu" in words(page, "method")


def test_cutting_customers_off_does_not_count_as_the_least_losses():
    scenarios = [scenario(), scenario(scaled(1.1), name="More"), scenario(opened(2), name="Cut")]
    findings = words(report_html(compare(case="radial33", scenarios=scenarios)), "findings")
    assert "that serve every customer, “Base” loses the least" in findings
    assert "Cut: 3,255.00 kW of demand is cut off" in findings  # all but buses 2 and 19 to 22


def test_a_scenario_that_only_dc_solves_is_not_drawn():
    scenarios = [scenario(), scenario(scaled(40), name="Too much")]
    page = report_html(compare(case="ieee14", methods=["nr", "dc"], scenarios=scenarios))
    assert "Too much: No solution was found" in words(page, "findings")
    assert "Too much Newton-Raphson No " in words(page, "runs")
    for name in ("charts", "network", "violations"):
        assert "Too much" not in section(page, name)


def test_dc_alone_claims_no_losses_or_voltages():
    scenarios = [scenario(), scenario(scaled(1.1), name="More")]
    findings = words(report_html(compare(methods=["dc"], scenarios=scenarios)), "findings")
    assert "quick estimate" in findings
    assert not re.search("is lost|loses|nominal", findings)


def test_long_lists_are_cut_and_say_so():
    scenarios = [scenario(), scenario(*[scaled(1.02)] * 30, name="Growth")]
    comparison = compare(case="radial33", methods=["nr"], scenarios=scenarios)
    page, found = report_html(comparison), comparison.runs[1].outcome.violations
    assert "And 18 more" in words(page, "changes")
    assert f"And {len(found) - 8} more" in words(page, "violations")
    assert "Limit Bus 18 Voltage too low" in words(page, "violations")  # the feeder's far end


@pytest.fixture
def report(tmp_path, capsys):
    def run(study, output="report.html"):
        source = tmp_path / "study.json"
        if isinstance(study, Study):
            study = write_study(study, engine.load_case(study.case))
        if study is not None:
            source.write_text(study, "utf-8")
        status = main(["report", str(source), "-o", str(tmp_path / output)])
        return status, capsys.readouterr().err

    return run


def test_the_command_writes_the_report(report, tmp_path):
    assert report(FEEDER)[0] == 0
    assert "139.55 kW" in words((tmp_path / "report.html").read_text("utf-8"), "runs")


def test_the_command_reports_a_study_with_no_solution(report, tmp_path):
    status, message = report(Study.parse({"scenarios": [scenario(scaled(40))]}))
    assert (status, "did not converge" in message) == (1, True)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "No solution was found" in words(page, "findings")
    assert '<section id="charts">' not in page


@pytest.mark.parametrize(
    ("study", "output", "cause"),
    [
        (None, "report.html", "cannot read"),
        ('{"format": ', "report.html", "gridlens: "),
        (FEEDER, "absent/report.html", "cannot write"),
        (FEEDER, "study.json", "the input itself"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(report, tmp_path, study, output, cause):
    status, message = report(study, output)
    assert (status, cause in message) == (2, True)
    assert not any(b"<html" in path.read_bytes() for path in tmp_path.iterdir())
