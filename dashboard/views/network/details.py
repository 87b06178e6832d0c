"""The card under the diagram: one element's figures in every run, and its switches."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.figures.diagram_scene import violating
from dashboard.quantities import QUANTITIES, Quantity
from dashboard.runs import Comparison, Run
from dashboard.units import Units
from dashboard.views.network.phases import figure_text, phase_table
from dashboard.views.widgets import on_click
from engine import Feeder
from engine.model.feeder import AnyCase
from engine.studies.comparison import row_labels

_COLUMNS = {
    "buses": [
        QUANTITIES["vm_pu"],
        QUANTITIES["va_deg"],
        Quantity("buses", "p_load_mw", "Load", "MW"),
        Quantity("buses", "q_load_mvar", "Load", "MVAr", needs_ac=True),
        Quantity("buses", "p_generated_mw", "Generation", "MW"),
    ],
    "branches": [
        QUANTITIES[name] for name in ("p_from_mw", "q_from_mvar", "loading_percent", "loss_mw")
    ],
    "generators": [QUANTITIES["p_mw"], QUANTITIES["q_mvar"]],
}
_FEEDER_COLUMNS = _COLUMNS | {
    "buses": [
        Quantity("buses", "vm_pu", "Lowest voltage", "pu", 4),
        Quantity("buses", "unbalance_percent", "Unbalance", "%", 2),
        *_COLUMNS["buses"][2:],
    ]
}
_OVERVIEW = "The main flows and the worst buses. Zoom in for more, or click a bus to go there."
_HINT = "Click a bus, branch or generator to see its figures in every run, or to switch it."


def find_row(run: Run, selected: str | None) -> tuple[str, int] | None:
    """The table and the row, from 1, of "table:label" in this run."""
    table, _, label = (selected or "").partition(":")
    labels = row_labels(getattr(run.outcome, table)) if table in _COLUMNS else []
    return (table, labels.index(label) + 1) if label in labels else None


def active_run(comparison: Comparison) -> Run:
    return next(run for run in comparison.runs if run.scenario_index == comparison.study.active)


def search_choices(comparison: Comparison) -> dict[str, str]:
    choices = {}
    for run in comparison.runs[:: len(comparison.study.methods)]:
        for label, name in zip(row_labels(run.outcome.buses), run.case.buses.name, strict=True):
            choices[f"buses:{label}"] = f"Bus {label} · {name}" if name else f"Bus {label}"
        kinds = run.case.branches.is_transformer
        for label, is_transformer in zip(row_labels(run.outcome.branches), kinds, strict=True):
            # With a hyphen, which a keyboard has.
            noun = "Transformer" if is_transformer else "Line"
            choices[f"branches:{label}"] = f"{noun} {label.replace('–', '-')}"
    return choices


def place_words(comparison: Comparison, focus: str | None) -> tuple[list[Any], bool]:
    """What the diagram of a large case shows, and whether that is a neighbourhood."""
    for run in comparison.runs:
        if place := find_row(run, focus):
            name = run.case.tables[place[0]].element_name(place[1] - 1)
            return [html.Strong(f"Around {name}. "), "Click a bus to walk on."], True
    return [html.Strong(f"Overview of {len(comparison.base.buses):,} buses. "), _OVERVIEW], False


def details(comparison: Comparison, selected: str | None) -> list[Component]:
    places = [(run, find_row(run, selected)) for run in comparison.runs]
    found = next(((run.case, *place) for run, place in places if place), None)
    if found is None:
        return [html.P(_HINT, className="muted")]
    case, table, row = found
    title = case.tables[table].element_name(row - 1)
    if table == "buses" and case.buses.name[row - 1]:
        title += f" · {case.buses.name[row - 1]}"
    active, units = active_run(comparison), comparison.units
    place = find_row(active, selected)
    switches = _switches(active.case, *place, units) if place else []
    scope = html.Span(f"In {comparison.study.scenario.name}:", className="muted")
    controls = html.Div([scope, *switches], className="row") if switches else None
    columns = (_FEEDER_COLUMNS if comparison.is_three_phase else _COLUMNS)[table]
    headings = [units.heading(column.label, column.unit) for column in columns]
    head = html.Thead(html.Tr([html.Th(text) for text in ("Run", "State", *headings)]))
    body = html.Tbody([_run_row(run, columns, place, units) for run, place in places])
    solved = [(run, place[1]) for run, place in places if place and run.outcome.converged]
    return [
        html.Div([html.H2(title[0].upper() + title[1:]), controls], className="card-head"),
        html.Div(html.Table([head, body]), className="network-figures", tabIndex=0),
        *(phase_table(solved, table, units) if comparison.is_three_phase else []),
    ]


def _run_row(
    run: Run, columns: list[Quantity], place: tuple[str, int] | None, units: Units
) -> Component:
    cells: list[Any] = [html.Td(run.label, title=run.label)]
    if place is None or not run.outcome.converged:
        reason = "Did not converge" if place else "Not in this scenario"
        return html.Tr([*cells, html.Td(reason, colSpan=len(columns) + 1)])
    table = place[0]
    figures = getattr(run.outcome, table).iloc[place[1] - 1]
    if violating(run, table)[place[1] - 1]:
        cells.append(html.Td("Beyond its limit", className="bad"))
    elif table == "buses":
        cells.append(html.Td("Energised" if figures["energised"] else "De-energised"))
    else:
        on, off = ("Closed", "Open") if table == "branches" else ("Running", "Off")
        cells.append(html.Td(on if figures["in_service"] else off))
    for column in columns:
        text = figure_text(figures[column.column] * units.scale(column.unit), column.decimals)
        cells.append(html.Td(text if column.is_computed_by(run) else "—"))
    return html.Tr(cells)


def _switches(case: AnyCase, table: str, row: int, units: Units) -> list[Component]:
    if table != "buses":
        return [_switch(case, table, row - 1, units)]
    return [
        _switch(case, key, position, units)
        for key in ("loads", "generators", "shunts")
        for position, bus in enumerate(case.bus_positions[key, "bus"].tolist())
        if bus == row - 1
    ]


def _switch(case: AnyCase, key: str, position: int, units: Units) -> Component:
    table = case.tables[key]
    is_on = bool(table["in_service"][position])
    if key == "branches":
        text = f"{'Open' if is_on else 'Close'} {table.element_name(position)}"
    else:
        column, unit = ("b_mvar", "MVAr") if key == "shunts" else ("p_mw", "MW")
        size = units.power(table[column][position], unit)
        if isinstance(case, Feeder):
            is_source = key == "generators" and table["type"][position] == "source"
            size = "the source" if is_source else f"{table['phase'][position]}, {size}"
        text = f"Switch {'off' if is_on else 'on'} {table.noun} ({size})"
    cell = {"row": position + 1, "column": "in_service", "value": not is_on}
    return html.Button(
        text, className="network-switch", **on_click("set_cells", table=key, cells=[cell])
    )
