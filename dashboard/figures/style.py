"""The look that all charts share. Figures are plain dicts, which are far quicker to build."""

import html
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.runs import Comparison, Run

Figure = dict[str, Any]
Part = dict[str, Any]  # a trace, an axis, a shape or an annotation

CLEAR = "rgba(0,0,0,0)"
FONT = "Inter, system-ui, sans-serif"


@dataclass(frozen=True)
class Theme:
    """The colours of assets/base.css, which Plotly cannot read."""

    surface: str
    border: str
    text: str
    muted: str
    bad: str
    band: str
    palette: tuple[str, ...]


# After the colour-blind-safe sets of Okabe and Ito and of Paul Tol; the safest come first.
LIGHT = Theme(
    surface="#ffffff",
    border="#e1e5eb",
    text="#18212f",
    muted="#5b6678",
    bad="#b3261e",
    band="rgba(18,114,74,0.08)",
    palette=(
        *("#0072b2", "#e07b00", "#009e73", "#cc79a7", "#332288", "#56b4e9"),
        *("#882255", "#999933", "#555555", "#aa4499", "#117733", "#cc6677"),
    ),
)
DARK = Theme(
    surface="#1b212b",
    border="#303948",
    text="#e6eaf0",
    muted="#9ba6b7",
    bad="#ff948c",
    band="rgba(98,210,162,0.09)",
    palette=(
        *("#56b4e9", "#f0a030", "#2fc79b", "#e59cc4", "#9d8df1", "#b5e3ff"),
        *("#d1608f", "#ddcc77", "#bbbbbb", "#cf72c0", "#8fcf6b", "#ffaabb"),
    ),
)


def theme_named(name: str | None) -> Theme:
    return DARK if name == "dark" else LIGHT


# Marker, its look-alike in text, dash and bar pattern.
_METHOD_MARKS = (
    ("circle-open", "○", "solid", ""),
    ("diamond", "◆", "dash", "/"),
    ("square-open", "□", "dot", "."),
    ("x-thin-open", "✕", "dashdot", "x"),
    ("triangle-up-open", "△", "longdash", "\\"),
    ("cross-thin-open", "+", "longdashdot", "-"),
    ("triangle-down-open", "▽", "2px,6px", "+"),
    ("star-open", "☆", "8px,2px", "|"),
    ("triangle-right", "▶", "10px,3px,2px,3px,2px,3px", "/"),
    ("hourglass-open", "⋈", "4px,2px", "x"),
    ("circle", "●", "14px,6px", "."),
)


@dataclass(frozen=True)
class RunStyle:
    colour: str
    symbol: str
    glyph: str
    dash: str
    pattern: str
    weight: float  # later runs are drawn smaller and on top, so runs that coincide all show

    def marker(self, size_px: float) -> Part:
        return {
            "color": self.colour,
            "symbol": self.symbol,
            "size": size_px * self.weight,
            "line": {"width": min(1.5, size_px / 6) if "open" in self.symbol else 0},
        }

    def line(self, width_px: float) -> Part:
        return {"color": self.colour, "dash": self.dash, "width": width_px * self.weight}


def run_style(comparison: Comparison, run: Run, theme: Theme) -> RunStyle:
    """Colour means scenario and marks mean method. With one scenario, so does colour."""
    study = comparison.study
    look = method_style(run.method_index, len(study.methods), theme)
    if len(study.scenarios) == 1:
        return look
    weight = look.weight * _taper(run.scenario_index, len(study.scenarios), 1.25, 0.6)
    colour = theme.palette[run.scenario_index % len(theme.palette)]
    return replace(look, colour=colour, weight=weight)


def method_style(index: int, count: int, theme: Theme) -> RunStyle:
    """For a chart of one scenario, where colour and marks both mean the method."""
    marks = _METHOD_MARKS[index % len(_METHOD_MARKS)]
    colour = theme.palette[index % len(theme.palette)]
    return RunStyle(colour, *marks, _taper(index, count, 1, 0.62))


def _taper(index: int, count: int, first: float, last: float) -> float:
    return first + (last - first) * index / max(count - 1, 1)


def escape(text: object) -> str:
    """Plotly reads tags and %{templates} in text; this keeps a user's text as typed."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def numbers(values: ArrayLike) -> list[Any]:
    """As JSON can carry them, with a gap for whatever is not finite."""
    array = np.asarray(values, float)
    return list(np.where(np.isfinite(array), array, np.array(None)).tolist())


# For an axis whose labels cannot overflow the chart. Checking each takes a fifth of a redraw.
LABELS_FIT = {"ticklabeloverflow": "allow"}


def axis(theme: Theme, title: str, **more: Any) -> Part:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": theme.border,
        "linecolor": theme.border,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "e",
        **more,
    }


def base_layout(theme: Theme, revision: str, **more: Any) -> Part:
    """The zoom is kept for as long as `revision` stays the same."""
    if "yaxis" in more:
        more["yaxis"] = LABELS_FIT | more["yaxis"]
    return {
        "uirevision": revision,
        "paper_bgcolor": theme.surface,
        "plot_bgcolor": CLEAR,
        "font": {"family": FONT, "size": 11, "color": theme.muted},
        "margin": {"l": 56, "r": 8, "t": 8, "b": 38},
        "showlegend": False,
        "legend": {
            "itemsizing": "constant",
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "bgcolor": CLEAR,
        },
        "hoverlabel": {
            "bgcolor": theme.surface,
            "bordercolor": theme.border,
            "font": {"color": theme.text, "size": 12},
            "namelength": -1,
        },
        "modebar": {"bgcolor": theme.surface, "color": theme.muted, "activecolor": theme.text},
        **more,
    }


def threshold(y: float, text: str, colour: str, side: str = "end") -> Part:
    """A labelled level across a chart, as a shape."""
    label = {"text": text, "textposition": side, "yanchor": "bottom", "font": {"color": colour}}
    line = {"color": colour, "width": 1, "dash": "4px,3px"}
    span = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    return {"type": "line", "line": line, "label": label, **span}


def empty_figure(theme: Theme, reason: str) -> Figure:
    """A chart with nothing to draw says why."""
    centre = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    note = {"text": reason, "showarrow": False, "font": {"size": 13}, **centre}
    hidden = {"visible": False, "fixedrange": True}
    margin = dict.fromkeys("lrtb", 8)
    layout = base_layout(
        theme, "empty", xaxis=hidden, yaxis=hidden, annotations=[note], margin=margin
    )
    return {"data": [], "layout": layout}
