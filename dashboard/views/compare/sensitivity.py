"""The Sensitivity panel: the study's methods on the active scenario, as it is made harder."""

from typing import Any

from dash import Dash, Input, Output, html, no_update
from dash.development.base_component import Component

from dashboard.figures.sensitivity import MEASURES, sensitivity_figure
from dashboard.figures.style import Theme, empty_figure, method_style, theme_named
from dashboard.sensitivity import describe_sensitivity
from dashboard.services import Services
from dashboard.study.model import Study
from dashboard.views.ids import STUDY, THEME
from dashboard.views.jobs import register_job
from dashboard.views.widgets import attributes, balanced_only, card, graph, switch, term
from engine import CaseError, Feeder
from engine.methods.registry import METHODS
from engine.progress import Progress
from engine.studies.sensitivity import Sensitivity

_VARY, _FINDINGS = "sensitivity-vary", "sensitivity-findings"
_ITERATIONS, _TIME = "sensitivity-iterations", "sensitivity-time"
_NOTICE = "sensitivity-notice"
_CHART_HEIGHT_PX = 360
_HOW = {
    "rx": "Every branch's resistance is scaled, and its reactance kept.",
    "load": "All loads and generation are scaled together.",
}


def layout() -> list[Component]:
    vary = switch(_VARY, "What to scale", {"rx": "R/X", "load": "Loading"})
    charts = [
        card(term("Iterations", "iteration"), graph(_ITERATIONS, _CHART_HEIGHT_PX)),
        card(term("Solve time"), graph(_TIME, _CHART_HEIGHT_PX)),
    ]
    findings = html.Div(id=_FINDINGS, className="sensitivity-findings")
    return [
        html.Div(id=_NOTICE, className="stand-in"),
        card("Where each method stops converging", findings, controls=vary),
        html.Div(charts, className="pair"),
    ]


def register(app: Dash, services: Services) -> None:
    charts = [Output(chart, "figure") for chart in (_ITERATIONS, _TIME)]
    inputs = [Input(STUDY, "data"), Input(THEME, "data"), Input(_VARY, "value")]
    outputs = [Output(_FINDINGS, "children"), *charts, Output(_NOTICE, "children")]
    register_job(app, services, show, outputs, inputs, patience_s=1)


def show(services: Services, progress: Progress, data: Any, scheme: str, vary: str) -> list[Any]:
    theme = theme_named(scheme)
    try:
        study = Study.parse(data)
        if isinstance(services.cases.base(study), Feeder):
            return [*[no_update] * 3, balanced_only("Sensitivity")]
        swept = services.sensitivities.sweep(study, vary, progress)
    except CaseError as error:
        return [html.P(str(error)), *[empty_figure(theme, "Nothing was scaled.")] * 2, None]
    limit, *reaches = describe_sensitivity(swept)
    scope = f"Scenario: {study.scenario.name}. " if len(study.scenarios) > 1 else ""
    findings = [
        html.P([html.Strong(limit), " ", " ".join(reaches)], className="verdict"),
        _key(study, swept, theme),
        html.P(f"{scope}{_HOW[vary]} A bar marks where a method stops.", className="muted"),
    ]
    figures = [sensitivity_figure(swept, study.methods, key, theme) for key in MEASURES]
    return [findings, *figures, None]


def _key(study: Study, swept: Sensitivity, theme: Theme) -> Component:
    entries = []
    for sweep in swept.sweeps:
        if sweep.converged:
            look = method_style(study.methods.index(sweep.method), len(study.methods), theme)
            label, reach = METHODS[sweep.method].label, f"to {sweep.converges_up_to:g} ×"
            marks = attributes(data_glyph=look.glyph)
            entries.append(
                html.Li([label, html.Small(reach)], style={"--run": look.colour}, **marks)
            )
    return html.Ul(entries, className="method-key")
