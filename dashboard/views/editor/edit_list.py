"""The active scenario's edits in plain words, each with a button that reverts it."""

from dash import html
from dash.development.base_component import Component

from dashboard.changes import describe_edits
from dashboard.study.model import Scenario
from dashboard.views.widgets import attributes, icon, on_click
from engine.model.feeder import AnyCase

MAX_LISTED_EDITS = 40


def edit_count(scenario: Scenario) -> str:
    count = len(scenario.edits)
    return "no edits" if count == 0 else "1 edit" if count == 1 else f"{count:,} edits"


def edit_items(base: AnyCase, scenario: Scenario) -> list[Component]:
    """The latest first."""
    sentences = describe_edits(base, scenario.edits)
    count = len(sentences)
    listed = range(count)[::-1][:MAX_LISTED_EDITS]
    items = [_item(sentences[position], position, count) for position in listed]
    if count > len(listed):
        items.append(html.Li(f"… and {count - len(listed):,} earlier", className="muted"))
    return items


def _item(sentence: str, position: int, count: int) -> Component:
    revert = html.Button(
        icon("revert"),
        title="Revert this edit",
        **on_click("revert_edit", position=position, edit_count=count),
        **attributes(aria_label=f"Revert: {sentence}"),
    )
    return html.Li([html.Span(sentence), revert])
