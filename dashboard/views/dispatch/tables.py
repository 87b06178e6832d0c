"""The limits that bind or must give, and each generator's figures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.dispatch import Dispatch
from dashboard.figures.dispatch import generator_labels, scenario_colour
from dashboard.figures.style import Theme
from dashboard.units import Units
from dashboard.views.widgets import static, term
from engine.studies.opf.costs import generator_costs
from engine.studies.opf.solving import LIMIT_NAMES

_MOST_ROWS = 60
_VOLTAGE_STEP_PU = 0.01


def scenario_name(dispatch: Dispatch, theme: Theme, text: str | None = None) -> Component:
    """The scenario's name, or other text, after a mark in its colour."""
    name, colour = dispatch.scenario.name, scenario_colour(dispatch.index, theme)
    return html.Span(text or name, className="dispatch-mark", title=name, style={"--run": colour})


def limit_table(dispatches: Sequence[Dispatch], units: Units, theme: Theme) -> list[Component]:
    rows, total = [], 0
    for dispatch in dispatches:
        optimum = dispatch.optimum
        limits = optimum.relaxations
        if optimum.converged:
            step = np.where(optimum.binding["unit"] == "pu", _VOLTAGE_STEP_PU, 1)
            worth = optimum.binding["shadow_price"] * step
            limits = optimum.binding.assign(worth=worth).sort_values("worth", ascending=False)
        total += len(limits)
        for limit in limits.head(_MOST_ROWS // len(dispatches)).to_dict("records"):
            element = limit["element"][0].upper() + limit["element"][1:]
            name = LIMIT_NAMES[limit["kind"], limit["side"]]
            bound = f"{name} {_amount(limit['limit'], limit['unit'], units)}"
            effect = _effect(limit, optimum.objective, units)
            rows.append([scenario_name(dispatch, theme, element), bound, effect])
    if not rows:
        return [html.P("No limit holds the optimum back.", className="muted")]
    return _table(["Element", "Limit", term("Shadow price")], rows, total, "that matter most")


def generator_table(dispatches: Sequence[Dispatch], units: Units, theme: Theme) -> list[Component]:
    solved = [dispatch for dispatch in dispatches if dispatch.optimum.converged]
    if not solved:
        return [html.P("No optimum to show.", className="muted")]
    headings = [
        "Generator",
        *(units.heading(f"{which} P", "MW") for which in ("Own", "Optimal")),
        units.heading("Optimal Q", "MVAr"),
        "Optimal V (pu)",
    ]
    if any(dispatch.has_costs for dispatch in solved):
        headings += ["Own cost ($/h)", "Cost at optimum ($/h)"]
    rows = []
    for dispatch in solved:
        best, scale = dispatch.optimum.generators, units.scale("MW")
        is_running, own_mw = best["in_service"].to_numpy(), np.full(len(best), np.nan)
        if dispatch.own.converged:
            own_mw = dispatch.own.generators["p_mw"].to_numpy()
        own_cost = generator_costs(dispatch.case.generators, own_mw, is_running)
        powers = own_mw * scale, best["p_mw"] * scale, best["q_mvar"] * scale
        figures = np.column_stack([*powers, best["vm_pu"], own_cost, best["cost_per_hour"]])
        labels, running = generator_labels(dispatch), np.flatnonzero(is_running)
        moved_most = running[np.argsort(-abs(own_mw - best["p_mw"].to_numpy())[running])]
        for row in moved_most[: _MOST_ROWS // len(solved)]:
            text = f"Bus {labels[row]}" + (", P held" if best["is_held"].iat[row] else "")
            cells = map(_figure, figures[row, : len(headings) - 1], (2, 2, 2, 4, 2, 2))
            rows.append((row, [scenario_name(dispatch, theme, text), *cells]))
    rows.sort(key=lambda pair: pair[0])
    total = sum(int(dispatch.optimum.generators["in_service"].sum()) for dispatch in solved)
    return _table(headings, [cells for _, cells in rows], total, "that move most")


def _table(headings: list[Any], rows: list[list[Any]], total: int, which: str) -> list[Any]:
    head = html.Thead(html.Tr([html.Th(heading) for heading in headings]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    parts: list[Any] = [static(html.Table([head, body], className="dispatch-table"))]
    if total > len(rows):
        parts.insert(0, html.P(f"The {len(rows)} {which}, of {total:,}.", className="muted"))
    return parts


def _figure(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−") if math.isfinite(value) else "–"


def _amount(value: float, unit: str, units: Units) -> str:
    shown = float(f"{value * units.scale(unit):.4g}")
    return f"{shown:z,g} {units.name(unit)}".replace("-", "−").replace(" °", "°")


def _effect(limit: dict[Any, Any], objective: str, units: Units) -> Any:
    unit = limit["unit"]
    if "excess" in limit:
        return html.Span(f"must give by {_amount(limit['excess'], unit, units)}", className="bad")
    gain = _amount(
        limit["worth"] / units.scale(unit), "$/h" if objective == "cost" else "MW", units
    )
    return f"{gain} per {f'{_VOLTAGE_STEP_PU} pu' if unit == 'pu' else units.name(unit)}"
