"""The cards that only a three-phase feeder has."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.figures.phases import phase_figure, unbalance_figure
from dashboard.figures.style import Theme, run_style
from dashboard.quantities import CURRENT
from dashboard.runs import Comparison
from dashboard.views.compare import ids
from dashboard.views.compare.page import CHART_HEIGHT_PX
from dashboard.views.widgets import card, graph, term


def feeder_cards(comparison: Comparison, theme: Theme) -> list[Component]:
    unbalance = graph(ids.UNBALANCE, CHART_HEIGHT_PX, unbalance_figure(comparison, theme))
    currents = graph(ids.CURRENTS, CHART_HEIGHT_PX, phase_figure(comparison, CURRENT, theme))
    return [
        card(term("Voltage unbalance", "unbalance"), unbalance, className="unbalance"),
        card(term("Currents", "current"), currents, className="currents phased"),
        *_regulators(comparison, theme),
    ]


def _regulators(comparison: Comparison, theme: Theme) -> list[Component]:
    """A row a regulator, and a column a scenario."""
    scenarios = comparison.study.scenarios
    runs = [run for index in range(len(scenarios)) if (run := comparison.best_run(index))]
    taps = [
        {row["transformer"]: row for row in run.outcome.regulators.to_dict("records")}
        for run in runs
    ]
    names = dict.fromkeys(name for found in taps for name in found)
    if not names:
        return []
    headings = [html.Th("Regulator")]
    for run in runs:
        colour: Any = {"--run": run_style(comparison, run, theme).colour}
        headings.append(html.Th(scenarios[run.scenario_index].name, style=colour))
    rows = [html.Tr([html.Th(name), *(_tap(found.get(name)) for found in taps)]) for name in names]
    table = html.Table([html.Thead(html.Tr(headings)), html.Tbody(rows)], id=ids.TAPS)
    body = html.Div(table, className="sideways")
    return [card(term("Regulator taps", "regulator"), body, className="taps")]


def _tap(row: dict[Any, Any] | None) -> Component:
    if row is None:
        return html.Td("–")
    step = f"{row['step']:+g}".replace("-", "−") if row["step"] else "0"
    relay = f"relay {row['relay_volts']:.1f} V" if row["relay_volts"] > 0 else "no voltage"
    band = f"band {row['band_low_volts']:g}–{row['band_high_volts']:g} V"
    parts: list[Any] = [html.Strong(f"Step {step}"), f" {row['tap']:.5f} pu "]
    if row["at_limit"]:
        parts.append(html.Span("last tap ", className="warn"))
    return html.Td([*parts, html.Small(f"{relay}, {band if row['controlled'] else 'tap fixed'}")])
