"""The verdict on the active scenario, and a row of counts for each."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from dashboard.figures.style import Theme
from dashboard.outages import STATUSES, Ranking
from dashboard.study.model import Study
from dashboard.units import Units
from dashboard.views.widgets import attributes, term

_HEADINGS = ("Outages", "Solved", "Islanded", "Diverged", "With new violations", "Base violations")
_EXPLAINED = {"Islanded": "islanded", "Diverged": "diverged"} | dict.fromkeys(
    _HEADINGS[-2:], "new violation"
)


def summary(
    study: Study, rankings: Sequence[Ranking], units: Units, theme: Theme
) -> list[Component]:
    active = rankings[study.active]
    headline, rest = active.verdict(units)
    scope = f"{study.scenario.name}: " if len(rankings) > 1 else ""
    lead = html.Strong(scope + headline, className="" if active.converged else "bad")
    parts: list[Component] = [html.P([lead, rest], className="verdict")]
    if len(rankings) > 1 or len(active.table):
        headings = [term(h, _EXPLAINED[h]) if h in _EXPLAINED else h for h in _HEADINGS]
        head = html.Thead(html.Tr([html.Th(heading) for heading in ("Scenario", *headings)]))
        rows = [
            _row(scenario.name, theme.palette[index % len(theme.palette)], rankings[index])
            for index, scenario in enumerate(study.scenarios)
        ]
        parts.append(html.Table([head, html.Tbody(rows)], className="outages-counts"))
    notes = active.notes()
    if study.options.q_limits and len(active.table):
        notes.append("Generators are held to their reactive limits.")
    return [*parts, html.P(" ".join(notes), className="muted")] if notes else parts


def _row(name: str, colour: str, ranking: Ranking) -> Component:
    mark = html.Td(html.Span(name, className="outages-name", title=name, style={"--run": colour}))
    if ranking.table.empty:
        why = "No branch is in service" if ranking.converged else "No solution before any outage"
        return html.Tr([mark, html.Td(why, colSpan=len(_HEADINGS), className="outages-reason")])
    counts = [
        len(ranking.table),
        *map(ranking.count, STATUSES),
        int((ranking.ranked["new_violations"] > 0).sum()),
        ranking.base_violations,
    ]
    cells = [
        html.Td(f"{count:,}", **attributes(data_label=label))
        for label, count in zip(_HEADINGS, counts, strict=True)
    ]
    return html.Tr([mark, *cells])
