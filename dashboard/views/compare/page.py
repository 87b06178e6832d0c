"""The Compare tab's layout. Callbacks fill it."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.exports.tables import TABLES
from dashboard.views.compare import ids
from dashboard.views.widgets import attributes, card, graph, grid_options, term

CHART_HEIGHT_PX = 240
PANEL_HEIGHT_PX = 525
_VOLTAGES = {"vm_pu": "Magnitude", "va_deg": "Angle"}
_FLOWS = {"p_from_mw": "P", "q_from_mvar": "Q", "loading_percent": "Loading", "loss_mw": "Losses"}


def layout() -> Component:
    panels = {
        "overview": _overview(),
        "differences": _differences(),
        "tables": _tables(),
        "admittance": _admittance(),
    }
    views = _switch(ids.VIEW, "View", {name: name.capitalize() for name in panels})
    return html.Div(
        [
            html.Div(id=ids.SUMMARY, className="stack compare-lead"),
            html.Div([views, _reference_picker()], className="row compare-views"),
            *(
                html.Div(body, id=ids.PANELS[name], className="stack", hidden=name != "overview")
                for name, body in panels.items()
            ),
        ],
        className="stack compare",
    )


def _switch(switch_id: str, label: str, choices: dict[str, str]) -> Component:
    data: Any = [{"value": value, "label": text} for value, text in choices.items()]
    return dmc.SegmentedControl(
        id=switch_id, data=data, value=data[0]["value"], size="xs", **attributes(aria_label=label)
    )


def _chart(title: Component, graph_id: str, controls: Component | None = None) -> Component:
    return card(title, graph(graph_id, CHART_HEIGHT_PX), controls=controls)


def _overview() -> list[Component]:
    voltage_switch = _switch(ids.VOLTAGE_QUANTITY, "Voltage quantity", _VOLTAGES)
    pair = [
        _chart(term("Convergence", "mismatch"), ids.CONVERGENCE),
        _chart(term("Voltage profile", "voltage"), ids.VOLTAGES, voltage_switch),
    ]
    flows = _chart(
        term("Line flows", "flow"), ids.FLOWS, _switch(ids.FLOW_QUANTITY, "Flow quantity", _FLOWS)
    )
    return [html.Div(pair, className="pair"), flows]


def _reference_picker() -> Component:
    picker = dmc.Select(
        id=ids.REFERENCE,
        data=[],
        size="xs",
        w=230,
        allowDeselect=False,
        placeholder="No run converged",
        **attributes(aria_label="Reference run"),
    )
    label = html.Span("Each run minus", className="muted")
    baseline = dcc.Store(ids.REFERENCE_BASELINE)
    return html.Div(
        [label, picker, baseline], id=ids.REFERENCE_CONTROL, className="row", hidden=True
    )


def _differences() -> list[Component]:
    pair = [
        _chart(term("Difference in voltage magnitude", "voltage"), ids.MAGNITUDE_CHANGE),
        _chart(term("Difference in angle", "angle"), ids.ANGLE_CHANGE),
    ]
    switch = _switch(ids.FLOW_CHANGE_QUANTITY, "Flow quantity", _FLOWS)
    flows = _chart(term("Difference in line flows", "flow"), ids.FLOW_CHANGE, switch)
    return [html.Div(pair, className="pair"), flows]


def _tables() -> list[Component]:
    switch = _switch(ids.TABLE_NAME, "Table", {name: name.capitalize() for name in TABLES})
    button = dmc.Button("Download CSV", id=ids.DOWNLOAD_BUTTON, size="xs", variant="default")
    grid = dag.AgGrid(
        id=ids.TABLE,
        columnDefs=[],
        rowData=[],
        defaultColDef={"wrapHeaderText": True, "autoHeaderHeight": True, "cellDataType": False},
        dashGridOptions=grid_options(
            enableCellTextSelection=True, suppressMovableColumns=True, suppressNoRowsOverlay=True
        ),
        style={"height": PANEL_HEIGHT_PX},
    )
    note = html.P(id=ids.TABLE_NOTE, className="table-note")
    controls = html.Div([switch, button], className="row")
    body = html.Div([grid, note], className="result-table")
    return [card("Results", body, dcc.Download(ids.DOWNLOAD), controls=controls)]


def _admittance() -> list[Component]:
    frame = html.Div(graph(ids.ADMITTANCE, PANEL_HEIGHT_PX), id=ids.ADMITTANCE_FRAME)
    caption = html.Span(id=ids.ADMITTANCE_CAPTION, className="muted")
    return [
        card(
            term("Bus admittance matrix", "admittance matrix"),
            html.Div(frame, className="sideways"),
            controls=caption,
        )
    ]
