"""Small pieces that several views use."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html, remount
from dash.development.base_component import Component

from dashboard.glossary import TERMS


def icon(name: str) -> Component:
    """One of the icons in assets/icons.css."""
    return html.Span(className=f"icon icon-{name}", **attributes(aria_hidden="true"))


def attributes(**values: str) -> dict[str, Any]:
    """Keyword arguments for hyphenated HTML attributes, such as `aria_label`."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def on_click(action_type: str, **fields: Any) -> dict[str, Any]:
    """Attributes that make a click on an element send one of dashboard.study.actions."""
    return attributes(data_action=json.dumps({"type": action_type, **fields}))


def term(text: str, key: str | None = None) -> Component:
    """Text that explains itself on hover, focus or tap. `key` is in dashboard.glossary."""
    help_text = TERMS[key or text.lower()]
    return html.Span(text, className="term", tabIndex=0, **attributes(aria_description=help_text))


def card(title: Any, *body: Any, controls: Any = None, className: str = "") -> Component:  # noqa: N803
    head = html.Div([html.H2(title), controls], className="card-head")
    return html.Section([head, *body], className=f"card {className}")


def static(content: Any) -> dict[str, Any]:
    """Plain `html` elements that no callback refers to, as one component (assets/widgets.js).

    Dash's renderer visits every component on the page for each one that it redraws.
    """
    return {"namespace": "gridlens", "type": "Static", "props": {"content": content}}


def balanced_only(name: str) -> Component:
    """What stands in for a view while a three-phase feeder is open."""
    words = [
        html.Strong(f"{name} applies to balanced cases only"),
        html.P("This is a three-phase feeder. Pick a balanced case instead.", className="muted"),
    ]
    return html.Section(html.Div(words, className="balanced-only"), className="card")


def graph(graph_id: str, height_px: int, figure: dict[str, Any] | None = None) -> Component:
    """A chart with buttons that save it; assets/widgets.js answers them."""
    config: Any = {
        "displaylogo": False,
        "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
    }
    blank = {"visible": False}
    clear = "rgba(0,0,0,0)"
    layout = {"xaxis": blank, "yaxis": blank, "paper_bgcolor": clear, "plot_bgcolor": clear}
    figure = figure or {"data": [], "layout": layout}
    plot = dcc.Graph(
        graph_id, figure=figure, config=config, responsive=True, style={"height": height_px}
    )
    buttons = [
        html.Button(
            kind, title=f"Save this chart as {kind}", **attributes(data_export=kind.lower())
        )
        for kind in ("PNG", "SVG")
    ]
    return html.Div([plot, html.Div(buttons, className="chart-export")], className="chart")


def switch(switch_id: str, label: str, choices: Mapping[str, str]) -> Component:
    """A row of choices, with the first one chosen."""
    data: Any = [{"value": value, "label": text} for value, text in choices.items()]
    return dmc.SegmentedControl(
        id=switch_id, data=data, value=data[0]["value"], size="xs", **attributes(aria_label=label)
    )


def show_chosen(
    app: Dash, chooser_id: str, container_id: str, layouts: Mapping[str, Callable[[], Any]]
) -> None:
    """Fill a container with the chosen layout alone.

    Dash skips callbacks whose outputs are not on the page, so a hidden view costs nothing.
    """

    @app.callback(
        Output(container_id, "children"), Input(chooser_id, "value"), prevent_initial_call=True
    )
    def show(choice: str) -> Any:
        if choice not in layouts:
            return None
        return remount(html.Div(layouts[choice](), className="stack"))


def grid_options(**more: Any) -> dict[str, Any]:
    """The look that all tables share; its colours come from assets/base.css."""
    return {
        "rowHeight": 30,
        "headerHeight": 34,
        "animateRows": False,
        "suppressFieldDotNotation": True,
        **more,
    }
