"""The Compare tab's layout. Callbacks fill it."""

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.exports.tables import TABLES
from dashboard.views.compare import ids, sensitivity
from dashboard.views.widgets import attributes, card, graph, grid_options, switch, term

CHART_HEIGHT_PX = 240
PANEL_HEIGHT_PX = 525
_VOLTAGES = {"vm_pu": "Magnitude", "va_deg": "Angle"}
_FLOWS = {"p_from_mw": "P", "q_from_mvar": "Q", "loading_percent": "Loading", "loss_mw": "Losses"}


def layout() -> Component:
    views = switch(ids.VIEW, "View", {name: name.capitalize() for name in ("overview", *PANELS)})
    return html.Div(
        [
            html.Div(id=ids.SUMMARY, className="stack compare-lead"),
            html.Div(views, className="row compare-views"),
            html.Div(_overview(), id=ids.OVERVIEW, className="overview"),
            html.Div(id=ids.PANEL),
        ],
        className="stack compare",
    )


def _chart(
    title: Component, graph_id: str, controls: Component | None = None, look: str = ""
) -> Component:
    return card(title, graph(graph_id, CHART_HEIGHT_PX), controls=controls, className=look)


def _overview() -> list[Component]:
    voltage_switch = switch(ids.VOLTAGE_QUANTITY, "Voltage quantity", _VOLTAGES)
    flow_switch = switch(ids.FLOW_QUANTITY, "Flow quantity", _FLOWS)
    return [
        _chart(term("Convergence", "mismatch"), ids.CONVERGENCE, look="convergence"),
        _chart(term("Voltage profile", "voltage"), ids.VOLTAGES, voltage_switch, "voltages"),
        html.Div(id=ids.FEEDER_CARDS),
        _chart(term("Line flows", "flow"), ids.FLOWS, flow_switch, "flows phased"),
    ]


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
    return html.Div([label, picker, baseline], className="row")


def _differences() -> list[Component]:
    pair = [
        _chart(
            term("Difference in voltage magnitude", "voltage"), ids.MAGNITUDE_CHANGE, look="phased"
        ),
        _chart(term("Difference in angle", "angle"), ids.ANGLE_CHANGE, look="phased"),
    ]
    control = switch(ids.FLOW_CHANGE_QUANTITY, "Flow quantity", _FLOWS)
    flows = _chart(term("Difference in line flows", "flow"), ids.FLOW_CHANGE, control, "phased")
    return [_reference_picker(), html.Div(pair, className="pair"), flows]


def _tables() -> list[Component]:
    control = switch(ids.TABLE_NAME, "Table", {name: name.capitalize() for name in TABLES})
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
    controls = html.Div(
        [html.Div(control, className="sideways"), button], className="row table-controls"
    )
    body = html.Div([grid, note, dcc.Store(ids.TABLE_VALUES)], className="result-table")
    return [card("Results", body, dcc.Download(ids.DOWNLOAD), controls=controls)]


def _admittance() -> list[Component]:
    frame = html.Div(graph(ids.ADMITTANCE, PANEL_HEIGHT_PX), id=ids.ADMITTANCE_FRAME)
    caption = html.Span(id=ids.ADMITTANCE_CAPTION, className="muted")
    return [
        html.Div(id=ids.ADMITTANCE_NOTICE, className="stand-in"),
        card(
            term("Bus admittance matrix", "admittance matrix"),
            html.Div(frame, className="sideways"),
            controls=caption,
        ),
    ]


# The overview stays on the page, since it shares a callback with the summary.
PANELS = {
    "differences": _differences,
    "tables": _tables,
    "admittance": _admittance,
    "sensitivity": sensitivity.layout,
}
