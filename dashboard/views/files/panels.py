"""The upload button, the drop target, the export items and the dialogue."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html, set_props
from dash.development.base_component import Component

from dashboard.views.files import ids
from dashboard.views.widgets import attributes, icon
from engine.formats.limits import MAX_FILE_BYTES

MOST_LISTED = 1000
_FORMATS = {
    ".m": "MATPOWER (.m)",
    ".xlsx": "Workbook (.xlsx)",
    ".zip": "CSV tables (.zip)",
    ".json": "GridLens case (.json)",
}
_TEMPLATES = {
    ids.TEMPLATE: "Template for a new network",
    ids.LOAD_TEMPLATE: "Template with this case's loads",
}
_ACCEPTED = {
    "A network": "MATPOWER, PSS/E RAW, IEEE CDF, PowerWorld, pandapower, OpenDSS, "
    "a workbook or CSV tables. It opens as a new study.",
    "A table of loads": "Bus, P and Q, such as a forecast. Each pair of P and Q columns adds a "
    "scenario to this study.",
    "A study file": "As downloaded from GridLens.",
}


def layout() -> Component:
    target = html.Div(
        [icon("open"), html.Strong("Drop a network, a table of loads or a study")],
        id="drop-target",
        **attributes(data_max_bytes=str(MAX_FILE_BYTES), aria_hidden="true"),
    )
    dialogue = dmc.Modal(
        id=ids.DIALOGUE,
        size="lg",
        closeOnClickOutside=False,
        closeButtonProps=attributes(aria_label="Close"),
        className="file-dialogue",
    )
    return html.Div([target, dialogue, dcc.Download(ids.DOWNLOAD), dcc.Store(ids.SUMMARISED)])


def summary_strip() -> Component:
    return html.Div(id=ids.SUMMARY)


def upload_buttons() -> Component:
    upload = dmc.Button(
        "Upload",
        id=ids.UPLOAD,
        leftSection=icon("open"),
        variant="default",
        **attributes(data_upload=""),
    )
    more = dmc.Button(
        icon("chevron"),
        id=ids.UPLOAD_HELP,
        variant="default",
        **attributes(aria_label="What you can upload, and templates"),
    )
    kinds = [html.P([html.Strong(kind), words]) for kind, words in _ACCEPTED.items()]
    limit = html.P(f"Drop files anywhere on the page, up to {MAX_FILE_BYTES // 10**6} MB.")
    templates = [
        dmc.MenuItem(label, id=item, leftSection=icon("save")) for item, label in _TEMPLATES.items()
    ]
    dropdown = [html.Div([*kinds, limit], className="upload-kinds"), dmc.MenuDivider(), *templates]
    menu = dmc.Menu(
        [dmc.MenuTarget(more), dmc.MenuDropdown(dropdown)],
        position="bottom-end",
        shadow="md",
        width=320,
    )
    return html.Div([upload, menu], className="upload")


def export_items() -> list[Component]:
    items = [dmc.MenuItem(label, id=ids.EXPORTS[suffix]) for suffix, label in _FORMATS.items()]
    return [dmc.MenuDivider(), dmc.MenuLabel("This scenario as a case"), *items]


def show_dialogue(title: str, lead: str, points: Sequence[str], tone: str = "bad") -> None:
    """Open a list that stays until it is closed, from inside any callback."""
    items = [html.Li(point) for point in points[:MOST_LISTED]]
    if len(points) > MOST_LISTED:
        items.append(html.Li(f"… and {len(points) - MOST_LISTED:,} more"))
    body: Any = [
        html.P(lead),
        html.Ul(items, className=f"problem-list problem-list-{tone}", tabIndex=0),
    ]
    set_props(ids.DIALOGUE, {"opened": True, "title": title, "children": body})


def show_failed_upload(names: Sequence[str], problems: Sequence[str]) -> None:
    subject = f"{names[0]} was" if len(names) == 1 else f"The {len(names)} files were"
    found = "One problem" if len(problems) == 1 else f"{len(problems):,} problems"
    lead = f"{found} to mend before you upload again. Your open study is as it was."
    show_dialogue(f"{subject} not opened", lead, problems)
