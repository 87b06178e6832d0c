"""The verdict on the active scenario, and a row of figures for each."""

import math
from collections.abc import Callable, Sequence

from dash import html
from dash.development.base_component import Component

from dashboard.dispatch import Dispatch, money, verdict
from dashboard.figures.style import Theme
from dashboard.study.actions.dispatching import fingerprint
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.dispatch.tables import scenario_name
from dashboard.views.widgets import attributes, on_click

_COSTS = ("Own cost", "Cost at optimum")
_HEADINGS = (*_COSTS, "Own losses", "Losses at optimum", "Own violations")


def summary(
    study: Study, dispatches: Sequence[Dispatch], units: Units, theme: Theme
) -> list[Component]:
    active = dispatches[study.active]
    headline, detail = verdict(active, units)
    scope = f"{active.scenario.name}: " if len(dispatches) > 1 else ""
    tone = "" if active.optimum.converged else "bad"
    lead: list[Component | str] = [html.Strong(scope + headline, className=tone), " ", detail]
    parts: list[Component] = [html.P(lead, className="verdict")]
    if len(dispatches) > 1 or active.optimum.converged:
        has_costs = any(dispatch.has_costs for dispatch in dispatches)
        headings = [heading for heading in _HEADINGS if has_costs or heading not in _COSTS]
        head = html.Tr([html.Th(text) for text in ("Scenario", *headings, "")])
        rows = []
        for dispatch in dispatches:
            rows.append(_row(study, dispatch, headings, units, theme))
            optimum = dispatch.optimum
            if not optimum.converged and optimum.reason != active.optimum.reason:
                reason = html.Td(optimum.reason, colSpan=len(headings) + 2)
                rows.append(html.Tr(reason, className="dispatch-reason"))
        table = html.Table([html.Thead(head), html.Tbody(rows)], className="dispatch-table")
        parts.append(html.Div(table, className="dispatch-totals"))
    notes = dict.fromkeys(note for dispatch in dispatches for note in dispatch.optimum.notes)
    return parts + [html.P(note, className="muted") for note in notes]


def _row(
    study: Study, dispatch: Dispatch, headings: list[str], units: Units, theme: Theme
) -> Component:
    def shown(value: float, as_text: Callable[[float], str]) -> str:
        return as_text(value) if math.isfinite(value) else "–"

    optimum = dispatch.optimum
    figures = [
        *(shown(cost, money) for cost in (dispatch.own_cost_per_hour, optimum.cost_per_hour)),
        *(shown(loss, units.power) for loss in (dispatch.own_loss_mw, optimum.loss_mw)),
        str(dispatch.own_violations or "none") if dispatch.own.converged else "not solved",
    ]
    cells = [
        html.Td(text, **attributes(data_label=label))
        for label, text in zip(_HEADINGS, figures, strict=True)
        if label in headings
    ]
    last = _save(study, dispatch) if optimum.converged else html.Span("No optimum", className="bad")
    return html.Tr([html.Td(scenario_name(dispatch, theme)), *cells, html.Td(last)])


def _save(study: Study, dispatch: Dispatch) -> Component:
    cells = [(edit.row, edit.column, edit.value) for edit in dispatch.optimum.set_points]
    source = fingerprint(study, dispatch.scenario)
    return html.Button(
        "Save as a scenario",
        className="dispatch-button",
        title="Add a copy of this scenario with its generators at the optimal set-points",
        **on_click("save_dispatch", source=source, set_points=cells),
    )
