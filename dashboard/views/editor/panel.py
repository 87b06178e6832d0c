"""The editor's layout."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.views.editor import adding, ids
from dashboard.views.widgets import attributes, grid_options, icon, on_click


def layout() -> Component:
    tables = dmc.SegmentedControl(
        id=ids.TABLE,
        value="loads",
        data=[],
        size="xs",
        fullWidth=True,
        withItemsBorders=False,
        **attributes(aria_label="Table"),
    )
    return html.Aside(
        [
            _head(),
            tables,
            html.Div(_grid(), className="editor-grid"),
            html.Div(id=ids.REFUSALS, className="refusals", role="alert"),
            _selection(),
            _scaling(),
            html.Ul(id=ids.EDITS, className="edits", tabIndex=-1, **attributes(aria_label="Edits")),
            adding.layout(),
            html.Details(id=ids.ABOUT, className="about-case"),
            *(dcc.Store(store) for store in (ids.BASE, ids.SHOWN, ids.CHANGES, ids.SCALE)),
        ],
        className="card editor",
        **attributes(aria_label="Edit the scenario"),
    )


def _head() -> Component:
    reset = dmc.Button(
        "Reset",
        id=ids.RESET,
        leftSection=icon("reset"),
        variant="default",
        size="xs",
        disabled=True,
        **on_click("reset_scenario"),
    )
    add = dmc.Button(
        "Add",
        id=ids.ADD,
        leftSection=icon("add"),
        variant="default",
        size="xs",
        **attributes(aria_label="Add an element"),
    )
    count = html.Span(id=ids.EDIT_COUNT, className="muted")
    return html.Div([html.H2(id=ids.SCENARIO), count, add, reset], className="editor-head")


def _selection() -> Component:
    percent = dmc.TextInput(
        id=ids.SELECTION_PERCENT,
        name="percent",
        value="110",
        rightSection="%",
        autoComplete="off",
        size="xs",
        w=76,
    )
    label = html.Label(id=ids.SELECTION_SIZE, htmlFor=ids.SELECTION_PERCENT)
    return html.Form(
        [label, percent, html.Button("Scale", className="submit")],
        id=ids.SELECTION,
        className="row selection",
        hidden=True,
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
                "cell-added": "editorIsAdded(params)",
                "cell-refused": "editorIsRefused(params)",
            },
        },
        rowClassRules={"row-off": "params.data.in_service === false"},
        dashGridOptions=grid_options(
            stopEditingWhenCellsLoseFocus=True,
            enterNavigatesVerticallyAfterEdit=True,
            suppressScrollOnNewData=True,
            selectionColumnDef={"pinned": "left", "width": 36, "maxWidth": 36},
            tooltipShowDelay=300,
            localeText={"noRowsToShow": "There are none."},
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
    return html.Div([html.Div([label, percent], className="row"), slider], className="scaling")
