"""From the study and the tab's controls to what the Stability tab shows."""

from typing import Any

from dash import Dash, Input, Output, State
from dash.exceptions import PreventUpdate

from dashboard.figures.stability import newton_figures, nose_profile_figure, pv_figure
from dashboard.figures.style import Theme, empty_figure, theme_named
from dashboard.services import Services
from dashboard.stability import Growth
from dashboard.study.model import Study
from dashboard.views.balanced import register_gate
from dashboard.views.ids import STUDY, THEME
from dashboard.views.jobs import register_job
from dashboard.views.search import offered
from dashboard.views.stability import ids
from dashboard.views.stability.page import limits_toggle
from dashboard.views.stability.summary import sentence, summary, weakest_buses
from engine import CaseError
from engine.progress import Progress

Data = dict[str, Any]
_CHARTS = (ids.CURVES, ids.PROFILE, ids.ITERATIONS, ids.CONDITION)


def register(app: Dash, services: Services) -> None:
    app.clientside_callback(
        "growth => ['buses', 'toward'].map(name => name === growth ? 'block' : 'none')",
        Output(ids.GROWING_BUSES, "display"),
        Output(ids.TARGET, "display"),
        Input(ids.GROWTH, "value"),
    )
    register_gate(app, services, ids.VIEW)
    _choices(app)
    _bus_picker(app, services, ids.BUS, "buses")
    _bus_picker(app, services, ids.GROWING_BUSES, "loads")
    outputs = [Output(part, "children") for part in (ids.SUMMARY, ids.WEAKEST)]
    outputs += [Output(chart, "figure") for chart in _CHARTS]
    controls = [
        Input(name, "value") for name in (ids.GROWTH, ids.GROWING_BUSES, ids.TARGET, ids.BUS)
    ]
    inputs = [Input(STUDY, "data"), Input(THEME, "data"), *controls, Input(ids.RELEASE, "checked")]
    register_job(app, services, show, outputs, inputs, patience_s=1)


def _choices(app: Dash) -> None:
    @app.callback(
        Output(ids.TARGET, "data"),
        Output(ids.TARGET, "placeholder"),
        Output(ids.LIMITS, "children"),
        Output(ids.RELEASE, "display"),
        Input(STUDY, "data"),
    )
    def offer(data: Data) -> list[Any]:
        try:
            study = Study.parse(data)
        except CaseError:
            raise PreventUpdate from None  # the summary gives the reason
        names, q_limits = [scenario.name for scenario in study.scenarios], study.options.q_limits
        return [names, names[-1], limits_toggle(q_limits), "block" if q_limits else "none"]


def _bus_picker(app: Dash, services: Services, picker: str, table: str) -> None:
    """Offers the buses that a table names."""

    @app.callback(
        Output(picker, "data"),
        Input(STUDY, "data"),
        Input(picker, "searchValue"),
        State(picker, "value"),
    )
    def offer(data: Data, typed: str | None, chosen: str | list[str] | None) -> list[Any]:
        try:
            study = Study.parse(data)
            cases = [services.cases.edited(study, scenario) for scenario in study.scenarios]
        except CaseError:
            raise PreventUpdate from None
        buses = [str(bus) for case in cases for bus in case.buses.bus.tolist()]
        named = {str(bus) for case in cases for bus in case.tables[table]["bus"].tolist()}
        kept = [chosen] if isinstance(chosen, str) else chosen or []
        return offered({bus: bus for bus in buses if bus in named}, typed, kept)


def show(
    services: Services,
    progress: Progress,
    data: Data,
    scheme: str,
    pattern: str,
    buses: list[str] | None,
    target: str | None,
    bus: str | None,
    release_limits: bool | None,
) -> list[Any]:
    theme = theme_named(scheme)
    try:
        study = Study.parse(data)
        if pattern == "buses" and not buses:
            return _nothing(theme, "Choose the buses whose load grows.", "The slack supplies it.")
        if pattern == "toward" and len(study.scenarios) == 1:
            return _nothing(theme, "Add a second scenario to grow toward.")
        growth = _growth(study, pattern, buses or [], target)
        stability = services.pv_curves.trace(study, growth, bool(release_limits), progress)
    except CaseError as error:
        return _nothing(theme, "This study cannot be solved.", str(error), "bad")
    return [
        summary(stability, theme),
        weakest_buses(stability, theme),
        pv_figure(stability, bus, theme),
        nose_profile_figure(stability, theme),
        *newton_figures(stability, theme),
    ]


def _growth(study: Study, pattern: str, buses: list[str], target: str | None) -> Growth:
    if pattern == "toward":
        named = (scenario for scenario in study.scenarios if scenario.name == target)
        return Growth(toward=next(named, study.scenarios[-1]))
    return Growth(buses=tuple(sorted(map(str, buses)))) if pattern == "buses" else Growth()


def _nothing(theme: Theme, headline: str, rest: str = "", tone: str = "") -> list[Any]:
    blank = empty_figure(theme, headline)
    return [sentence(headline, rest, tone), None, *[blank] * len(_CHARTS)]
