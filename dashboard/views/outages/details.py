"""What one outage does: its violations, new and old."""

import math

import pandas as pd
from dash import html
from dash.development.base_component import Component

from dashboard.changes import capitalised, listed
from dashboard.outages import Aftermath
from dashboard.study.actions.outages import Outage
from dashboard.units import Units
from dashboard.views.widgets import on_click

# Each row is several Dash components, and a page with thousands of those is slow.
_MOST_ROWS = 15
_MOST_BUSES = 8
_DIVERGED = (
    "The power flow does not converge, which often means that the voltage collapses. Open it as "
    "a scenario to try a reinforcement, less load or other methods."
)


def details(outage: Outage, aftermath: Aftermath, units: Units) -> list[Component]:
    button = html.Button(
        "Open as a scenario",
        id="outages-open",
        title="Add a copy of this scenario with this element out of service",
        **on_click("open_outage", **outage.to_data()),
    )
    title = html.H2(f"{capitalised(aftermath.element)} out")
    head = html.Div([title, button], className="card-head")
    if not aftermath.converged:
        return [head, html.P([html.Strong("No solution. ", className="bad"), _DIVERGED])]
    found = aftermath.violations
    rows = [
        *_group("New violations", found[found["is_new"]], "bad"),
        *_group("Base violations", found[~found["is_new"]], ""),
        *_totals(aftermath.totals, units),
    ]
    parts = [html.P(_outcome(aftermath, units)), html.Table(html.Tbody(rows))]
    return [head, html.Div(parts, className="outages-scroll", tabIndex=0)]


def _outcome(aftermath: Aftermath, units: Units) -> str:
    buses, power = list(aftermath.buses_cut_off), units.power(aftermath.cut_off_mw)
    supply = (
        f"It cuts off {power} of load." if aftermath.cut_off_mw else "Every bus stays supplied."
    )
    if buses:
        if len(buses) > _MOST_BUSES + 1:
            buses[_MOST_BUSES:] = [f"{len(buses) - _MOST_BUSES:,} more"]
        load = f"{power} of load" if aftermath.cut_off_mw else "no load"
        supply = f"It cuts off {'buses' if buses[1:] else 'bus'} {listed(buses)}, with {load}."
    if aftermath.violations.empty:
        return f"{supply} No voltage or loading limit is broken."
    return supply if aftermath.violations["is_new"].any() else f"{supply} No violation is new."


def _group(title: str, violations: pd.DataFrame, tone: str) -> list[Component]:
    if violations.empty:
        return []
    headings = f"{title} ({len(violations):,})", "Base", "Outage", "Limit"
    rows: list[Component] = [html.Tr([html.Th(text) for text in headings])]
    for found in violations.head(_MOST_ROWS).to_dict("records"):
        before, after, limit = (
            _amount(found[n], found["unit"]) for n in ("base", "value", "limit")
        )
        cells = capitalised(found["element"]), before, html.Span(after, className=tone), limit
        rows.append(html.Tr([html.Td(cell) for cell in cells]))
    if (more := len(violations) - _MOST_ROWS) > 0:
        rest = f"And {more:,} milder. Open it as a scenario to see them all."
        rows.append(html.Tr(html.Td(rest, colSpan=len(headings), className="muted")))
    return rows


def _totals(totals: dict[str, tuple[float, float]], units: Units) -> list[Component]:
    lines = {
        "Lowest voltage": [_amount(value, "pu") for value in totals["vm_min_pu"]],
        "Worst loading": [_amount(value, "%") for value in totals["max_loading_percent"]],
        "Losses": [units.power(value) for value in totals["loss_mw"]],
    }
    if math.isnan(totals["max_loading_percent"][0]):
        del lines["Worst loading"]
    head = html.Tr([html.Th(text) for text in ("Whole network", "Base", "Outage", "")])
    rows = [[html.Td(cell) for cell in (name, *cells, "")] for name, cells in lines.items()]
    return [head, *map(html.Tr, rows)]


def _amount(value: float, unit: str) -> str:
    return f"{value:,.{4 if unit == 'pu' else 1}f} {unit}" if math.isfinite(value) else "–"
