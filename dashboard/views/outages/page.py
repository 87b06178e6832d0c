"""The Outages tab's layout and callbacks. The browser's half is assets/outages.js."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from dashboard.figures.outages import outage_figure
from dashboard.figures.style import theme_named
from dashboard.services import Services
from dashboard.study.actions.outages import Outage
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.ids import STUDY, THEME
from dashboard.views.jobs import register_job
from dashboard.views.outages import table
from dashboard.views.outages.details import details
from dashboard.views.outages.summary import summary
from dashboard.views.widgets import card, graph, term
from engine import CaseError
from engine.progress import Progress

_GENERATORS, _SUMMARY, _RESULTS = "outages-generators", "outages-summary", "outages-results"
_CHART, _DETAILS, _CAPTION = "outages-chart", "outages-details", "outages-caption"
_RANKED, _CHOSEN = "outages-ranked", "outages-chosen"
_CHART_HEIGHT_PX = 310
_WAITING = "Each branch is taken out of service in turn, and the rest of the network is solved."


def layout() -> Component:
    generators = dmc.Switch(
        id=_GENERATORS,
        label="Generator outages",
        size="xs",
        checked=False,
        persistence=True,
        persistence_type="session",
    )
    lead = html.Div(_WAITING, id=_SUMMARY)
    caption = html.Span(id=_CAPTION, className="muted")
    results = [
        card("Worst outages", graph(_CHART, _CHART_HEIGHT_PX), className="outages-chart"),
        card(term("Ranking", "severity"), table.grid(), controls=caption, className="outages-list"),
        html.Section(id=_DETAILS, className="card"),
    ]
    return html.Div(
        [
            card(term("Outage screening"), lead, controls=generators),
            html.Div(results, id=_RESULTS, className="outages-none-shown"),
            dcc.Store(_RANKED),
            dcc.Store(_CHOSEN),
        ],
        className="stack outages",
    )


def register(app: Dash, services: Services) -> None:
    outputs = [
        Output(_SUMMARY, "children"),
        Output(_RESULTS, "className"),
        Output(_CHART, "figure"),
        Output(_CAPTION, "children"),
        Output(_RANKED, "data"),
    ]
    inputs = [Input(STUDY, "data"), Input(THEME, "data"), Input(_GENERATORS, "checked")]
    register_job(app, services, show, outputs, inputs, patience_s=1)
    app.clientside_callback(
        "ranked => gridlens.outages.list(ranked)",
        Output(table.GRID, "columnDefs"),
        Output(table.GRID, "rowData"),
        Input(_RANKED, "data"),
        prevent_initial_call=True,
    )
    # Or another network's results would stay up for as long as this one's screening takes.
    app.clientside_callback(
        f"study => gridlens.outages.clearOtherCase(study, {_WAITING!r})",
        Output(_SUMMARY, "children", allow_duplicate=True),
        Output(_RESULTS, "className", allow_duplicate=True),
        Input(STUDY, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "click => { gridlens.outages.reveal(click?.points[0].customdata); }",
        Input(_CHART, "clickData"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(_DETAILS, "children"),
        Input(_CHOSEN, "data"),
        State(STUDY, "data"),
        prevent_initial_call=True,
    )
    def explain(chosen: dict[str, Any], data: Any) -> list[Component]:
        try:
            study, outage = Study.parse(data), Outage.parse(chosen["outage"])
            aftermath = services.screenings.examine(
                study, outage, is_diverged=chosen["is_diverged"]
            )
        except CaseError as error:
            return [html.P(str(error), className="muted")]
        return details(outage, aftermath, Units.of(services.cases.base(study)))


def show(
    services: Services, progress: Progress, data: Any, scheme: str, generators: bool | None
) -> list[Any]:
    theme = theme_named(scheme)
    try:
        study = Study.parse(data)
        units = Units.of(services.cases.base(study))
        rankings = services.screenings.screen(study, bool(generators), progress)
    except CaseError:  # the editor gives the reason
        raise PreventUpdate from None
    active, names = rankings[study.active], [scenario.name for scenario in study.scenarios]
    listed = [ranking for ranking in (active, *rankings) if len(ranking.table)]
    extent = "all" if len(active.table) else "chart" if listed else "none"
    by_load = bool(listed) and listed[0].is_by_load
    return [
        summary(study, rankings, units, theme),
        f"outages-{extent}-shown",
        outage_figure(names, rankings, by_load, units, theme),
        f"{study.scenario.name}, by {active.ranked_by}. Select a row for its violations.",
        table.contents(study, active, units),
    ]
