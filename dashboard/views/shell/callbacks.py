"""Ties the header's controls to the study."""

from typing import Any

from dash import Dash, Input, Output, State

from dashboard.services import Services
from dashboard.services.cases import bundled_cases
from dashboard.study.model import Study
from dashboard.views.channel import bind
from dashboard.views.ids import OUTLINE, STUDY, THEME
from dashboard.views.shell import ids
from dashboard.views.shell.header import case_choices, method_choices
from engine import Feeder


def register(app: Dash, services: Services) -> None:
    bind(app, Input(ids.CASE, "value"), {"type": "pick_case"}, "case")
    bind(app, Input(ids.METHODS, "value"), {"type": "pick_methods"}, "methods")
    options = {
        "tolerance": Input(ids.TOLERANCE, "value"),
        "max_iterations": Input(ids.MAX_ITERATIONS, "value"),
        "start": Input(ids.START, "value"),
        "acceleration": Input(ids.ACCELERATION, "value"),
        "q_limits": Input(ids.Q_LIMITS, "checked"),
    }
    for name, control in options.items():
        bind(app, control, {"type": "set_option", "name": name}, f"options.{name}")

    app.clientside_callback(
        "(scheme, old) => !scheme || scheme === old ? dash_clientside.no_update : scheme",
        Output(THEME, "data"),
        Input(ids.SCHEME, "computedColorScheme"),
        State(THEME, "data"),
    )
    app.clientside_callback(
        "(study, old) => study.case === old ? dash_clientside.no_update : study.case",
        Output(ids.OPEN_CASE, "data"),
        Input(OUTLINE, "data"),
        State(ids.OPEN_CASE, "data"),
    )

    @app.callback(
        Output(ids.CASE, "data"),
        Output(ids.OPTION_FIELDS, "className"),
        Input(ids.OPEN_CASE, "data"),
    )
    def list_cases(name: str) -> tuple[Any, str]:
        case = services.cases.named(name)
        look = "feeder-options" if isinstance(case, Feeder) else ""
        return case_choices(bundled_cases(), name, case), look

    app.clientside_callback(
        "(study, old) => gridlens.shapeOf(study, old)",
        Output(ids.SHAPE, "data"),
        Input(OUTLINE, "data"),
        State(ids.SHAPE, "data"),
    )

    @app.callback(Output(ids.METHODS, "data"), Input(ids.SHAPE, "data"), State(STUDY, "data"))
    def list_methods(_shape: str, data: dict[str, Any]) -> Any:
        study = Study.parse(data)
        return method_choices(study, services.solver.objections(study))
