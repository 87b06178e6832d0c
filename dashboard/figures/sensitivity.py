"""Iterations or time against a scale factor, a line a method."""

from collections.abc import Sequence

from dashboard.figures import style
from dashboard.figures.style import Figure, Part, RunStyle, Theme
from dashboard.sensitivity import SCALED
from engine.methods.registry import METHODS
from engine.studies.sensitivity import MethodSweep, Sensitivity

# The axis title, and the value in the hover text.
MEASURES = {
    "iterations": ("Iterations", "%{y:,} iterations"),
    "solve_time_ms": ("Solve time (ms)", "%{y:.3g} ms"),
}
_MOST_LINEAR_SPREAD = 15
_TICKS = [digit * 10.0**power for power in range(-3, 6) for digit in (1, 2, 5)]


def sensitivity_figure(
    study: Sensitivity, methods: Sequence[str], measure: str, theme: Theme
) -> Figure:
    """A method's place in `methods` gives it the look that it has in the other charts."""
    sweeps = [sweep for sweep in study.sweeps if sweep.converged]
    if not sweeps:
        return style.empty_figure(theme, "No method converged.")
    looks = [style.method_style(methods.index(s.method), len(methods), theme) for s in sweeps]
    pairs = list(zip(sweeps, looks, strict=True))
    top = max(sweep.trials[-1].factor for sweep in sweeps)
    right = 1.08 * max(top, 1)
    scaled = SCALED[study.vary]
    layout = style.base_layout(
        theme,
        f"{study.vary} {top} {methods}",
        xaxis=style.axis(theme, f"Factor on {scaled} (×)", range=[0, right], showgrid=False),
        yaxis=_measure_axis(sweeps, measure, theme),
        shapes=[_as_given(theme), *([_beyond(top, right, theme)] if study.has_limit else [])],
    )
    lines = [_line(sweep, look, measure) for sweep, look in pairs]
    stops = [_stop(s, look, measure) for s, look in pairs if s.converges_up_to != top]
    return {"data": lines + stops, "layout": layout}


def _measure_axis(sweeps: list[MethodSweep], measure: str, theme: Theme) -> Part:
    title = MEASURES[measure][0]
    values = [getattr(trial, measure) for sweep in sweeps for trial in sweep.converged]
    if max(values) <= _MOST_LINEAR_SPREAD * min(values):
        # From zero, or the noise in the timings would fill the chart.
        return style.axis(theme, title, type="linear", range=[0, 1.15 * max(values) or 1])
    ticks = {"tickvals": _TICKS, "ticktext": [f"{tick:,g}" for tick in _TICKS]}
    return style.axis(theme, f"{title}, log scale", type="log", autorange=True, **ticks)


def _line(sweep: MethodSweep, look: RunStyle, measure: str) -> Part:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": METHODS[sweep.method].label,
        "x": [trial.factor for trial in sweep.trials],
        "y": [getattr(trial, measure) if trial.converged else None for trial in sweep.trials],
        "line": look.line(2) | {"width": 1.5},
        "marker": look.marker(9),
        "hovertemplate": f"%{{fullData.name}}<br>%{{x}} ×: {MEASURES[measure][1]}<extra></extra>",
    }


def _stop(sweep: MethodSweep, look: RunStyle, measure: str) -> Part:
    last = sweep.converged[-1]
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [last.factor],
        "y": [getattr(last, measure)],
        "marker": {"symbol": "line-ns-open", "size": 15, "color": look.colour}
        | {"line": {"width": 3.5}},
        "hovertemplate": f"{METHODS[sweep.method].label} stops beyond %{{x}} ×<extra></extra>",
        "showlegend": False,
    }


def _as_given(theme: Theme) -> Part:
    label = {"text": "as given", "textposition": "end", "yanchor": "bottom", "xanchor": "right"}
    line = {"color": theme.muted, "width": 1, "dash": "4px,3px"}
    span = {"x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "line", "layer": "below", "line": line, "label": label, **span}


def _beyond(limit: float, right: float, theme: Theme) -> Part:
    return {
        "type": "rect",
        "fillcolor": theme.bad + "18",
        "line": {"width": 0},
        "label": {"text": "no solution", "textangle": -90, "font": {"color": theme.bad}},
        "x0": limit,
        "x1": right,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
    }
