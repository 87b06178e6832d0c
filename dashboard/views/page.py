"""Puts the views together. Adding one is a folder, and a line in TABS."""

from types import ModuleType
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, dcc, html
from dash.development.base_component import Component

from dashboard.services import Services
from dashboard.study.model import Study
from dashboard.views import (
    channel,
    compare,
    dispatch,
    editor,
    files,
    ids,
    jobs,
    library,
    network,
    outages,
    papers,
    scenarios,
    shell,
    stability,
)
from dashboard.views.widgets import show_chosen

TABS: dict[str, ModuleType] = {
    "compare": compare,
    "network": network,
    "stability": stability,
    "dispatch": dispatch,
    "outages": outages,
    "papers": papers,
}
_VIEW = "view"
_SHARED = (
    "This is a shared study. Change anything: you get your own copy, and the link stays as it is."
)
_FONTS = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_MANTINE_THEME: Any = {
    "fontFamily": _FONTS,
    "primaryColor": "blue",
    "primaryShade": {"light": 9, "dark": 8},
    # Mantine's own greys are warm; these match assets/base.css.
    "colors": {
        "dark": [
            *("#e6eaf0", "#c2cad6", "#9ba6b7", "#768294", "#3c4657"),
            *("#303948", "#252d3a", "#1b212b", "#161b23", "#12161d"),
        ]
    },
    "defaultRadius": "md",
}


def layout(study: Study, services: Services) -> Component:
    tabs = dmc.TabsList([dmc.TabsTab(key.capitalize(), value=key) for key in TABS])
    view = html.Main(compare.layout(), id=_VIEW, className="view")
    page = dmc.Tabs(
        [
            shell.layout(study, [services.cases.base(study)], services.settings),
            html.Div([_SHARED, " ", html.A("Read the report")], className="banner banner-shared"),
            html.Div(className="banner banner-problem", role="alert"),
            html.Nav([scenarios.layout(), tabs], className="bar"),
            files.summary_strip(),
            html.Div([editor.layout(), view], className="workspace"),
        ],
        id=ids.TAB,
        value="compare",
        className="page",
    )
    notices = dmc.NotificationContainer(id=ids.NOTICES, position="bottom-right")
    stores = [*channel.stores(study), dcc.Store(ids.THEME, data="light")]
    return dmc.MantineProvider(
        [page, library.layout(), files.layout(), jobs.layout(), notices, *stores],
        theme=_MANTINE_THEME,
        defaultColorScheme="auto",
    )


def register(app: Dash, services: Services) -> None:
    for view in (channel, jobs, shell, library, files, scenarios, editor, *TABS.values()):
        view.register(app, services)
    show_chosen(app, ids.TAB, _VIEW, {key: view.layout for key, view in TABS.items()})
