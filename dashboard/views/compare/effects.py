"""What changed, beside what it did: a row for each scenario but the baseline."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.effects import Effects, scenario_effects
from dashboard.figures.style import Theme, run_style
from dashboard.runs import Comparison
from dashboard.views.widgets import attributes, term

MOST_EDITS_SHOWN = 8
MOST_ROWS_UNSCROLLED = 3
BRIEF_EDIT_LENGTH = 22  # edits this short fit in two columns


def effects_card(comparison: Comparison, theme: Theme, headline: Component) -> Component:
    study = comparison.study
    colours = {
        run.scenario_index: run_style(comparison, run, theme).colour for run in comparison.runs
    }
    rows = [_row(each, colours[each.scenario_index]) for each in scenario_effects(comparison)]
    baseline = study.scenarios[study.baseline].name
    did: list[Any] = ["What it did, against the ", term("baseline"), f" “{baseline}”"]
    head = html.Div([html.Span("What changed"), html.Span(did)], className="effects-head")
    body = html.Div(rows, className="effects-list")
    if len(rows) > MOST_ROWS_UNSCROLLED:
        label = attributes(aria_label="Scenarios")
        body = html.Div(rows, className="effects-list long", tabIndex=0, role="region", **label)
    return html.Section([headline, head, body], className="card effects")


def _row(effects: Effects, colour: str) -> Component:
    edits = effects.edits or ["No edits of its own" if effects.baseline_note else "No edits"]
    if len(edits) > MOST_EDITS_SHOWN:
        named = MOST_EDITS_SHOWN - 1
        edits = [*edits[:named], f"and {len(edits) - named:,} more edits"]
    is_brief = len(edits) > 4 and max(map(len, edits)) <= BRIEF_EDIT_LENGTH
    changed = [
        html.H3(effects.name),
        html.Ul([html.Li(edit) for edit in edits], className="brief" if is_brief else ""),
        *([html.P(effects.baseline_note, className="muted")] if effects.baseline_note else []),
    ]
    did = [html.Li(finding.text, className=finding.tone) for finding in effects.findings]
    style: Any = {"--run": colour}
    return html.Div(
        [html.Div(changed), html.Ul(did, className="findings")], className="effect", style=style
    )
