"""The Network tab's layout. Callbacks fill it."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.views.network import ids
from dashboard.views.search import MOST_MATCHES
from dashboard.views.widgets import attributes, graph, switch
from engine.model.feeder_elements import PHASES

_MODES = {"one": "One run", "pair": "Side by side", "difference": "Difference"}
DEPTHS, USUAL_DEPTH = ("1", "2", "3", "4", "5"), "2"
_PHASES = {"all": "All phases"} | {phase: phase for phase in PHASES}


def layout() -> Component:
    modes: Any = [{"value": value, "label": label} for value, label in _MODES.items()]
    mode = dmc.SegmentedControl(
        id=ids.MODE, data=modes, value="one", size="xs", **attributes(aria_label="Diagram")
    )
    reference = html.Div(
        [html.Span("against", className="muted"), _run_picker(ids.REFERENCE, "Reference run")],
        id=ids.REFERENCE_CONTROL,
        className="row",
        hidden=True,
    )
    phase = html.Div(switch(ids.PHASE, "Phase", _PHASES), id=ids.PHASE_CONTROL, hidden=True)
    search = dmc.Select(
        id=ids.SEARCH,
        data=[],
        size="xs",
        searchable=True,
        clearable=True,
        limit=MOST_MATCHES,
        selectFirstOptionOnChange=True,
        placeholder="Find a bus or branch",
        nothingFoundMessage="No such bus or branch",
        **attributes(aria_label="Find a bus or branch"),
    )
    fit = dmc.Button("Fit", id=ids.FIT, size="xs", variant="default")
    tools = html.Div([search, fit], className="row network-tools")
    controls = html.Div(
        [mode, _run_picker(ids.RUN, "Run"), reference, phase, tools], className="row"
    )
    panels = html.Div(list(map(_panel, ids.CAPTIONS, ids.DIAGRAMS)), id=ids.PANELS, className="one")
    return html.Div(
        [
            html.Section([controls, _walk(), panels], className="card"),
            html.Section(id=ids.DETAILS, className="card", **attributes(aria_live="polite")),
            html.Section(id=ids.SPOTS, className="card"),
            *(dcc.Store(store) for store in (ids.FRAME, ids.SELECTED, ids.ROW, ids.CHOICES)),
        ],
        className="stack network",
    )


def _walk() -> Component:
    """For a large case: what is on show, and the way back from a neighbourhood."""
    depth = dmc.SegmentedControl(
        id=ids.DEPTH, data=DEPTHS, value=USUAL_DEPTH, size="xs", **attributes(aria_label="Depth")
    )
    back = dmc.Button("Back to overview", id=ids.OVERVIEW, size="xs", variant="light")
    near = html.Div(
        [html.Span("Depth", className="muted"), depth, back],
        id=ids.NEAR_CONTROL,
        className="row",
        hidden=True,
    )
    return html.Div([html.P(id=ids.PLACE, role="status"), near], id=ids.WALK, hidden=True)


def _run_picker(picker_id: str, label: str) -> Component:
    return dmc.Select(
        id=picker_id,
        data=[],
        size="xs",
        allowDeselect=False,
        comboboxProps={"width": 280},
        className="network-picker",
        **attributes(aria_label=label),
    )


def _panel(caption_id: str, graph_id: str) -> Component:
    chart: Any = graph(graph_id, 0)
    diagram = chart[graph_id]
    diagram.style = {"height": "var(--diagram-height)"}
    diagram.config = {**diagram.config, "scrollZoom": True, "doubleClick": False}
    return html.Div([html.H2(id=caption_id), chart], className="network-panel")
