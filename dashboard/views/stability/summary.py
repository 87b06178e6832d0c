"""The margins in words and in a table, whose rows are also the key to the charts' colours."""

import math
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.changes import listed
from dashboard.figures.stability import colour_of
from dashboard.figures.style import Theme
from dashboard.stability import ScenarioCurve, Stability
from dashboard.views.widgets import term

WEAKEST_SHOWN = 10
_HEADINGS = {
    "Scenario": "scenario",
    "Margin": "load margin",
    "Of all load": "load margin",
    "Load factor": "load factor",
    "Load at the nose": "nose",
    "Weakest bus": "weakest bus",
}


def sentence(headline: str, rest: str = "", tone: str = "") -> Component:
    return html.P([html.Strong(f"{headline} ", className=tone), rest], role="status")


def summary(stability: Stability, theme: Theme) -> list[Component]:
    head = html.Thead(html.Tr([html.Th(term(*heading)) for heading in _HEADINGS.items()]))
    body = html.Tbody([_row(stability, entry, theme) for entry in stability.curves])
    table = html.Div(html.Table([head, body]), className="stability-scroll")
    return [*_unsolved(stability), _verdict(stability), table, *_notes(stability)]


def _unsolved(stability: Stability) -> list[Component]:
    """These are worse off than the least margin, which the verdict gives."""
    names = [entry.name for entry in stability.curves if entry.curve.points.empty]
    if not names or not stability.with_nose:
        return []
    headline = f"{listed(names)} {'have' if names[1:] else 'has'} no margin."
    return [sentence(headline, "No solution was found even at the starting load.", "bad")]


def _verdict(stability: Stability) -> Component:
    found, growth = stability.with_nose, stability.growth
    if not found:
        return sentence("No margin was found.", tone="bad")
    ranked = sorted(found, key=lambda entry: entry.curve.max_load_factor)
    least, most, is_alone = ranked[0], ranked[-1], len(stability.study.scenarios) == 1
    curve = least.curve
    if growth.toward:
        way = _percent(100 * (curve.max_load_factor - 1))
        headline = f"{least.name} can go {way} of the way to {growth.toward.name}"
    else:
        subject = "load" if growth.buses is None else "chosen load"
        place = "The" if is_alone else f"{least.name}: the"
        headline = f"{place} {subject} can grow by {_margin(stability, least)}"
    rest = f"Bus {curve.weakest_bus} is then the weakest, at {curve.vm_at_nose_pu:.3f} pu."
    if curve.limiting_bus is not None:
        rest += f" The reactive limit at bus {curve.limiting_bus} brings it on."
    if not growth.toward and most.curve.max_load_factor > curve.max_load_factor + 1e-6:
        rest += f" {most.name} goes furthest: {_margin(stability, most)}."
    rest += " Voltage and thermal limits usually bind well before this."
    return sentence(f"{headline} before the voltage collapses.", rest)


def _percent(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:z,.1f}\N{NO-BREAK SPACE}%".replace("-", "−")


def _margin(stability: Stability, entry: ScenarioCurve) -> str:
    percent = _percent(100 * (entry.curve.max_load_factor - 1))
    return f"{stability.units.power(entry.curve.margin_mw)} ({percent})"


def _name(entry: ScenarioCurve, theme: Theme) -> Component:
    colour: Any = {"--run": colour_of(entry, theme)}
    return html.Span(entry.name, className="stability-name", title=entry.name, style=colour)


def _row(stability: Stability, entry: ScenarioCurve, theme: Theme) -> Component:
    curve, power, name = entry.curve, stability.units.power, html.Td(_name(entry, theme))
    if curve.nose is None:
        reason = html.Td(curve.reason, colSpan=len(_HEADINGS) - 1, className="stability-reason")
        return html.Tr([name, reason])
    cells = [
        power(curve.margin_mw),
        _percent(curve.margin_percent),
        f"× {curve.max_load_factor:,.4f}",
        power(curve.points["load_mw"][curve.nose]),
        f"{curve.weakest_bus} at {curve.vm_at_nose_pu:.3f} pu",
    ]
    return html.Tr([name, *map(html.Td, cells)])


def _notes(stability: Stability) -> list[Component]:
    """Each note once, with the scenarios that it is about unless that is all of them."""
    names: dict[str, list[str]] = {}
    for entry in stability.curves:
        for note in entry.curve.notes:
            names.setdefault(note, []).append(entry.name)
    return [
        html.P(
            note if len(who) == len(stability.curves) else f"{', '.join(who)}: {note}",
            className="muted",
        )
        for note, who in names.items()
    ]


def weakest_buses(stability: Stability, theme: Theme) -> list[Component]:
    if (entry := stability.featured) is None:
        return [html.P("No scenario has a nose.", className="muted")]
    buses = entry.curve.buses.dropna().nsmallest(WEAKEST_SHOWN, "vm_nose_pu")
    rows = [
        html.Tr([html.Td(str(bus)), html.Td(f"{start:.3f}"), html.Td(f"{nose:.3f}")])
        for bus, start, nose in buses.itertuples(index=False)
    ]
    head = html.Thead(html.Tr([html.Th(text) for text in ("Bus", "Start (pu)", "Nose (pu)")]))
    ending = html.P(f"Why the curve ends: {entry.curve.reason}", className="muted")
    return [_name(entry, theme), html.Table([head, html.Tbody(rows)]), ending]
