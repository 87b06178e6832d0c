"""The mismatch by iteration."""

import math

import numpy as np

from dashboard.figures import style
from dashboard.figures.style import Figure, Part, Theme
from dashboard.runs import Comparison, Run
from dashboard.verdict import scientific

FLOOR_PU = 1e-16  # a log axis has no place for zero
MOST_LINEAR_ITERATIONS = 60
_LOG_TICKS = (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)


def convergence_figure(comparison: Comparison, theme: Theme) -> Figure:
    runs = [run for run in comparison.runs if not run.method.is_approximation]
    if not runs:
        return style.empty_figure(theme, "The DC approximation does not iterate.")
    if not any(run.outcome.iterations or run.outcome.converged for run in runs):
        return style.empty_figure(theme, "No method could take a first step.")
    counts = [run.outcome.iterations for run in runs]
    # Gauss-Seidel's hundreds of iterations would squeeze Newton's four against the axis.
    is_log = max(counts) > max(MOST_LINEAR_ITERATIONS, 8 * min(counts))
    traces = [_history(comparison, run, theme, is_log) for run in runs]
    tolerance_pu = comparison.study.options.tolerance
    shown = [tolerance_pu, *(y for trace in traces for y in trace["y"] if y is not None)]
    decades = [math.log10(min(shown)) - 1, math.log10(max(shown)) + 1]
    layout = style.base_layout(
        theme,
        f"{comparison.study.case} {is_log}",
        xaxis=_iteration_axis(theme, max(counts), is_log),
        yaxis=style.axis(
            theme,
            "Largest mismatch (pu)",
            type="log",
            exponentformat="power",
            nticks=8,
            autorangeoptions={"include": [10**decade for decade in decades]},
        ),
        shapes=[
            style.threshold(
                tolerance_pu, f"tolerance {scientific(tolerance_pu)}", theme.muted, "start"
            )
        ],
    )
    ends = [
        _failure_mark(trace, theme)
        for run, trace in zip(runs, traces, strict=True)
        if not run.outcome.converged and any(trace["y"])
    ]
    if ends:
        layout["margin"]["t"] = 20  # room for a mark at the very top
    return {"data": traces + ends, "layout": layout}


def _history(comparison: Comparison, run: Run, theme: Theme, is_log: bool) -> Part:
    look = style.run_style(comparison, run, theme)
    history = np.maximum(run.outcome.mismatch_history, FLOOR_PU)
    iterations = list(range(len(history)))
    return {
        "type": "scatter",
        "mode": "lines+markers" if len(history) <= MOST_LINEAR_ITERATIONS else "lines",
        "name": style.escape(run.label),
        "x": [iteration + is_log for iteration in iterations],
        "y": style.numbers(history),
        "customdata": iterations,
        "line": look.line(2) | {"width": 1.75},
        "marker": look.marker(10),
        "hovertemplate": "%{fullData.name}<br>Iteration %{customdata}: %{y:.2e} pu<extra></extra>",
    }


def _failure_mark(trace: Part, theme: Theme) -> Part:
    last = max(index for index, y in enumerate(trace["y"]) if y is not None)
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": [trace["x"][last]],
        "y": [trace["y"][last]],
        "text": ["failed"],
        "textposition": "top center",
        "textfont": {"color": theme.bad},
        "marker": {"symbol": "x", "size": 10, "color": theme.bad},
        "cliponaxis": False,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _iteration_axis(theme: Theme, longest: int, is_log: bool) -> Part:
    if is_log:
        # Shifted by one, so that the start has a place.
        ticks = {"tickvals": [n + 1 for n in _LOG_TICKS], "ticktext": list(map(str, _LOG_TICKS))}
        return style.axis(theme, "Iteration (log scale)", type="log", showgrid=False, **ticks)
    step = {"dtick": 1} if longest <= 12 else {}
    return style.axis(theme, "Iteration", type="linear", showgrid=False, **step, **style.LABELS_FIT)
