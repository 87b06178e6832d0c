"""A quantity along the buses or the branches: run beside run, or each less a reference."""

import numpy as np

from dashboard.figures import extremes, style
from dashboard.figures.limit_band import limit_band, limit_notes, voltage_span
from dashboard.figures.ranked import share_axis
from dashboard.figures.style import Figure, Part, Theme
from dashboard.quantities import Quantity
from dashboard.runs import Comparison, Run
from dashboard.units import Units
from engine.arrays import Floats, Integers
from engine.studies.comparison import differences, side_by_side

MOST_BARS = 300
MOST_JOINED_BUSES = 150
MOST_MARKED_ON_A_LINE = 70
MOST_MARKERS = 4000  # beyond this a browser draws only lines quickly
MOST_IN_LEGEND = 6
# A ranking reads best by size, and which end of a branch is "from" is arbitrary.
_DIRECTED = {"p_from_mw": "|P|", "q_from_mvar": "|Q|"}
NEEDS_TWO_RUNS = "A difference needs two runs that converged."


def profile_figure(comparison: Comparison, quantity: Quantity, theme: Theme) -> Figure:
    runs = quantity.runs(comparison)
    if not runs:
        return style.empty_figure(theme, why_no_runs(comparison))
    labels, values = side_by_side(quantity.tables(runs), quantity.column)
    if not np.isfinite(values).any():
        return style.empty_figure(theme, why_no_values(quantity, labels))
    is_distribution = quantity.table == "buses" and len(labels) > extremes.MOST_IN_PLACE
    draw = _distribution_figure if is_distribution else element_figure
    figure = draw(comparison, quantity, theme, runs, labels, values, is_change=False)
    if quantity.column == "vm_pu":
        figure["data"][:0] = limit_band(runs[0], theme, is_distribution)
        figure["layout"]["yaxis"]["autorangeoptions"] = voltage_span(runs[0], values)
        if is_distribution:
            figure["layout"]["annotations"] = limit_notes(runs[0])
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
    # Whole regions swing together, so the largest changes of angle are all alike.
    is_distribution = quantity.column == "va_deg" and len(labels) > extremes.MOST_IN_PLACE
    draw = _distribution_figure if is_distribution else element_figure
    figure = draw(comparison, quantity, theme, runs, labels, change, is_change=True)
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
    worst: Integers | None = None,
) -> Figure:
    """Every element or, of very many, the worst: those of `values`, unless `worst` is given."""
    units, is_buses = comparison.units, quantity.table == "buses"
    count, measure = len(labels), f"Δ {quantity.label}" if is_change else quantity.label
    if is_ranked := count > extremes.MOST_IN_PLACE:
        worst = extremes.worst(values) if worst is None else worst
        labels, values = [labels[place] for place in worst], values[:, worst]
        if not is_change and quantity.column in _DIRECTED:
            values, measure = np.abs(values), _DIRECTED[quantity.column]
    names = [style.escape(label) for label in labels]
    shared = {"x": names, "hovertemplate": _hover(quantity, units, is_change)}
    is_profile = is_buses and not is_ranked
    traces = [
        {"name": style.escape(run.label), "y": style.numbers(row * units.scale(quantity.unit))}
        | shared
        | _marks(comparison, run, theme, is_profile, values, run is runs[0])
        for run, row in zip(runs, values, strict=True)
    ]
    title = units.heading(measure, quantity.unit)
    has_zero = is_change or not is_profile
    layout = style.base_layout(
        theme,
        f"{comparison.study.case} {quantity.column}",
        xaxis=element_axis(theme, is_profile, len(labels)),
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
    if traces[0]["type"] == "scatter" and not is_buses:
        # A key's thick line has room for one dash only, and a gap after it.
        layout["legend"]["itemsizing"] = "trace"
    if is_ranked:
        kind = "buses" if is_buses else "branches"
        layout["xaxis"]["title"]["text"] = f"The {len(labels)} largest of {count:,} {kind}"
    return {"data": traces, "layout": layout}


def _distribution_figure(
    comparison: Comparison,
    quantity: Quantity,
    theme: Theme,
    runs: list[Run],
    labels: list[str],
    values: Floats,
    is_change: bool,
) -> Figure:
    units = comparison.units
    value = _hover(quantity, units, is_change)
    title = units.heading(f"Δ {quantity.label}" if is_change else quantity.label, quantity.unit)
    traces = [
        extremes.distribution(labels, row, style.run_style(comparison, run, theme))
        | {"name": style.escape(run.label), "hovertemplate": f"Bus %{{customdata}}: {value}"}
        for run, row in zip(runs, values * units.scale(quantity.unit), strict=True)
    ]
    layout = style.base_layout(
        theme,
        f"{comparison.study.case} {quantity.column}",
        xaxis=share_axis(theme),
        yaxis=style.axis(theme, title, type="linear", minexponent=4),
        hovermode="closest",
    )
    return {"data": traces, "layout": layout}


def _hover(quantity: Quantity, units: Units, is_change: bool) -> str:
    digits = "+.4~g" if is_change else f",.{quantity.decimals}f"
    return f"%{{y:{digits}}} {units.name(quantity.unit)}"


def _marks(
    comparison: Comparison, run: Run, theme: Theme, is_buses: bool, values: Floats, is_first: bool
) -> Part:
    look, count = style.run_style(comparison, run, theme), values.shape[1]
    if not is_buses and values.size <= MOST_BARS:
        hatch = {"fillmode": "overlay", "fgcolor": theme.surface, "size": 5, "solidity": 0.2}
        marker = {"color": look.colour, "pattern": {"shape": look.pattern, **hatch}}
        return {"type": "bar", "marker": marker}
    if not is_buses:
        # Bars would be too thin to tell apart, and an outline is one shape instead of hundreds.
        line = look.line(1.3) | {"shape": "hvh"}
        fill = {"fill": "tozeroy" if is_first else "none", "fillcolor": _faded(look.colour)}
        return {"type": "scatter", "mode": "lines", "line": line, **fill}
    if values.size > MOST_MARKERS:
        return {"type": "scatter", "mode": "lines", "line": look.line(1.5)}
    symbols = look.marker(float(np.clip(72 / count**0.5, 5, 10)))
    # Neighbours in a feeder's table need not be neighbours on the feeder.
    if is_joined := count <= MOST_JOINED_BUSES and not comparison.is_three_phase:
        # Zooming in brings back the rest.
        is_crowded = count > MOST_MARKED_ON_A_LINE
        symbols["maxdisplayed"] = MOST_MARKED_ON_A_LINE // 3 if is_crowded else 0
    mode = "lines+markers" if is_joined else "markers"
    return {"type": "scatter", "mode": mode, "line": look.line(1.4), "marker": symbols}


def _faded(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.25)"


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
