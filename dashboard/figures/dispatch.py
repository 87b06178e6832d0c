"""Generators' output beside the optimum, and nodal prices."""

from collections import Counter
from collections.abc import Sequence

from dashboard.dispatch import Dispatch, price_unit
from dashboard.figures import style
from dashboard.figures.style import Figure, Part, Theme
from dashboard.units import Units

_MOST_BARS = 120
_MOST_JOINED_BUSES = 120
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
    has_bars = 2 * sum(len(d.case.generators) for d in dispatches) <= _MOST_BARS
    traces = []
    for dispatch in dispatches:
        colour = scenario_colour(dispatch.index, theme)
        for name, result in (("own", dispatch.own), ("optimal", dispatch.optimum)):
            if not result.converged:
                continue
            fill = colour if name == "optimal" else style.CLEAR
            marker: Part = {"color": fill, "line": {"color": colour, "width": 1.3}}
            dots = {"type": "scatter", "mode": "markers", "marker": {**marker, "size": 6}}
            traces.append(
                {
                    "name": f"{style.escape(dispatch.scenario.name)}, {name}",
                    "x": [style.escape(label) for label in generator_labels(dispatch)],
                    "y": style.numbers(result.generators["p_mw"] * units.scale("MW")),
                    "hovertemplate": f"%{{y:,.2f}} {units.name('MW')}",
                    **({"type": "bar", "marker": marker} if has_bars else dots),
                }
            )
    title = units.heading("P", "MW")
    return _figure(traces, theme, "Generator's bus", style.axis(theme, title, rangemode="tozero"))


def price_figure(dispatches: Sequence[Dispatch], column: str, units: Units, theme: Theme) -> Figure:
    power_unit = "MW" if column == "price_p" else "MVAr"
    objective = dispatches[0].optimum.objective
    unit = price_unit(objective, power_unit, units)
    solved = [dispatch for dispatch in dispatches if dispatch.optimum.converged]
    traces = []
    for order, dispatch in enumerate(solved):
        buses, colour = dispatch.optimum.buses, scenario_colour(dispatch.index, theme)
        is_joined = len(buses) <= _MOST_JOINED_BUSES
        # Later ones are smaller, so that scenarios that coincide all show.
        weight = 0.65 + 0.35 * (len(solved) - 1 - order) * min(1, 3 / len(solved))
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers" if is_joined else "markers",
                "name": style.escape(dispatch.scenario.name),
                "x": [style.escape(bus) for bus in buses["bus"]],
                "y": style.numbers(buses[column].round(6)),
                "line": {"color": colour, "width": 2 * weight},
                "marker": {"color": colour, "size": (8 if is_joined else 5) * weight},
                "hovertemplate": f"%{{y:,.3f}} {unit}",
            }
        )
    title = "Price" if objective == "cost" else "Marginal loss"
    return _figure(traces, theme, "Bus", style.axis(theme, f"{title} ({unit})"))


def _figure(traces: list[Part], theme: Theme, x_title: str, y_axis: Part) -> Figure:
    if not traces:
        return style.empty_figure(theme, _NOTHING)
    x_axis = style.axis(
        theme, x_title, type="category", showgrid=False, nticks=16, autotickangles=[0, -90]
    )
    revision = f"{y_axis['title']['text']} {len(traces[0]['x'])}"
    layout = style.base_layout(
        theme, revision, xaxis=x_axis, yaxis=y_axis, hovermode="x unified", bargroupgap=0.12
    )
    return {"data": traces, "layout": layout}
