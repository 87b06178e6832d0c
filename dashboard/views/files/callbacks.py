"""Fills the import summary, and writes cases and the templates."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, set_props
from dash.exceptions import PreventUpdate

from dashboard.services import Services
from dashboard.services.cases import is_built_in
from dashboard.study.file import file_stem
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.files import ids
from dashboard.views.files.panels import show_dialogue
from dashboard.views.files.summary import summary
from dashboard.views.ids import OUTLINE, STUDY
from engine import CaseError
from engine.formats.writing import export_case, load_template, template


def register(app: Dash, services: Services) -> None:
    app.clientside_callback(
        "(study, old) => gridlens.importedPart(study, old)",
        Output(ids.SUMMARISED, "data"),
        Input(OUTLINE, "data"),
        State(ids.SUMMARISED, "data"),
    )

    @app.callback(
        Output(ids.SUMMARY, "children"),
        Input(ids.SUMMARISED, "data"),
        State(STUDY, "data"),
        prevent_initial_call=True,
    )
    def summarise(_part: str, data: dict[str, Any]) -> list[Any]:
        study = Study.parse(data)
        notes = () if is_built_in(study.case) else services.cases.base(study).about.notes
        return [summary("Imported case", notes), summary("Imported loads", study.scenario.notes)]

    @app.callback(Input(ids.TEMPLATE, "n_clicks"), prevent_initial_call=True)
    def send_template(clicks: int) -> None:
        if clicks:
            _send(template(), "gridlens-template.xlsx")

    @app.callback(
        Input(ids.LOAD_TEMPLATE, "n_clicks"), State(STUDY, "data"), prevent_initial_call=True
    )
    def send_load_template(clicks: int, data: dict[str, Any]) -> None:
        if clicks:
            study = Study.parse(data)
            case = services.cases.base(study)
            content = load_template(case, in_kw=Units.of(case).name("MW") == "kW")
            _send(content, f"{file_stem(study.title)}-loads.xlsx")

    for suffix in ids.EXPORTS:
        _register_export(app, services, suffix)


def export_scenario(services: Services, study: Study, suffix: str) -> None:
    name = f"{file_stem(f'{study.title} {study.scenario.name}')}{suffix}"
    if suffix == ".m":
        name = name.replace("-", "_")  # MATLAB calls the file by its name
    try:
        content, losses = export_case(services.cases.edited(study, study.scenario), suffix)
    except CaseError as error:
        problems = list(map(str, error.problems))
        show_dialogue(f"{name} was not written", "Choose another format.", problems)
        return
    _send(content, name)
    if losses:
        lead = "This format cannot hold everything. The workbook, CSV and JSON do."
        show_dialogue(f"{name} was downloaded", lead, losses, "warn")


def _register_export(app: Dash, services: Services, suffix: str) -> None:
    @app.callback(
        Input(ids.EXPORTS[suffix], "n_clicks"), State(STUDY, "data"), prevent_initial_call=True
    )
    def export(clicks: int, data: dict[str, Any]) -> None:
        if not clicks:
            raise PreventUpdate
        export_scenario(services, Study.parse(data), suffix)


def _send(content: bytes, name: str) -> None:
    set_props(ids.DOWNLOAD, {"data": dcc.send_bytes(content, name)})
