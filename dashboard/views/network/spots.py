"""Where to look first in a large network. assets/network.js opens each place's neighbourhood."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from dashboard.runs import Run
from dashboard.views.widgets import attributes
from engine.studies.comparison import row_labels

_EACH = 4


def trouble_spots(run: Run) -> list[Component]:
    if not run.outcome.converged:
        return []
    vm_pu, loading = run.outcome.buses["vm_pu"], run.outcome.branches["loading_percent"]
    vm_pu = vm_pu[run.outcome.buses["energised"] & (not run.method.is_approximation)]
    groups = [
        _group(run, "Lowest voltages", "buses", vm_pu.nsmallest(_EACH), "Bus {} · {:.3f} pu"),
        _group(run, "Highest voltages", "buses", vm_pu.nlargest(_EACH), "Bus {} · {:.3f} pu"),
        _group(run, "Most loaded", "branches", loading.dropna().nlargest(_EACH), "{} · {:.1f} %"),
    ]
    return [group for group in groups if group is not None]


def _group(run: Run, title: str, table: str, worst: pd.Series, pattern: str) -> Component | None:
    labels = row_labels(getattr(run.outcome, table))
    buttons = [
        html.Button(
            pattern.format(labels[row], value),
            className="network-switch",
            **attributes(data_place=f"{table}:{labels[row]}"),
        )
        for row, value in zip(worst.index, worst, strict=True)
    ]
    name = html.Span(title, className="muted", title=f"In {run.label}")
    return html.Div([name, html.Div(buttons, className="row")]) if buttons else None
