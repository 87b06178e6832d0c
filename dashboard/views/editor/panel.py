"""The editor's layout."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.views.editor import ids
from dashboard.views.widgets import attributes, grid_options, icon, on_click


def layout() -> Component:
    tables = dmc.SegmentedControl(
        id=ids.TABLE, value="loads", data=[], size="xs", fullWidth=True, withItemsBorders=False
    )
    return html.Aside(
        [
            tables,
            html.Div(_grid(), className="editor-grid"),
            html.Div(id=ids.REFUSALS, className="refusals", role="alert"),
            _scaling(),
            html.Details(id=ids.ABOUT, className="about-case"),
            *(dcc.Store(store) for store in (ids.BASE, ids.SHOWN, ids.CHANGES)),
        ],
        className="card editor",
        **attributes(aria_label="Edit the scenario"),
    )


def _grid() -> Component:
    return dag.AgGrid(
        id=ids.GRID,
        getRowId="`${params.data.row}`",
        defaultColDef={
            "cellDataType": False,
            "suppressMovable": True,
            "valueFormatter": {"function": "editorFormat(params)"},
            "valueSetter": {"function": "editorSet(params)"},
            "tooltipValueGetter": {"function": "editorTooltip(params)"},
            "cellClassRules": {
                "cell-changed": "editorIsChanged(params)",
                "cell-refused": "editorIsRefused(params)",
            },
        },
        rowClassRules={"row-off": "params.data.in_service === false"},
        dashGridOptions=grid_options(
            stopEditingWhenCellsLoseFocus=True,
            enterNavigatesVerticallyAfterEdit=True,
            suppressScrollOnNewData=True,
            tooltipShowDelay=300,
            localeText={"noRowsToShow": "This case has none."},
        ),
        style={"height": "100%"},
    )


def _scaling() -> Component:
    marks: Any = [{"value": value, "label": f"{value} %"} for value in (50, 100, 150, 200)]
    percent = dmc.NumberInput(
        id=ids.PERCENT,
        value=100,
        suffix=" %",
        min=1,
        max=10_000,
        decimalScale=2,
        hideControls=True,
        debounce=True,
        size="xs",
        w=72,
        **attributes(aria_label="Scale all loads, per cent"),
    )
    reset = dmc.Button(
        "Reset",
        id=ids.RESET,
        leftSection=icon("reset"),
        variant="default",
        size="xs",
        disabled=True,
        **on_click("reset_scenario"),
    )
    label = html.Div([html.Strong("Scale all loads"), html.Div(id=ids.TOTAL, className="muted")])
    slider = dmc.Slider(
        id=ids.SLIDER,
        value=100,
        min=10,
        max=220,
        marks=marks,
        size="sm",
        thumbLabel="Scale all loads",
    )
    return html.Div(
        [html.Div([label, percent, reset], className="row"), slider], className="scaling"
    )
