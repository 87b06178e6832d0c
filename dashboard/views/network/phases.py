"""The figures of each phase of a feeder's bus or branch."""

import math
from typing import Any

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from dashboard.figures.diagram_phases import banks
from dashboard.runs import Run
from dashboard.units import Units

# A column of results: its label, its unit and its decimals.
_TO_GROUND = {
    "vm_pu": ("Voltage", "pu", 4),
    "va_deg": ("Angle", "°", 2),
    "volts": ("To ground", "V", 1),
}
_BUS = {
    **_TO_GROUND,
    "line_vm_pu": ("To next phase", "pu", 4),
    "line_volts": ("To next phase", "V", 1),
}
_BRANCH = {
    "current_a": ("Current", "A", 1),
    "p_from_mw": ("P at from end", "MW", 3),
    "q_from_mvar": ("Q at from end", "MVAr", 3),
    "loading_percent": ("Loading", "%", 1),
    "loss_mw": ("Loss", "MW", 3),
}
_TAP = {"step": ("Tap", "step", 0)}


def figure_text(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−") if math.isfinite(value) else "—"


def phase_table(places: list[tuple[Run, int]], table: str, units: Units) -> list[Component]:
    """`places` holds solved runs, each with the element's row, from 1."""
    if not places or table == "generators":
        return []
    find = _bus_phases if table == "buses" else _branch_phases
    found = [(run, find(run, row)) for run, row in places]
    columns = _BUS if table == "buses" else _BRANCH
    if any("step" in phases and phases["step"].notna().any() for _, phases in found):
        columns = columns | _TAP
    headings = [units.heading(label, unit) for label, unit, _ in columns.values()]
    head = html.Thead(html.Tr([html.Th(text) for text in ("Run", "Phase", *headings)]))
    rows = []
    for run, phases in found:
        for place, figures in enumerate(phases.to_dict("records")):
            cells: list[Any] = ["" if place else run.label, figures["phase"]]
            cells += [
                figure_text(figures.get(name, math.nan) * units.scale(unit), decimals)
                for name, (_, unit, decimals) in columns.items()
            ]
            rows.append(html.Tr(list(map(html.Td, cells)), className="more" if place else None))
    whole = html.Table([head, html.Tbody(rows)])
    return [html.Div(whole, className="network-figures", tabIndex=0)]


def _bus_phases(run: Run, row: int) -> pd.DataFrame:
    table = run.outcome.bus_phases
    own = table[table["bus"] == run.outcome.buses["bus"].iat[row - 1]]
    # A floating bus has no voltage to ground.
    return own.assign(**{name: own[name].mask(own["floating"]) for name in _TO_GROUND})


def _branch_phases(run: Run, row: int) -> pd.DataFrame:
    """With the other units of its bank, since the diagram draws them as one."""
    table, regulators, bank = run.outcome.branch_phases, run.outcome.regulators, banks(run.case)
    own = table[table["row"].isin(np.flatnonzero(bank == bank[row - 1]) + 1)]
    steps = dict(zip(regulators["transformer"], regulators["step"], strict=True))
    branches = run.case.branches
    codes = np.where(branches.is_transformer, branches["code"], "")[own["row"].to_numpy() - 1]
    return own.assign(step=[steps.get(code, math.nan) for code in codes])
