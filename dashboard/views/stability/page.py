"""The Stability tab's layout. Callbacks fill it."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from dashboard.views.balanced import gated
from dashboard.views.stability import ids
from dashboard.views.widgets import attributes, card, graph, on_click, switch, term

CURVE_HEIGHT_PX = 375
CHART_HEIGHT_PX = 230
_GROWTHS = {"all": "Everything", "buses": "Chosen buses", "toward": "Toward a scenario"}
_PICKER: dict[str, Any] = {"data": [], "size": "xs", "searchable": True, "limit": 200}


def layout() -> Component:
    bus = dmc.Select(
        id=ids.BUS,
        w=140,
        placeholder="Weakest",
        clearable=True,
        **_PICKER,
        **attributes(aria_label="Bus drawn"),
    )
    curves = card(
        term("PV curves", "PV curve"),
        graph(ids.CURVES, CURVE_HEIGHT_PX),
        controls=html.Div([html.Span("Bus", className="muted"), bus], className="row"),
    )
    weakest = card(term("Weakest buses", "weakest bus"), html.Div(id=ids.WEAKEST))
    newton = [
        _chart(term("Plain Newton-Raphson: iterations", "iteration"), ids.ITERATIONS),
        _chart(term("Plain Newton-Raphson: conditioning", "condition number"), ids.CONDITION),
    ]
    view = html.Div(
        [
            _controls(),
            html.Section(id=ids.SUMMARY, className="card"),
            html.Div([curves, weakest], className="stability-main"),
            _chart(term("Voltage profile", "voltage"), ids.PROFILE),
            html.Div(newton, className="pair"),
        ],
        className="stack stability",
    )
    return gated(ids.VIEW, "Stability", view)


def _chart(title: Component, graph_id: str) -> Component:
    return card(title, graph(graph_id, CHART_HEIGHT_PX))


def _controls() -> Component:
    buses = dmc.MultiSelect(
        id=ids.GROWING_BUSES,
        w=230,
        display="none",
        placeholder="Buses with load",
        **_PICKER,
        **attributes(aria_label="Buses whose load grows"),
    )
    target = dmc.Select(
        id=ids.TARGET,
        data=[],
        size="xs",
        w=180,
        display="none",
        allowDeselect=False,
        **attributes(aria_label="Scenario to grow toward"),
    )
    growth = [html.Span("Grow", className="muted"), switch(ids.GROWTH, "Growth", _GROWTHS)]
    release = dmc.Checkbox(
        id=ids.RELEASE, label="Generators can leave them", size="xs", checked=False, display="none"
    )
    return html.Div(
        [
            html.Div([*growth, buses, target], className="row"),
            html.Div([html.Div(id=ids.LIMITS), release], className="row"),
        ],
        className="row stability-controls",
    )


def limits_toggle(is_on: bool) -> Component:
    """The study's own option, so every view follows it."""
    return html.Button(
        "Reactive limits",
        role="switch",
        className="stability-toggle",
        **attributes(aria_checked=str(is_on).lower()),
        **on_click("set_option", name="q_limits", value=not is_on),
    )
