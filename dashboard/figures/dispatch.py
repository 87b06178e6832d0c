"""Generators' output beside the optimum, and nodal prices."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dashboard.dispatch import Dispatch, price_unit
from dashboard.figures import style
from dashboard.figures.ranked import ranked, share_axis
from dashboard.figures.style import Figure, Part, Theme
from dashboard.units import Units
from engine.arrays import Integers

_MOST_BARS = 120
_MOST_JOINED_BUSES = 120
_MOST_GENERATORS, _MOST_MOVED = 120, 20
_MOST_BUSES_ONE_BY_ONE = 400
_NOTHING = "No optimum to show."


def scenario_colour(index: int, theme: Theme) -> str:
    return theme.palette[index % len(theme.palette)]


def generator_labels(dispatch: Dispatch) -> list[str]:
    """Each one's bus, numbered where a bus has several."""
    seen: Counter[str] = Counter()
    labels = []
    for bus in map(str, dispatch.case.generators.bus):
        seen[bus] += 1
        labels.append(f"{bus} ({seen[bus]})" if seen[bus] > 1 else bus)
    return labels


def output_figure(dispatches: Sequence[Dispatch], units: Units, theme: Theme) -> Figure:
    """Outlined for the scenario's own, and filled for the optimum."""
    count, x_title = max(len(d.case.generators) for d in dispatches), "Generator's bus"
    rows = np.arange(count)
    if count > _MOST_GENERATORS:
        rows = _moved_most(dispatches, count)
        x_title = f"The {len(rows)} of {count:,} that move most, by bus"
    has_bars = 2 * len(dispatches) * len(rows) <= _MOST_BARS
    traces = []
    for dispatch in dispatches:
        colour = scenario_colour(dispatch.index, theme)
        labels, own_rows = generator_labels(dispatch), rows[rows < len(dispatch.case.generators)]
        for name, result in (("own", dispatch.own), ("optimal", dispatch.optimum)):
            if not result.converged:
                continue
            fill = colour if name == "optimal" else style.CLEAR
            marker: Part = {"color": fill, "line": {"color": colour, "width": 1.3}}
            dots = {"type": "scatter", "mode": "markers", "marker": {**marker, "size": 6}}
            traces.append(
                {
                    "name": f"{style.escape(dispatch.scenario.name)}, {name}",
                    "x": [style.escape(labels[row]) for row in own_rows],
                    "y": style.numbers(
                        result.generators["p_mw"].iloc[own_rows] * units.scale("MW")
                    ),
                    "hovertemplate": f"%{{y:,.2f}} {units.name('MW')}",
                    **({"type": "bar", "marker": marker} if has_bars else dots),
                }
            )
    title = units.heading("P", "MW")
    y_axis = style.axis(theme, title, rangemode="tozero")
    return _figure(traces, theme, _named_axis(theme, x_title, _MOST_MOVED), y_axis)


def _moved_most(dispatches: Sequence[Dispatch], count: int) -> Integers:
    """In any scenario. Where its own dispatch has no solution, the largest."""
    moves_mw = np.zeros(count)
    for dispatch in (dispatch for dispatch in dispatches if dispatch.optimum.converged):
        own_mw = dispatch.own.generators["p_mw"] if dispatch.own.converged else 0
        move_mw = (dispatch.optimum.generators["p_mw"] - own_mw).abs().to_numpy()
        moves_mw[: len(move_mw)] = np.fmax(moves_mw[: len(move_mw)], move_mw)
    return np.argsort(-moves_mw, kind="stable")[:_MOST_MOVED]


def price_figure(dispatches: Sequence[Dispatch], column: str, units: Units, theme: Theme) -> Figure:
    power_unit = "MW" if column == "price_p" else "MVAr"
    objective = dispatches[0].optimum.objective
    unit = price_unit(objective, power_unit, units)
    solved = [dispatch for dispatch in dispatches if dispatch.optimum.converged]
    is_ranked = any(len(d.case.buses) > _MOST_BUSES_ONE_BY_ONE for d in solved)
    traces = []
    for order, dispatch in enumerate(solved):
        buses, colour = dispatch.optimum.buses, scenario_colour(dispatch.index, theme)
        is_joined = len(buses) <= _MOST_JOINED_BUSES
        # Later ones are smaller, so that scenarios that coincide all show.
        weight = 0.65 + 0.35 * (len(solved) - 1 - order) * min(1, 3 / len(solved))
        if is_ranked:
            points = ranked(buses[column]) | {"mode": "lines"}
        else:
            points = {
                "mode": "lines+markers" if is_joined else "markers",
                "x": [style.escape(bus) for bus in buses["bus"]],
                "y": style.numbers(buses[column].round(6)),
            }
        traces.append(
            {
                "type": "scatter",
                **points,
                "name": style.escape(dispatch.scenario.name),
                "line": {"color": colour, "width": (3 if is_ranked else 2) * weight},
                "marker": {"color": colour, "size": (8 if is_joined else 5) * weight},
                "hovertemplate": f"%{{y:,.3f}} {unit}",
            }
        )
    title = "Price" if objective == "cost" else "Marginal loss"
    x_axis = share_axis(theme) if is_ranked else _named_axis(theme, "Bus", 15)
    return _figure(traces, theme, x_axis, style.axis(theme, f"{title} ({unit})"))


def _named_axis(theme: Theme, title: str, most_ticks: int) -> Part:
    ticks = {"nticks": most_ticks + 1, "autotickangles": [0, -90]}
    return style.axis(theme, title, type="category", showgrid=False, **ticks)


def _figure(traces: list[Part], theme: Theme, x_axis: Part, y_axis: Part) -> Figure:
    if not traces:
        return style.empty_figure(theme, _NOTHING)
    revision = f"{y_axis['title']['text']} {len(traces[0]['x'])}"
    layout = style.base_layout(
        theme, revision, xaxis=x_axis, yaxis=y_axis, hovermode="x unified", bargroupgap=0.12
    )
    return {"data": traces, "layout": layout}
