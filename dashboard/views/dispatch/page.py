"""The Dispatch tab's layout, and the job that fills it."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from dashboard.figures.dispatch import output_figure, price_figure
from dashboard.figures.style import theme_named
from dashboard.services import Services
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.balanced import gated, register_gate
from dashboard.views.dispatch import costs
from dashboard.views.dispatch.summary import summary
from dashboard.views.dispatch.tables import generator_table, limit_table
from dashboard.views.ids import STUDY, THEME
from dashboard.views.jobs import register_job
from dashboard.views.widgets import card, graph, switch, term
from engine import CaseError
from engine.progress import Progress
from engine.studies.opf import OBJECTIVES

_VIEW = "dispatch"
_OBJECTIVE, _SUMMARY, _RESULTS = "dispatch-objective", "dispatch-summary", "dispatch-results"
_LIMITS, _GENERATORS = "dispatch-limits", "dispatch-generators"
_OUTPUT, _PRICE_P, _PRICE_Q = "dispatch-output", "dispatch-price-p", "dispatch-price-q"
_CHART_HEIGHT_PX = 230


def layout() -> Component:
    edit = html.Button("Edit costs", id="dispatch-edit-costs", className="dispatch-button")
    controls = html.Div([edit, switch(_OBJECTIVE, "Objective", OBJECTIVES)], className="row")
    key = html.Span("□ own   ■ optimal", className="muted dispatch-key")
    first = [
        card("Generator output", graph(_OUTPUT, _CHART_HEIGHT_PX), controls=key),
        card(term("Binding limits"), html.Div(id=_LIMITS, className="dispatch-scroll")),
    ]
    prices = [
        card(term(f"Nodal price of {power}", "nodal price"), graph(chart, _CHART_HEIGHT_PX))
        for power, chart in (("P", _PRICE_P), ("Q", _PRICE_Q))
    ]
    results = [
        html.Div(first, className="pair"),
        html.Div(prices, className="pair"),
        card("Set-points and costs", html.Div(id=_GENERATORS, className="dispatch-scroll")),
    ]
    view = html.Div(
        [
            card(term("Optimal power flow"), html.Div(id=_SUMMARY), controls=controls),
            html.Div(results, id=_RESULTS, className="stack", hidden=True),
            costs.layout(),
        ],
        className="stack dispatch",
    )
    return gated(_VIEW, "Dispatch", view)


def register(app: Dash, services: Services) -> None:
    outputs = [
        *(Output(part, "children") for part in (_SUMMARY, _LIMITS, _GENERATORS)),
        *(Output(chart, "figure") for chart in (_OUTPUT, _PRICE_P, _PRICE_Q)),
        Output(_RESULTS, "hidden"),
    ]
    inputs = [Input(STUDY, "data"), Input(THEME, "data"), Input(_OBJECTIVE, "value")]
    register_job(app, services, show, outputs, inputs, patience_s=1)
    register_gate(app, services, _VIEW)
    costs.register(app, services)


def show(
    services: Services, progress: Progress, data: Any, scheme: str, objective: str
) -> list[Any]:
    theme = theme_named(scheme)
    try:
        study = Study.parse(data)
        units = Units.of(services.cases.base(study))
        dispatches = services.dispatcher.optimise(study, objective, progress)
    except CaseError:  # the editor, or the notice for a feeder, gives the reason
        raise PreventUpdate from None
    return [
        summary(study, dispatches, units, theme),
        limit_table(dispatches, units, theme),
        generator_table(dispatches, units, theme),
        output_figure(dispatches, units, theme),
        *(price_figure(dispatches, column, units, theme) for column in ("price_p", "price_q")),
        not any(d.optimum.converged or len(d.optimum.relaxations) for d in dispatches),
    ]
