"""A view that applies to balanced cases only gives way to a notice while a feeder is open."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from dashboard.services import Services
from dashboard.study.model import Study
from dashboard.views.ids import STUDY
from dashboard.views.widgets import balanced_only
from engine import CaseError, Feeder


def gated(key: str, name: str, view: Component) -> Component:
    notice = html.Div(balanced_only(name), id=f"{key}-notice", hidden=True)
    return html.Div([notice, html.Div(view, id=f"{key}-view")])


def register_gate(app: Dash, services: Services, key: str) -> None:
    @app.callback(
        Output(f"{key}-notice", "hidden"), Output(f"{key}-view", "hidden"), Input(STUDY, "data")
    )
    def choose(data: Any) -> tuple[bool, bool]:
        try:
            is_feeder = isinstance(services.cases.base(Study.parse(data)), Feeder)
        except CaseError:
            raise PreventUpdate from None
        return not is_feeder, is_feeder
