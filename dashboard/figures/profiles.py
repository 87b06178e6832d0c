"""A quantity along the buses or the branches: run beside run, or each less a reference."""

import numpy as np

from dashboard.figures import style
from dashboard.figures.style import Figure, Part, Theme
from dashboard.quantities import Quantity
from dashboard.runs import Comparison, Run
from engine.arrays import Floats
from engine.studies.comparison import differences, side_by_side

MOST_BARS = 400
MOST_JOINED_BUSES = 150
MOST_MARKERS = 12_000  # beyond this a browser draws only lines quickly
MOST_IN_LEGEND = 6
NEEDS_TWO_RUNS = "A difference needs two runs that converged."


def profile_figure(comparison: Comparison, quantity: Quantity, theme: Theme) -> Figure:
    runs = quantity.runs(comparison)
    if not runs:
        return style.empty_figure(theme, why_no_runs(comparison))
    labels, values = side_by_side(quantity.tables(runs), quantity.column)
    if not np.isfinite(values).any():
        return style.empty_figure(theme, why_no_values(quantity, labels))
    figure = element_figure(comparison, quantity, theme, runs, labels, values, is_change=False)
    if quantity.column == "vm_pu":
        figure["data"][:0] = _limit_band(runs[0], theme)
        figure["layout"]["yaxis"]["autorangeoptions"] = _voltage_span(runs[0], values)
    if quantity.column == "loading_percent":
        figure["layout"]["shapes"] = [style.threshold(100, "rating", theme.bad)]
        figure["layout"]["yaxis"]["autorangeoptions"] = {"include": [0, 112]}
    return figure


def difference_figure(
    comparison: Comparison, quantity: Quantity, reference: Run | None, theme: Theme
) -> Figure:
    if reference is None:
        return style.empty_figure(theme, why_no_runs(comparison))
    if len(comparison.solved) < 2:
        return style.empty_figure(theme, NEEDS_TWO_RUNS)
    able = quantity.runs(comparison)
    runs = [run for run in able if run is not reference]
    if not runs or len(runs) == len(able):
        return style.empty_figure(theme, why_no_runs(comparison))
    baseline, *tables = quantity.tables([reference, *runs])
    labels, change = differences(tables, baseline, quantity.column)
    if not np.isfinite(change).any():
        return style.empty_figure(theme, why_no_values(quantity, labels))
    figure = element_figure(comparison, quantity, theme, runs, labels, change, is_change=True)
    figure["layout"]["yaxis"]["uirevision"] = f"{figure['layout']['uirevision']} {reference.label}"
    return figure


def why_no_runs(comparison: Comparison) -> str:
    if comparison.solved:
        return "The DC approximation does not compute this."
    return "No run converged, so there is nothing to draw."


def why_no_values(quantity: Quantity, labels: list[str]) -> str:
    if labels and quantity.column == "loading_percent":
        return "No branch has a rating.<br>Enter ratings in the Branches table."
    return f"This case has no energised {quantity.table}."


def element_figure(
    comparison: Comparison,
    quantity: Quantity,
    theme: Theme,
    runs: list[Run],
    labels: list[str],
    values: Floats,
    is_change: bool,
) -> Figure:
    units, is_buses = comparison.units, quantity.table == "buses"
    names = [style.escape(label) for label in labels]
    digits = "+.4~g" if is_change else f",.{quantity.decimals}f"
    shared = {"x": names, "hovertemplate": f"%{{y:{digits}}} {units.name(quantity.unit)}"}
    traces = [
        {"name": style.escape(run.label), "y": style.numbers(row * units.scale(quantity.unit))}
        | shared
        | _marks(style.run_style(comparison, run, theme), theme, is_buses, values)
        for run, row in zip(runs, values, strict=True)
    ]
    if comparison.is_three_phase and is_buses and values.size <= MOST_MARKERS:
        # Neighbours in the table need not be neighbours on the feeder.
        traces = [trace | {"mode": "markers"} for trace in traces]
    title = units.heading(f"Δ {quantity.label}" if is_change else quantity.label, quantity.unit)
    has_zero = is_change or not is_buses
    layout = style.base_layout(
        theme,
        f"{comparison.study.case} {quantity.column}",
        xaxis=element_axis(theme, is_buses, len(labels)),
        yaxis=style.axis(
            theme,
            title,
            type="linear",
            zeroline=has_zero,
            zerolinecolor=theme.muted,
            rangemode="tozero" if has_zero else "normal",
            minexponent=4,
        ),
        hovermode="x unified",
        showlegend=not is_buses and len(runs) <= MOST_IN_LEGEND,
        bargap=0.25,
    )
    return {"data": traces, "layout": layout}


def _marks(look: style.RunStyle, theme: Theme, is_buses: bool, values: Floats) -> Part:
    count = values.shape[1]
    if not is_buses and values.size <= MOST_BARS:
        hatch = {"fillmode": "overlay", "fgcolor": theme.surface, "size": 5, "solidity": 0.2}
        marker = {"color": look.colour, "pattern": {"shape": look.pattern, **hatch}}
        return {"type": "bar", "marker": marker}
    if values.size > MOST_MARKERS:
        return {"type": "scatter", "mode": "lines", "line": look.line(1.5)}
    return {
        "type": "scatter",
        "mode": "lines+markers" if is_buses and count <= MOST_JOINED_BUSES else "markers",
        "line": look.line(1.4),
        "marker": look.marker(float(np.clip(72 / count**0.5, 5, 10))),
    }


def element_axis(theme: Theme, is_buses: bool, count: int) -> Part:
    """Categories, since bus numbers may be in any order, far apart, or names."""
    # Few enough to lie flat when labels are long. Zero means as many as fit.
    most_ticks = 8 if count > 200 else 16 if is_buses or count > 45 else 0
    return style.axis(
        theme,
        "Bus" if is_buses else "Branch (from bus–to bus)",
        type="category",
        showgrid=False,
        nticks=most_ticks,
        autotickangles=[0, -90] if is_buses else [0, -45, -90],
    )


def _voltage_span(run: Run, vm_pu: Floats) -> Part:
    """The voltages and the usual limits: a few very wide limits would flatten the profile."""
    buses = run.outcome.buses
    low = float(min(np.nanmin(vm_pu), buses["vm_min_pu"].median()))
    high = float(max(np.nanmax(vm_pu), buses["vm_max_pu"].median()))
    room = 0.1 * (high - low) + 1e-3
    return {"clipmin": low - room, "clipmax": high + room}


def _limit_band(run: Run, theme: Theme) -> list[Part]:
    buses = run.outcome.buses
    edge = {
        "type": "scatter",
        "mode": "lines",
        "x": [style.escape(bus) for bus in buses["bus"].tolist()],
        "line": {"color": theme.muted, "width": 0.6 if len(buses) <= 300 else 0.2, "shape": "hvh"},
        "hovertemplate": "%{y:.3f} pu",
        "showlegend": False,
    }
    fill = {"fill": "tonexty", "fillcolor": theme.band}
    return [
        {**edge, "name": "Lower limit", "y": style.numbers(buses["vm_min_pu"])},
        {**edge, "name": "Upper limit", "y": style.numbers(buses["vm_max_pu"]), **fill},
    ]
