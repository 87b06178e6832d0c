"""The import summary: one line that opens into every note, if there are more."""

from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

from dashboard.changes import capitalised

_TONES = {
    "Read": "plain",
    "Assumed": "plain",
    "Approximated": "warn",
    "Left out": "warn",
    "Noted": "plain",
}


def notes_by_kind(notes: Iterable[str]) -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = {kind: [] for kind in _TONES}
    for note in notes:
        kind, _, words = note.partition(": ")
        if kind in kinds:
            kinds[kind].append(words)
        else:
            kinds["Noted"].append(note)
    return {kind: found for kind, found in kinds.items() if found}


def summary(subject: str, notes: Iterable[str]) -> Component | None:
    kinds = notes_by_kind(notes)
    if not kinds:
        return None
    read = html.Span(" ".join(map(capitalised, kinds.get("Read", []))), className="import-read")
    counts = [
        html.Span(f"{len(found)} {kind.lower()}", className=f"note-kind note-{_TONES[kind]}")
        for kind, found in kinds.items()
        if kind != "Read"
    ]
    if not counts:
        return html.P([html.Strong(subject), read], className="import-summary import-line")
    rows: list[html.Dt | html.Dd] = []
    for kind, found in kinds.items():
        rows.append(html.Dt(html.Span(kind, className=f"note-kind note-{_TONES[kind]}")))
        rows += [html.Dd(capitalised(words)) for words in found]
    head = html.Summary([html.Strong(subject), read, *counts])
    return html.Details([head, html.Dl(rows, tabIndex=0)], className="import-summary")
