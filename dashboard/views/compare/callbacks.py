"""From the study to what the Compare tab shows. Only the panel on show is computed."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, no_update
from dash.exceptions import PreventUpdate

from dashboard.exports.csv_file import to_csv
from dashboard.exports.tables import result_table, table_titles
from dashboard.figures import admittance
from dashboard.figures.convergence import convergence_figure
from dashboard.figures.phases import distance_figure, phase_figure
from dashboard.figures.profiles import difference_figure, profile_figure
from dashboard.figures.style import empty_figure, theme_named
from dashboard.quantities import QUANTITIES, Quantity
from dashboard.runs import Comparison, Run
from dashboard.services import Services
from dashboard.services.deadline import LimitError
from dashboard.services.session import Draft
from dashboard.study.model import Study
from dashboard.views.compare import grid, ids, sensitivity
from dashboard.views.compare.feeder import feeder_cards
from dashboard.views.compare.page import PANELS
from dashboard.views.compare.summary import refusal, summary
from dashboard.views.ids import DRAFT, STUDY, THEME
from dashboard.views.jobs import register_job
from dashboard.views.widgets import balanced_only, show_chosen, static
from engine import CaseError, Feeder
from engine.progress import Progress

Data = dict[str, Any]
_STUDY = Input(STUDY, "data")
_THEME = Input(THEME, "data")


def register(app: Dash, services: Services) -> None:
    app.clientside_callback(
        "view => view !== 'overview'", Output(ids.OVERVIEW, "hidden"), Input(ids.VIEW, "value")
    )
    show_chosen(app, ids.VIEW, ids.PANEL, PANELS)
    for register_panel in (_overview, _differences, _tables, _admittance, sensitivity.register):
        register_panel(app, services)


def _compare(services: Services, data: Data) -> Comparison:
    try:
        return services.solver.compare(Study.parse(data))
    except LimitError:
        raise
    except CaseError:
        raise PreventUpdate from None  # the summary gives the reason


def _quantity(column: str) -> Quantity:
    if column not in QUANTITIES:
        raise PreventUpdate
    return QUANTITIES[column]


def _overview(app: Dash, services: Services) -> None:
    """The summary rides with the overview, so that an edit costs one request.

    All of it is redrawn whatever the trigger: Dash drops the answer to an edit when a switch is
    clicked before it arrives, and redrawing one chart would leave the others out of date.
    """

    charts = [Output(chart, "figure") for chart in (ids.CONVERGENCE, ids.VOLTAGES, ids.FLOWS)]
    switches = [
        Input(name, "value") for name in (ids.VIEW, ids.VOLTAGE_QUANTITY, ids.FLOW_QUANTITY)
    ]
    outputs = [Output(ids.SUMMARY, "children"), *charts, Output(ids.FEEDER_CARDS, "children")]
    inputs = [Input(DRAFT, "data"), _THEME, *switches]
    register_job(app, services, show_draft, outputs, inputs, patience_s=1)


def show_draft(services: Services, progress: Progress, data: Data | None, *rest: str) -> list[Any]:
    """A load edit is drawn while it is being saved, and not a round trip later."""
    if data is None:
        raise PreventUpdate  # the page's address has not been answered yet
    study = Draft.parse(data).foreseen(services.cases, progress)
    return show_overview(services, progress, study.to_data(), *rest)


def show_overview(
    services: Services, progress: Progress, data: Data, scheme: str, view: str, *quantities: str
) -> list[Any]:
    theme = theme_named(scheme)
    try:
        comparison = services.solver.compare(Study.parse(data), progress)
    except CaseError as error:
        empty = empty_figure(theme, "Nothing was solved.")
        return [static(refusal(str(error))), empty, empty, empty, None]
    lead = static(summary(comparison, theme))
    if view != "overview":
        return [lead, *[no_update] * 4]
    voltage, flow = map(_quantity, quantities)
    shared = [lead, convergence_figure(comparison, theme)]
    if comparison.is_three_phase:
        phased = distance_figure(comparison, voltage, theme), phase_figure(comparison, flow, theme)
        return [*shared, *phased, feeder_cards(comparison, theme)]
    return [*shared, *(profile_figure(comparison, each, theme) for each in (voltage, flow)), None]


def _differences(app: Dash, services: Services) -> None:
    charts = (ids.MAGNITUDE_CHANGE, ids.ANGLE_CHANGE, ids.FLOW_CHANGE)

    @app.callback(
        Output(ids.REFERENCE, "data"),
        Output(ids.REFERENCE, "value"),
        Output(ids.REFERENCE_BASELINE, "data"),
        [Output(chart, "figure") for chart in charts],
        _STUDY,
        _THEME,
        Input(ids.REFERENCE, "value"),
        Input(ids.FLOW_CHANGE_QUANTITY, "value"),
        State(ids.REFERENCE_BASELINE, "data"),
    )
    def show(data: Data, scheme: str, key: str | None, flow: str, seen: str | None) -> list[Any]:
        comparison, theme = _compare(services, data), theme_named(scheme)
        study = comparison.study
        runs = {_run_key(run): run for run in comparison.solved}
        baseline = f"{study.case} {study.baseline} {study.scenarios[study.baseline].name}"
        if key not in runs or baseline != seen:
            default = comparison.best_run(study.baseline) or min(
                runs.values(), key=lambda run: run.method.is_approximation, default=None
            )
            key = _run_key(default) if default else None
        reference = runs.get(key or "")
        figures = [
            phase_figure(comparison, _quantity(column), theme, reference)
            if comparison.is_three_phase
            else difference_figure(comparison, _quantity(column), reference, theme)
            for column in ("vm_pu", "va_deg", flow)
        ]
        choices = [{"value": key, "label": run.label} for key, run in runs.items()]
        return [choices, key, baseline, *figures]


def _run_key(run: Run) -> str:
    return f"{run.scenario_index} {run.method.key}"


def _tables(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.TABLE, "columnDefs"),
        Output(ids.TABLE_VALUES, "data"),
        Output(ids.TABLE_NOTE, "children"),
        Output(ids.DOWNLOAD_BUTTON, "disabled"),
        Output(ids.TABLE_NAME, "data"),
        Output(ids.TABLE_NAME, "value"),
        _STUDY,
        Input(ids.TABLE_NAME, "value"),
    )
    def show(data: Data, chosen: str) -> list[Any]:
        comparison = _compare(services, data)
        titles = table_titles(comparison)
        choices = [{"value": key, "label": title} for key, title in titles.items()]
        name = chosen if chosen in titles else next(iter(titles))
        columns = result_table(comparison, name)
        values = grid.column_values(columns)
        why_empty = (
            f"There are no {titles[name].lower()}." if comparison.solved else "No run converged."
        )
        table = [grid.column_definitions(columns, name), values, None if any(values) else why_empty]
        return [*table, not any(values), choices, no_update if name == chosen else name]

    app.clientside_callback(
        "columns => gridlens.rowsOf(columns)",
        Output(ids.TABLE, "rowData"),
        Input(ids.TABLE_VALUES, "data"),
    )

    @app.callback(
        Output(ids.DOWNLOAD, "data"),
        Input(ids.DOWNLOAD_BUTTON, "n_clicks"),
        State(STUDY, "data"),
        State(ids.TABLE_NAME, "value"),
        prevent_initial_call=True,
    )
    def download(clicks: int | None, data: Data, name: str) -> Any:
        comparison = _compare(services, data)
        if not clicks or name not in table_titles(comparison) or not comparison.solved:
            raise PreventUpdate
        content = to_csv(result_table(comparison, name))
        return dcc.send_bytes(content, f"{comparison.study.case}-{name}.csv", "text/csv")


def _admittance(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.ADMITTANCE, "figure"),
        Output(ids.ADMITTANCE_CAPTION, "children"),
        Output(ids.ADMITTANCE_FRAME, "style"),
        Output(ids.ADMITTANCE_NOTICE, "children"),
        _STUDY,
        _THEME,
    )
    def show(data: Data, scheme: str) -> list[Any]:
        try:
            study = Study.parse(data)
            case = services.cases.edited(study, study.scenario)
        except CaseError:
            raise PreventUpdate from None
        if isinstance(case, Feeder):
            return [*[no_update] * 3, balanced_only("The admittance matrix")]
        matrix, size = admittance.admittance_matrix(case), len(case.buses)
        caption = admittance.admittance_caption(matrix)
        if len(study.scenarios) > 1:
            caption = f"{study.scenario.name}: {caption}"
        # On a phone the values scroll sideways instead of overlapping.
        has_values = size <= admittance.MOST_BUSES_WITH_VALUES
        frame = {"minWidth": (size + 1) * admittance.CELL_WIDTH_PX if has_values else 0}
        return [
            admittance.admittance_figure(case, matrix, theme_named(scheme)),
            caption,
            frame,
            None,
        ]
