"""Puts the views together. Adding one is a folder, and a line in TABS."""

from types import ModuleType
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, dcc, html
from dash.development.base_component import Component

from dashboard.services import Services
from dashboard.study.model import Study
from dashboard.views import channel, compare, editor, ids, scenarios, shell

TABS: dict[str, ModuleType] = {"compare": compare}
_FONTS = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_MANTINE_THEME: Any = {
    "fontFamily": _FONTS,
    "primaryColor": "blue",
    "primaryShade": {"light": 9, "dark": 8},
    "defaultRadius": "md",
}


def layout(study: Study, services: Services) -> Component:
    tabs = dmc.TabsList([dmc.TabsTab(key.capitalize(), value=key) for key in TABS])
    panels = [dmc.TabsPanel(view.layout(), value=key) for key, view in TABS.items()]
    page = dmc.Tabs(
        [
            shell.layout(study, services.cases.bundled()),
            html.Nav([scenarios.layout(), tabs], className="bar"),
            html.Div([editor.layout(), html.Main(panels, className="view")], className="workspace"),
        ],
        id=ids.TAB,
        value="compare",
        className="page",
    )
    notices = dmc.NotificationContainer(id=ids.NOTICES, position="bottom-right")
    stores = [*channel.stores(study), dcc.Store(ids.THEME, data="light")]
    return dmc.MantineProvider([page, notices, *stores], theme=_MANTINE_THEME)


def register(app: Dash, services: Services) -> None:
    for view in (channel, shell, scenarios, editor, *TABS.values()):
        view.register(app, services)
