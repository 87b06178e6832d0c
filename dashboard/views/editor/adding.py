"""The form that adds an element. assets/editor-forms.js sends it and shows the answer."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from dashboard.services import Services
from dashboard.study.additions import Addition, additions_for
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.editor import ids
from dashboard.views.ids import STUDY
from dashboard.views.widgets import attributes
from engine import CaseError
from engine.model.feeder import AnyCase, Feeder


def layout() -> Component:
    elements = dmc.SegmentedControl(
        id=ids.ELEMENT,
        data=[],
        size="xs",
        fullWidth=True,
        withItemsBorders=False,
        **attributes(aria_label="What to add"),
    )
    body = [elements, html.Div(id=ids.FORM), html.Div(id=ids.FORM_FAULTS, role="alert")]
    return dmc.Modal(
        html.Div(body, className="stack adding"),
        id=ids.ADDING,
        title="Add to this scenario",
        size=460,
        closeButtonProps=attributes(aria_label="Close"),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.ADDING, "opened"),
        Output(ids.ELEMENT, "data"),
        Output(ids.ELEMENT, "value"),
        Input(ids.ADD, "n_clicks"),
        State(ids.TABLE, "value"),
        State(STUDY, "data"),
        prevent_initial_call=True,
    )
    def open_form(_: int, table: str, data: dict[str, Any]) -> tuple[bool, Any, str | None]:
        study = Study.parse(data)
        case = services.cases.edited(study, study.scenario)
        additions = additions_for(case)
        choices = [{"value": element, "label": element.capitalize()} for element in additions]
        return True, choices, first_offered(case, table)

    @app.callback(
        Output(ids.FORM, "children"),
        Output(ids.FORM_FAULTS, "children"),
        Input(ids.ELEMENT, "value"),
        State(STUDY, "data"),
        prevent_initial_call=True,
    )
    def fill(element: str, data: dict[str, Any]) -> tuple[Component, str]:
        base = services.cases.base(Study.parse(data))
        if (addition := additions_for(base).get(element)) is None:
            raise CaseError("This case has no such kind of element.")
        return _form(base, element, addition), ""


def first_offered(case: AnyCase, table: str) -> str:
    """What the open table holds; but a network of one bus needs another first."""
    additions, wanted = additions_for(case), "buses" if len(case.buses) == 1 else table
    fitting = (element for element, addition in additions.items() if addition.table == wanted)
    return next(fitting, next(iter(additions)))


def _form(case: AnyCase, element: str, addition: Addition) -> Component:
    return html.Form(
        [
            html.P(addition.hint, className="muted"),
            *(_field(case, addition, name) for name in addition.fields),
            html.Button(f"Add the {element}", className="submit"),
        ],
        key=element,
        **attributes(data_element=element, data_table=addition.table),
    )


def _field(case: AnyCase, addition: Addition, name: str) -> Component:
    column = case.tables[addition.table].columns()[name]
    label, choices = Units.of(case).heading(column.label, column.unit), list(column.choices)
    if name == "code" and isinstance(case, Feeder):
        choices = case.line_codes.code.tolist()
    if choices:
        options = [html.Option(choice, value=choice) for choice in choices]
        return html.Label([label, html.Select(options, name=name)], className="choice")
    placeholder = "optional" if name in addition.optional else ""
    return dmc.TextInput(
        name=name, label=label, placeholder=placeholder, autoComplete="off", size="xs"
    )
