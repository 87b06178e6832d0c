"""The worst outages, with every scenario side by side."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard.changes import capitalised
from dashboard.figures import style
from dashboard.figures.style import Figure, Part, Theme
from dashboard.outages import Ranking
from dashboard.units import Units

MOST_OUTAGES = 12
# An outage with no solution has no size to draw, so a few must not crowd out all the others.
_MOST_DIVERGED = 4
_MOST_SCENARIOS_AS_BARS = 4
_BAND = 0.76  # the share of an outage's row that its scenarios fill
_LONGEST_LABEL = 28
_IDENTITY = ["key", "element"]  # two scenarios may each add a different branch in the same row


def outage_figure(
    names: Sequence[str], rankings: Sequence[Ranking], by_load: bool, units: Units, theme: Theme
) -> Figure:
    column, scale = ("cut_off_mw", units.scale("MW")) if by_load else ("severity", 1.0)
    tables = {
        index: ranking.ranked.set_index(_IDENTITY)[["status", column]].rename(
            columns={column: "value"}
        )
        for index, ranking in enumerate(rankings)
        if len(ranking.table)
    }
    worst = _worst(list(tables.values()))
    if not worst:
        harm = "cuts off load" if by_load else "adds to a violation or cuts off load"
        return style.empty_figure(theme, f"No outage {harm}.")
    unit = units.name("MW") if by_load else "points"
    labels, keys = _labels(worst), [key for key, _ in worst]
    traces, width = [], _BAND / len(tables)
    has_bars = len(tables) <= _MOST_SCENARIOS_AS_BARS
    for order, (index, table) in enumerate(tables.items()):
        rows, colour = table.reindex(worst), theme.palette[index % len(theme.palette)]
        places = np.arange(len(worst)) + (order - (len(tables) - 1) / 2) * width
        name = style.escape(names[index])
        shared = {"name": name, "y": places.tolist(), "customdata": keys, "hovertext": labels}
        bars = {"type": "bar", "orientation": "h", "width": width, "marker": {"color": colour}}
        dots = {"type": "scatter", "mode": "markers", "marker": {"color": colour, "size": 7}}
        traces.append(
            {
                "x": style.numbers(rows["value"] * scale),
                "hovertemplate": f"%{{hovertext}}: %{{x:,.1f}} {unit}",
                **shared,
                **(bars if has_bars else dots),
            }
        )
        if (is_diverged := rows["status"] == "diverged").any():
            traces.append(_crosses(shared, is_diverged.tolist(), colour))
    title = f"{'Load cut off' if by_load else 'Severity'} ({unit})"
    has_crosses = len(traces) > len(tables)
    return {"data": traces, "layout": _layout(theme, title, labels, has_crosses)}


def _worst(tables: list[pd.DataFrame]) -> list[tuple[str, str]]:
    """Each outage counts by the scenario in which it does most harm."""
    if not tables:
        return []
    together = pd.concat(tables).sort_values("value", ascending=False, kind="stable")
    diverged = list(together.index[together["status"] == "diverged"].unique())
    harmful = together.index[together["value"] > 0].unique()
    others = list(harmful[~harmful.isin(diverged)][:MOST_OUTAGES])
    room = max(_MOST_DIVERGED, MOST_OUTAGES - len(others))
    return (diverged[:room] + others)[:MOST_OUTAGES]


def _labels(outages: list[tuple[str, str]]) -> list[str]:
    """Parallel branches share a name, so they are told apart by row."""
    names = [
        name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
        for _, name in outages
    ]
    uses = Counter(names)
    return [
        style.escape(capitalised(name) + (f" (row {key.split()[1]})" if uses[name] > 1 else ""))
        for (key, _), name in zip(outages, names, strict=True)
    ]


def _crosses(shared: Part, is_diverged: list[bool], colour: str) -> Part:
    return {
        **shared,
        "type": "scatter",
        "mode": "markers",
        "xaxis": "x2",
        "x": [0 if flag else None for flag in is_diverged],
        "marker": {"symbol": "x", "size": 9, "color": colour},
        "hovertemplate": "%{hovertext}: no solution",
        "showlegend": False,
    }


def _layout(theme: Theme, title: str, labels: list[str], has_crosses: bool) -> Part:
    rows = {"tickvals": list(range(len(labels))), "ticktext": labels, "ticklabelstandoff": 6}
    # A few outages keep the height that they would have among many.
    span = [max(len(labels), MOST_OUTAGES // 2) - 0.5, -0.5]
    layout = style.base_layout(
        theme,
        f"{title} {labels}",
        xaxis=style.axis(theme, title, rangemode="tozero", tickangle=0, nticks=6),
        yaxis=style.axis(theme, "", range=span, showgrid=False, fixedrange=True, **rows),
        barmode="overlay",
        hovermode="closest",
    )
    between = [place + 0.5 for place in range(len(labels) - 1)]
    layout["yaxis"]["minor"] = {"tickvals": between, "showgrid": True, "gridcolor": theme.border}
    if has_crosses:
        layout["xaxis"]["domain"] = [0, 0.8]
        ticks = {"tickvals": [0], "ticktext": ["No<br>solution"], "range": [-1, 1]}
        layout["xaxis2"] = style.axis(
            theme, "", domain=[0.84, 1], anchor="y", fixedrange=True, **ticks
        )
    return layout
