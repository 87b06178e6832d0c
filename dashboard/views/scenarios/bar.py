"""The bar's layout. Every chip is always there, hidden until used, so none loses the focus."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from dashboard.figures.style import DARK, LIGHT
from dashboard.views.scenarios import ids
from dashboard.views.widgets import attributes, icon, on_click


def layout() -> Component:
    add = dmc.ActionIcon(
        icon("add"),
        id=ids.ADD,
        variant="default",
        radius="xl",
        **on_click("add_scenario"),
        **attributes(aria_label="Add a scenario"),
    )
    chips = html.Div([_chip(index) for index in range(len(ids.CHIPS))], className="chips")
    return html.Div(
        [html.Span("Scenarios", className="field-name"), chips, add, _menu()],
        className="scenarios",
        role="group",
        **attributes(aria_label="Scenarios"),
    )


def _chip(index: int) -> Component:
    colours: Any = {"--on-light": LIGHT.palette[index], "--on-dark": DARK.palette[index]}
    return html.Button(
        id=ids.CHIPS[index],
        className="chip",
        hidden=True,
        style=colours,
        **on_click("pick_scenario", index=index),
    )


def _menu() -> Component:
    opener = dmc.ActionIcon(
        icon("pencil"),
        id=ids.OPEN_MENU,
        variant="default",
        radius="xl",
        **attributes(aria_label="Rename, duplicate or delete this scenario"),
    )
    name = dmc.TextInput(id=ids.NAME, name="name", label="Scenario name", size="xs", flex=1)
    rename = html.Form([name, html.Button("Rename", className="submit")], id=ids.RENAME)
    items = [
        _item("Duplicate", "duplicate", ids.DUPLICATE, "duplicate_scenario"),
        _item("Make it the baseline", "flag", ids.BASELINE, "make_baseline"),
        _item("Delete", "bin", ids.DELETE, "delete_scenario"),
    ]
    return dmc.Popover(
        [
            dmc.PopoverTarget(opener),
            dmc.PopoverDropdown([rename, *items], className="scenario-menu"),
        ],
        id=ids.MENU,
        opened=False,
        trapFocus=True,
        returnFocus=True,
        shadow="md",
        width=290,
    )


def _item(label: str, icon_name: str, item_id: str, action: str) -> Component:
    return html.Button([icon(icon_name), label], id=item_id, className="item", **on_click(action))
