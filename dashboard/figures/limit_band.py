"""The voltage limits behind a voltage profile."""

from typing import Any

import numpy as np

from dashboard.figures import style
from dashboard.figures.style import Part, Theme
from dashboard.runs import Run
from engine.arrays import Floats


def voltage_span(run: Run, vm_pu: Floats) -> Part:
    """The voltages and the usual limits: a few very wide limits would flatten the profile."""
    buses = run.outcome.buses
    low = float(min(np.nanmin(vm_pu), buses["vm_min_pu"].median()))
    high = float(max(np.nanmax(vm_pu), buses["vm_max_pu"].median()))
    room = 0.1 * (high - low) + 1e-3
    return {"clipmin": low - room, "clipmax": high + room}


def limit_band(run: Run, theme: Theme, is_distribution: bool) -> list[Part]:
    """Each bus's limits or, where a bus has no place of its own, the usual ones."""
    buses = run.outcome.buses
    low, high = buses["vm_min_pu"], buses["vm_max_pu"]
    x: list[Any]
    if is_distribution:
        x, names = [-1, 101], ("Usual lower limit", "Usual upper limit")
        limits = [style.numbers([limit.median()] * 2) for limit in (low, high)]
    else:
        x, names = [*map(style.escape, buses["bus"].tolist())], ("Lower limit", "Upper limit")
        limits = [style.numbers(limit) for limit in (low, high)]
    edge = {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "line": {"color": theme.muted, "width": 0.6 if len(x) <= 300 else 0.2, "shape": "hvh"},
        "hovertemplate": "%{y:.3f} pu",
        "showlegend": False,
    }
    fill = {"fill": "tonexty", "fillcolor": theme.band}
    return [
        {**edge, "name": names[0], "y": limits[0]},
        {**edge, "name": names[1], "y": limits[1], **fill},
    ]


def limit_notes(run: Run) -> list[Part]:
    """Where limits differ from bus to bus, a voltage outside the usual ones may be allowed."""
    limits = run.outcome.buses[["vm_min_pu", "vm_max_pu"]]
    others = int((limits != limits.median()).any(axis=1).sum())
    have = "1 bus has its own" if others == 1 else f"{others:,} buses have their own"
    place = {"xref": "paper", "x": 0.97, "y": float(limits["vm_min_pu"].median())}
    note = {"text": f"usual limits; {have}", "xanchor": "right", "yanchor": "bottom"}
    return [note | place | {"showarrow": False}] if others else []
