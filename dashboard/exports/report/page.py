"""The template filled in, with everything that it needs inlined."""

import base64
import hashlib
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from dashboard.changes import describe_edits
from dashboard.diagram.layout import is_large
from dashboard.effects import scenario_effects
from dashboard.exports.overview import case_facts, key_figures, solver_facts
from dashboard.exports.report.charts import (
    PAPER_WIDTH_PX,
    convergence_chart,
    diagrams,
    result_charts,
)
from dashboard.exports.report.findings import plain_findings
from dashboard.exports.report.violations import worst_breaches
from dashboard.figures.style import LIGHT, run_style
from dashboard.glossary import TERMS
from dashboard.runs import Comparison
from dashboard.study.blank import BLANK_CASE
from dashboard.verdict import Finding, verdict

MOST_EDITS = 12
_GLOSSARY = (
    *("bus", "branch", "slack", "per unit", "MW", "MVAr", "losses", "loading", "violation"),
    *("unserved load", "baseline", "converged", "mismatch"),
)
_FEEDER_GLOSSARY = ("phase", "unbalance", "regulator")


@dataclass(frozen=True)
class Change:
    name: str
    colour: str
    edits: list[str]
    note: str
    effects: list[Finding]
    is_baseline: bool = False


def report_html(comparison: Comparison) -> str:
    """A whole page that needs no network, and that its own policy keeps from using one."""
    study = comparison.study
    speakers = [
        replace(run, label=scenario.name)
        for index, scenario in enumerate(study.scenarios)
        if (run := comparison.best_run(index))
    ]
    terms = _GLOSSARY + (_FEEDER_GLOSSARY if comparison.is_three_phase else ())
    return _template().render(
        study=study,
        units=comparison.units,
        introduction=_introduction(comparison),
        findings=plain_findings(comparison, speakers),
        changes=_changes(comparison),
        most_edits=MOST_EDITS,
        paper_width_px=PAPER_WIDTH_PX,
        runs=[(run, key_figures(run)) for run in comparison.runs],
        charts=result_charts(comparison, speakers),
        diagrams=diagrams(comparison, speakers),
        is_large=is_large(comparison.base),
        regulated=[run for run in speakers if len(run.outcome.regulators)],
        violations=[worst_breaches(run, comparison.units) for run in speakers],
        verdict=verdict(comparison),
        convergence=convergence_chart(comparison),
        solver_facts=solver_facts(comparison),
        case_facts=case_facts(comparison),
        glossary={term[0].upper() + term[1:]: TERMS[term] for term in terms},
    )


def _introduction(comparison: Comparison) -> str:
    study, about = comparison.study, comparison.base.about
    network = f"Network: {about.title or about.name}."
    if study.case == BLANK_CASE.name:
        network = "Network: typed in for this study."
    if len(study.scenarios) == 1:
        return network
    baseline = study.scenarios[study.baseline].name
    return f"{network} {len(study.scenarios)} scenarios, measured against “{baseline}”."


def _changes(comparison: Comparison) -> list[Change]:
    study = comparison.study
    colours = {run.scenario_index: run_style(comparison, run, LIGHT) for run in comparison.runs}
    changes = [
        Change(e.name, colours[e.scenario_index].colour, e.edits, e.baseline_note, e.findings)
        for e in scenario_effects(comparison)
    ]
    baseline = study.scenarios[study.baseline]
    if edits := describe_edits(comparison.base, baseline.edits):
        colour = colours[study.baseline].colour
        changes.insert(0, Change(baseline.name, colour, edits, "", [], is_baseline=True))
    return changes


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    # The tojson filter escapes <, > and & afterwards, so that no text can end its script element.
    environment.policies |= {"json.dumps_function": to_json_plotly, "json.dumps_kwargs": {}}
    fixed: dict[str, Any] = {
        "css": _resource("report.css"),
        "scripts": _scripts(),
        "policy": report_policy(),
    }
    return environment.from_string(_resource("report.html"), fixed)


@cache
def _scripts() -> list[str]:
    # A browser reads every line end as a line feed before it checks a hash.
    return [get_plotlyjs().replace("\r\n", "\n"), _resource("report.js")]


@cache
def report_policy() -> str:
    """The report's Content-Security-Policy."""
    digests = [base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in _scripts()]
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; "
        "img-src data: blob:; base-uri 'none'; form-action 'none'"
    )


def _resource(name: str) -> str:
    return files("dashboard.exports.report").joinpath(name).read_text("utf-8")
