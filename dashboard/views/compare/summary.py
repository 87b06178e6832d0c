"""The verdict, and a row a run. The rows are also the key to every chart."""

from collections import Counter
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.exports.overview import Extreme, key_figures
from dashboard.figures.extremes import MOST_IN_PLACE
from dashboard.figures.style import Theme, run_style
from dashboard.runs import Comparison, Run
from dashboard.verdict import Finding, verdict, worst_unbalance_percent
from dashboard.views.compare import ids
from dashboard.views.compare.effects import effects_card
from dashboard.views.widgets import attributes, term

MOST_ROWS = 12  # beyond this, one run speaks for each scenario
# Each heading, and its term in the glossary.
_FIGURES = {
    "Losses": "losses",
    "Lowest V": "voltage",
    "Worst loading": "loading",
    "Violations": "violation",
}
_FEEDER_FIGURES = {
    "Losses": "losses",
    "Lowest V": "voltage",
    "Unbalance": "unbalance",
    "Worst loading": "loading",
    "Violations": "violation",
}
_SOLVING = {
    "Run": "run",
    "Converged": "converged",
    "Iterations": "iteration",
    "Unknowns": "unknowns",
    "Time": "solve time",
}


def summary(comparison: Comparison, theme: Theme) -> list[Component]:
    headline, table = _sentences(verdict(comparison)), _table(comparison, theme)
    if len(comparison.study.scenarios) == 1:
        return [html.Section([headline, *table], className="card summary")]
    return [
        effects_card(comparison, theme, headline),
        html.Section(table, className="card summary"),
    ]


def refusal(reason: str) -> Component:
    findings = [Finding("This study cannot be solved.", "bad"), Finding(reason)]
    return html.Section(_sentences(findings), className="card summary")


def _table(comparison: Comparison, theme: Theme) -> list[Component]:
    runs, notes = list(comparison.runs), []
    if len(runs) > MOST_ROWS and len(comparison.study.scenarios) > 1:
        count = len(comparison.study.methods)
        marks = ", ".join(
            f"{run_style(comparison, run, theme).glyph} {run.method.label}" for run in runs[:count]
        )
        runs = [comparison.best_run(run.scenario_index) or run for run in runs[::count]]
        note = f"One run a scenario; Tables has all that converged. Marks in the charts: {marks}."
        notes = [html.P(note, className="muted")]
    headings = _SOLVING | _figures(comparison)
    head = html.Thead(html.Tr([html.Th(term(*heading)) for heading in headings.items()]))
    body = html.Tbody([_row(comparison, run, theme) for run in runs])
    is_large = len(comparison.base.buses) > MOST_IN_PLACE
    look = "three-phase" if comparison.is_three_phase else "large" if is_large else ""
    return [html.Div(html.Table([head, body], className=look), className="sideways"), *notes]


def _figures(comparison: Comparison) -> dict[str, str]:
    return _FEEDER_FIGURES if comparison.is_three_phase else _FIGURES


def _sentences(findings: list[Finding]) -> Component:
    headline, *rest = findings
    parts: list[Any] = [html.Strong(f"{headline.text} ", className=headline.tone)]
    for finding in rest:
        text = f"{finding.text} "
        is_alert = finding.tone in ("warn", "bad")
        parts.append(html.Span(text, className=finding.tone) if is_alert else text)
    return html.P(parts, id=ids.VERDICT, className="verdict", role="status")


def _row(comparison: Comparison, run: Run, theme: Theme) -> Component:
    outcome, look = run.outcome, run_style(comparison, run, theme)
    colour: Any = {"--run": look.colour}
    study = comparison.study
    is_baseline = len(study.scenarios) > 1 and run.scenario_index == study.baseline
    name = html.Td(
        [html.Small("baseline", className="tag"), run.label] if is_baseline else run.label,
        className="run",
        title=run.label,
        style=colour,
        **attributes(data_glyph=look.glyph),
    )
    time = f"{outcome.solve_time_ms:,.{2 if outcome.solve_time_ms < 10 else 0}f} ms"
    if not outcome.converged:
        status = html.Td("No", className="bad")
        figures = [html.Td(outcome.reason, colSpan=len(_figures(comparison)), className="reason")]
    else:
        is_rough, key = run.method.is_approximation, key_figures(run)
        status = html.Td("Approximate") if is_rough else html.Td("Yes", className="good")
        voltage = [html.Td("not modelled", className="muted")] * 2
        if not is_rough:
            voltage = [
                html.Td(comparison.units.power(outcome.loss_mw)),
                _extreme(key.lowest_vm_pu, "{:.4f} pu", "bus {}"),
            ]
        figures = [
            *voltage,
            *([_unbalance(run)] if comparison.is_three_phase else []),
            _extreme(key.worst_loading_percent, "{:,.1f} %", "{}"),
            _violations(run),
        ]
    iterations = html.Td("–" if run.method.is_approximation else f"{outcome.iterations:,}")
    timing = _noted(time, "cached") if run.is_cached else html.Td(time)
    unknowns = html.Td(f"{outcome.unknowns:,}" if outcome.unknowns else "–")
    return html.Tr([name, status, iterations, unknowns, timing, *figures])


def _unbalance(run: Run) -> html.Td:
    is_violated = (run.outcome.violations["kind"] == "unbalance").any()
    return html.Td(f"{worst_unbalance_percent(run):.2f} %", className="warn" if is_violated else "")


def _noted(text: str, note: str, tone: str = "") -> html.Td:
    return html.Td([text, html.Small(f" {note}")], className=tone)


def _extreme(extreme: Extreme | None, value_format: str, place_format: str) -> html.Td:
    if extreme is None:
        return html.Td("unrated", className="muted")
    tone = "warn" if extreme.is_violation else ""
    return _noted(value_format.format(extreme.value), place_format.format(extreme.place), tone)


def _violations(run: Run) -> html.Td:
    counts = Counter(run.outcome.violations["kind"].tolist())
    if not counts:
        return html.Td("no thermal" if run.method.is_approximation else "none", className="muted")
    kinds = ", ".join(f"{count:,}\N{NO-BREAK SPACE}{kind}" for kind, count in counts.items())
    if len(counts) > 2:
        return html.Td(f"{counts.total():,} of {len(counts)} kinds", className="warn", title=kinds)
    return html.Td(kinds, className="warn")
