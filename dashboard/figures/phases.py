"""A feeder's charts. Colour still means the run, so each phase has a panel of its own."""

import numpy as np
import pandas as pd

from dashboard.figures import extremes, profiles, style
from dashboard.figures.style import Figure, Part, Theme
from dashboard.quantities import UNBALANCE, Quantity
from dashboard.runs import Comparison, Run
from engine.arrays import Floats
from engine.model.feeder_elements import PHASES
from engine.studies.comparison import differences, side_by_side
from engine.three_phase.point import UNBALANCE_LIMIT_PERCENT

_COLUMN_GAP, _ROW_GAP = 0.03, 0.07
_PAIRS = {"a": "ab", "b": "bc", "c": "ca"}


def distance_figure(comparison: Comparison, quantity: Quantity, theme: Theme) -> Figure:
    """Voltage against distance from the source, with a stroke for each branch."""
    runs = comparison.solved
    if not runs:
        return style.empty_figure(theme, profiles.why_no_runs(comparison))
    title = comparison.units.heading(quantity.label, quantity.unit)
    layout = style.base_layout(
        theme,
        f"{comparison.study.case} {quantity.column}",
        yaxis=style.axis(theme, title),
        annotations=[],
        shapes=[],
        hovermode="closest",
    )
    layout["margin"]["t"] = 32 if _floats(runs) else 22
    traces = []
    for index, phase in enumerate(PHASES):
        suffix, span = _suffix(index), _span(index, _COLUMN_GAP)
        layout[f"xaxis{suffix}"] = style.axis(
            theme,
            "Distance from source (km)" if index == 1 else "",
            domain=span,
            anchor="y",
            tickangle=0,
            **({"matches": "x"} if index else {}),
        )
        note = f"<br>{_PAIRS[phase]} if floating" if _floats(runs) else ""
        layout["annotations"].append(_caption(phase, note, theme, span[0], 1))
        for run in runs:
            look = style.run_style(comparison, run, theme)
            shared = {"xaxis": f"x{suffix}", "legendgroup": run.label}
            strokes, points = _along_branches(run, quantity, phase, look)
            traces += [strokes | shared, points | shared | {"showlegend": not index}]
    if quantity.column == "vm_pu":
        buses = runs[0].outcome.buses
        low, high = float(buses["vm_min_pu"].median()), float(buses["vm_max_pu"].median())
        band = {"type": "rect", "fillcolor": theme.band, "line": {"width": 0}, "layer": "below"}
        layout["shapes"] = [
            band | {"xref": f"x{_suffix(index)} domain", "x0": 0, "x1": 1, "y0": low, "y1": high}
            for index in range(len(PHASES))
        ]
        layout["yaxis"]["autorangeoptions"] = {"include": [low - 0.01, high + 0.01]}
    else:
        layout["yaxis"]["title"]["text"] = "Angle from nominal (°)"
    return {"data": traces, "layout": layout}


def phase_figure(
    comparison: Comparison, quantity: Quantity, theme: Theme, reference: Run | None = None
) -> Figure:
    """A quantity along the buses or branches, a row a phase; less `reference`, if there is one."""
    runs = [run for run in comparison.solved if run is not reference]
    if not comparison.solved:
        return style.empty_figure(theme, profiles.why_no_runs(comparison))
    if not runs:
        return style.empty_figure(theme, profiles.NEEDS_TWO_RUNS)
    panels = [_phase_values(runs, quantity, phase, reference) for phase in PHASES]
    if not any(np.isfinite(values).any() for _, values in panels):
        return style.empty_figure(theme, profiles.why_no_values(quantity, panels[0][0]))
    # The panels share an axis, so they must agree on which elements are the worst.
    is_change, worst = reference is not None, extremes.worst(np.vstack([v for _, v in panels]))
    figures = [
        profiles.element_figure(comparison, quantity, theme, runs, *panel, is_change, worst)
        for panel in panels
    ]
    layout, traces = figures[0]["layout"], []
    axis = layout["yaxis"]
    layout |= {"showlegend": False, "annotations": [], "hoversubplots": "single"}
    layout["xaxis"]["anchor"], layout["margin"]["t"] = "y3", 18
    for index, (phase, figure) in enumerate(zip(PHASES, figures, strict=True)):
        suffix, span = _suffix(index), _span(len(PHASES) - 1 - index, _ROW_GAP)
        layout[f"yaxis{suffix}"] = (
            axis
            | {"domain": span, "title": axis["title"] if index == 1 else {}, "nticks": 4}
            | ({"matches": "y"} if index else {})
        )
        note = (
            f", {_PAIRS[phase]} if floating" if quantity.table == "buses" and _floats(runs) else ""
        )
        layout["annotations"].append(_caption(phase, note, theme, 0, span[1]))
        traces += [
            trace | {"yaxis": f"y{suffix}", "legendgroup": trace["name"], "showlegend": not index}
            for trace in figure["data"]
        ]
    if quantity.column == "loading_percent" and reference is None:
        rating = style.threshold(100, "rating", theme.bad)
        layout["shapes"] = [rating | {"yref": f"y{_suffix(index)}"} for index in range(len(PHASES))]
    return {"data": traces, "layout": layout}


