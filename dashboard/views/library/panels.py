"""The drawer of studies, the share dialogue, and the header buttons that open them."""

import time
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard import limits
from dashboard.services.library import Link, Listing
from dashboard.study.examples import EXAMPLES
from dashboard.views import files
from dashboard.views.library import ids
from dashboard.views.widgets import attributes, icon, on_click

_CLOSE: Any = {"aria-label": "Close"}
_REVOKE_EFFECT = "It and its report will stop opening, for everyone and for good."


def layout() -> Component:
    return html.Div(
        [
            _drawer(),
            _share_dialogue(),
            dcc.Download(ids.DOWNLOAD),
            dcc.Store(ids.TOKEN),
            dcc.Store(ids.LISTED_FOR),
        ]
    )


def studies_button() -> Component:
    return dmc.Button(
        html.Span("Studies", id=ids.STUDIES_LABEL),
        id=ids.STUDIES_BUTTON,
        leftSection=html.Span([icon("folder"), "Studies"], className="field-name"),
        variant="default",
        className="studies-button",
    )


def share_button() -> Component:
    return dmc.Button("Share", id=ids.SHARE_BUTTON, leftSection=icon("link"))


def export_menu() -> Component:
    labels = {
        "report": "Report (.html)",
        "workbook": "Results for Excel (.xlsx)",
        "study": "Study with its case (.json)",
    }
    button = dmc.ActionIcon(
        icon("save"),
        id=ids.EXPORT_BUTTON,
        variant="default",
        size=36,
        **attributes(aria_label="Download"),
    )
    items = [dmc.MenuItem(label, id=ids.EXPORTS[kind]) for kind, label in labels.items()]
    dropdown = dmc.MenuDropdown([dmc.MenuLabel("Download"), *items, *files.export_items()])
    return dmc.Menu([dmc.MenuTarget(button), dropdown], position="bottom-end", shadow="md")


def belongings(
    listings: list[Listing], links: list[Link], used_bytes: int, open_id: str
) -> list[Component]:
    """A visitor's studies and links, and how much of their room these take."""
    rows = [_saved_study(listing, listing.id == open_id) for listing in listings]
    none_yet = html.P("None yet. A study is saved as soon as you change it.", className="muted")
    sections: list[Component] = [html.Section([html.H3("Your studies"), *(rows or [none_yet])])]
    if links:
        sections.append(html.Section([html.H3("Your links"), *map(_shared_link, links)]))
    if links or listings:
        room = (
            f"{len(listings)} of {limits.MAX_VISITOR_STUDIES} studies · "
            f"{len(links)} of {limits.MAX_VISITOR_LINKS} links · "
            f"{used_bytes / 1e6:.1f} of {limits.MAX_VISITOR_BYTES / 1e6:g} MB"
        )
        sections.append(html.P(room, className="muted library-room"))
    return sections


def revoke_button(token: str) -> Component:
    """For the share dialogue."""
    return html.Button(
        "Revoke",
        className="link-revoke",
        **on_click("revoke_link", token=token),
        **attributes(data_confirm=f"Revoke this link? {_REVOKE_EFFECT}", data_closes=ids.SHARE),
    )


def _shared_link(link: Link) -> Component:
    # The start of the token tells two links to one study apart.
    detail = f"{link.case_title} · /s/{link.token[:6]}… · {_ago(time.time() - link.saved_at_s)}"
    revoke = html.Button(
        "Revoke",
        className="link-revoke",
        **on_click("revoke_link", token=link.token),
        **attributes(
            aria_label=f"Revoke the link to {link.title}",
            data_confirm=f"Revoke the link to “{link.title}”? {_REVOKE_EFFECT}",
        ),
    )
    return html.Div([_entry(link.title, detail, f"s/{link.token}"), revoke], className="study-row")


def _saved_study(listing: Listing, is_open: bool) -> Component:
    count = f"{listing.scenario_count} scenario{'s' * (listing.scenario_count > 1)}"
    detail = f"{listing.case_title} · {count} · {_ago(time.time() - listing.saved_at_s)}"
    remove = html.Button(
        icon("bin"),
        className="study-delete",
        **on_click("delete_study", id=listing.id),
        **attributes(
            aria_label=f"Delete {listing.title}", data_confirm=f"Delete “{listing.title}”?"
        ),
    )
    entry = _entry(listing.title, detail, f"study/{listing.id}")
    return html.Div([entry, remove], className="study-row study-open" if is_open else "study-row")


def _entry(title: str, detail: str, path: str) -> Component:
    words = [html.Strong(title), html.Span(detail, className="muted")]
    return html.Button(words, className="study-entry", **on_click("open", path=path))


def _ago(seconds: float) -> str:
    for unit, length_s in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if (count := int(seconds // length_s)) > 0:
            return f"{count} {unit}{'s' * (count > 1)} ago"
    return "just now"


def _drawer() -> Component:
    upload = html.Button(
        [icon("open"), " Open a study file, or drop one here"],
        className="drop-zone",
        **attributes(data_upload=""),
    )
    examples = [
        html.Div(
            _entry(example.study.title, example.description, f"example/{key}"),
            className="study-row",
        )
        for key, example in EXAMPLES.items()
    ]
    body = [
        dmc.TextInput(id=ids.TITLE, label="Name of the open study", value="", debounce=True),
        upload,
        html.Section([html.H3("Ready-made"), *examples]),
        html.Div(id=ids.SAVED, className="stack"),
    ]
    return dmc.Drawer(
        html.Div(body, className="stack library"),
        id=ids.STUDIES,
        title="Studies",
        size=440,
        closeButtonProps=_CLOSE,
    )


def _share_dialogue() -> Component:
    body = [
        html.P("These links show the study as it is now. Your later edits do not change them."),
        _link(ids.LINK, "Dashboard", "Opens this comparison. Editing there makes a copy."),
        _link(ids.REPORT_LINK, "Report", "One page, in plain words, that prints well."),
        html.P(
            "This address works only on this computer. For other people, download the report, "
            "or run GridLens on a server that they can reach.",
            id=ids.LOCAL_WARNING,
            className="callout",
            hidden=True,
        ),
        html.Div(
            [
                html.P(
                    "Both links work until you revoke them, here or under Studies.",
                    className="muted",
                ),
                html.Div(id=ids.REVOKE),
            ],
            className="share-foot",
        ),
    ]
    return dmc.Modal(
        html.Div(body, className="stack library"),
        id=ids.SHARE,
        title="Share this study",
        size="lg",
        closeButtonProps=_CLOSE,
    )


def _link(field_id: str, label: str, description: str) -> Component:
    field = dmc.TextInput(id=field_id, label=label, description=description, readOnly=True, flex=1)
    copy = dmc.CopyButton(
        "Copy", target_id=field_id, copiedChildren="Copied", variant="light", w=90
    )
    return dmc.Group([field, copy], align="flex-end", gap="xs")