def unbalance_figure(comparison: Comparison, theme: Theme) -> Figure:
    runs = comparison.solved
    if not runs:
        return style.empty_figure(theme, profiles.why_no_runs(comparison))
    labels, values = side_by_side(UNBALANCE.tables(runs), UNBALANCE.column)
    rows = np.flatnonzero(np.isfinite(values).any(axis=0))  # the buses with three phases
    labels = [labels[row] for row in rows]
    figure = profiles.element_figure(
        comparison, UNBALANCE, theme, runs, labels, values[:, rows], is_change=False
    )
    limit = UNBALANCE_LIMIT_PERCENT
    figure["layout"]["shapes"] = [style.threshold(limit, f"limit, {limit:g} %", theme.bad, "start")]
    figure["layout"]["yaxis"]["autorangeoptions"] = {"include": [0, 1.2 * limit]}
    return figure


def _phase_values(
    runs: list[Run], quantity: Quantity, phase: str, reference: Run | None
) -> tuple[list[str], Floats]:
    tables = [_on_phase(run, quantity, phase) for run in runs]
    if reference is None:
        return side_by_side(tables, quantity.column)
    return differences(tables, _on_phase(reference, quantity, phase), quantity.column)


def _on_phase(run: Run, quantity: Quantity, phase: str) -> pd.DataFrame:
    """A row for every bus or branch, with NaN in those that lack the phase."""
    outcome = run.outcome
    if quantity.table == "buses":
        table, found = outcome.buses[["bus"]], outcome.phase_voltages
        positions = pd.Index(table["bus"]).get_indexer(pd.Index(found["bus"]))
    else:
        table, found = _branch_ends(run), outcome.branch_phases
        positions = found["row"].to_numpy() - 1
    is_wanted = (found["phase"] == phase).to_numpy()
    values = np.full(len(table), np.nan)
    values[positions[is_wanted]] = found[quantity.column].to_numpy()[is_wanted]
    return table.assign(**{quantity.column: values})


def _branch_ends(run: Run) -> pd.DataFrame:
    """The units of a transformer bank join the same buses, so their phases tell them apart."""
    ends, branches = run.outcome.branches[["from_bus", "to_bus"]], run.case.branches
    units = ends[branches.is_transformer]
    in_bank = units.index[units.duplicated(keep=False)]
    phases = pd.Series(branches["phases"], ends.index)[in_bank]
    return ends.assign(
        to_bus=ends["to_bus"].astype(str) + (" " + phases).reindex(ends.index, fill_value="")
    )


def _along_branches(
    run: Run, quantity: Quantity, phase: str, look: style.RunStyle
) -> tuple[Part, Part]:
    buses, case = run.outcome.buses, run.case
    distance_km = buses["distance_km"].to_numpy()
    values = _on_phase(run, quantity, phase)[quantity.column].to_numpy()
    if quantity.column == "va_deg":
        values = (values + 120 * PHASES.index(phase) + 180) % 360 - 180
    is_shown = np.isfinite(values) & buses["energised"].to_numpy()
    ends = np.column_stack([case.bus_positions["branches", end] for end in ("from_bus", "to_bus")])
    carried = run.outcome.branch_phases
    has_phase = np.isin(np.arange(len(ends)) + 1, carried["row"][carried["phase"] == phase])
    is_joined = case.branches.in_service & (has_phase | case.branches.is_transformer)
    ends = ends[is_joined & is_shown[ends].all(axis=1)]
    x, y = (
        style.numbers(np.column_stack([column[ends], np.full(len(ends), np.nan)]).ravel())
        for column in (distance_km, values)
    )
    trace = {"type": "scatter", "name": style.escape(run.label)}
    strokes = {"mode": "lines", "x": x, "y": y, "line": look.line(1.4), "hoverinfo": "skip"}
    if len(buses) > extremes.MOST_IN_PLACE:
        # The strokes show every bus; only the lowest and the highest get a mark.
        is_shown = extremes.at_either_end(np.where(is_shown, values, np.nan))
    places = zip(buses["bus"][is_shown], buses["floating"][is_shown], strict=True)
    points = {
        "mode": "markers",
        "x": style.numbers(distance_km[is_shown]),
        "y": style.numbers(values[is_shown]),
        "text": [
            f"Bus {style.escape(bus)} phase {_PAIRS[phase] if is_floating else phase}"
            for bus, is_floating in places
        ],
        "marker": look.marker(float(np.clip(36 / len(buses) ** 0.5, 3, 8))),
        "hovertemplate": f"%{{text}}<br>%{{y:.{quantity.decimals}f}} {quantity.unit}, "
        "%{x:.3f} km",
    }
    return trace | strokes | {"showlegend": False}, trace | points


def _floats(runs: list[Run]) -> bool:
    return any(run.outcome.buses["floating"].any() for run in runs)


def _caption(phase: str, note: str, theme: Theme, x: float, y: float) -> Part:
    text = f"<b>Phase {phase}</b>{note}"
    place = {
        "xref": "paper",
        "yref": "paper",
        "xanchor": "left",
        "yanchor": "bottom",
        "align": "left",
    }
    font = {"color": theme.text, "size": 11}
    return {"text": text, "x": x, "y": y, "showarrow": False, "font": font, "borderpad": 0, **place}


def _suffix(index: int) -> str:
    return str(index + 1) if index else ""


def _span(index: int, gap: float) -> list[float]:
    size = (1 - gap * (len(PHASES) - 1)) / len(PHASES)
    return [index * (size + gap), min(index * (size + gap) + size, 1)]
