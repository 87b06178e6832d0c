"""The one-line diagram, with its own legend, so that it also stands alone in a report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.diagram.layout import bus_points
from dashboard.diagram.plane import nearest_gaps
from dashboard.figures.diagram_marks import Marks, bus_size_px, css_colours, scale_rgb
from dashboard.figures.diagram_scene import Scene, difference_scene, run_scene
from dashboard.figures.style import CLEAR, Figure, Part, Theme, base_layout
from dashboard.runs import Comparison, Run
from engine.arrays import Complexes
from engine.model.feeder import AnyCase

_SCALE_HEIGHT_PX, _NOTE_HEIGHT_PX = 44, 20
_ROOMY_GAP_PX = 45
_LEGEND_ROW_PX, _LEGEND_ENTRY_PX, _USUAL_LEGEND_ENTRIES = 19, 175, 10


@dataclass(frozen=True)
class Frame:
    """The room that a diagram is drawn for, and the part of it on show. Marks are sized to suit."""

    width_px: float = 960
    height_px: float = 620
    zoom: float = 1
    centre: complex = 0

    @property
    def legend_px(self) -> float:
        columns = max(self.width_px // _LEGEND_ENTRY_PX, 2)
        return _LEGEND_ROW_PX * math.ceil(_USUAL_LEGEND_ENTRIES / columns) + 14

    @property
    def plot_px(self) -> complex:
        return complex(self.width_px, self.height_px - self.legend_px - _SCALE_HEIGHT_PX)

    def points(self, base: AnyCase, case: AnyCase) -> Complexes:
        """Every bus, with room at the edges for what hangs on it."""
        edge_px = 2.7 * bus_size_px(bus_points(base, base, self.plot_px), 1)
        return bus_points(base, case, self.plot_px - edge_px * (1 + 1j))


WHOLE = Frame()


def diagram_figure(
    comparison: Comparison,
    run: Run,
    theme: Theme,
    frame: Frame = WHOLE,
    shown: Sequence[Run] | None = None,
    selected: str | None = None,
    phase: str | None = None,
) -> Figure:
    """One run. Its scales span the runs `shown`: by default, all that converged."""
    scene = run_scene(
        run, comparison.solved if shown is None else shown, comparison.units, theme, phase
    )
    return _figure(comparison, scene, theme, frame, selected)


def difference_diagram_figure(
    comparison: Comparison,
    run: Run,
    reference: Run,
    theme: Theme,
    frame: Frame = WHOLE,
    selected: str | None = None,
    phase: str | None = None,
) -> Figure:
    scene = difference_scene(run, reference, comparison.units, theme, phase)
    return _figure(comparison, scene, theme, frame, selected)


def _figure(
    comparison: Comparison, scene: Scene, theme: Theme, frame: Frame, selected: str | None
) -> Figure:
    points, half = frame.points(comparison.base, scene.run.case), frame.plot_px / frame.zoom / 2
    offsets = points - frame.centre
    # A margin beyond the frame, so that a short pan finds its labels ready.
    in_view = (abs(offsets.real) < 1.5 * half.real) & (abs(offsets.imag) < 1.5 * half.imag)
    traces = Marks(scene, points, frame.zoom, in_view | (len(points) < 150), theme).traces(selected)
    if np.isfinite(scene.bus_values).any():
        traces.append(_colour_bar(scene, frame))
    low, high = frame.centre - half, frame.centre + half
    layout = base_layout(
        theme,
        comparison.study.case,
        xaxis={"visible": False, "range": [low.real, high.real]},
        yaxis={"visible": False, "range": [low.imag, high.imag], "scaleanchor": "x"},
        margin={"l": 0, "r": 0, "t": _SCALE_HEIGHT_PX, "b": frame.legend_px, "autoexpand": False},
        showlegend=True,
        dragmode="pan",
        hovermode="closest",
        annotations=[_note(scene, theme)] if scene.note else [],
        meta={"search_zoom": max(1.5, _ROOMY_GAP_PX / float(nearest_gaps(points).min()))},
    )
    still = {"itemclick": False, "itemdoubleclick": False, "itemsizing": "trace"}
    layout["legend"] |= {"y": 0, "yanchor": "top", "maxheight": frame.legend_px, **still}
    return {"data": traces, "layout": layout}


def _colour_bar(scene: Scene, frame: Frame) -> Part:
    low, _, high = scene.scale
    shares = np.linspace(0, 1, 21)
    colours = css_colours(scale_rgb(low + shares * (high - low), scene.scale))
    bar = {
        "title": {"text": scene.scale_title, "side": "top", "font": {"size": 11}},
        "orientation": "h",
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "top",
        "yref": "container",
        "ypad": 0,
        "len": min(260, frame.width_px - 110),
        "lenmode": "pixels",
        "thickness": 8,
        "outlinewidth": 0,
        "nticks": 5,
        "tickangle": 0,
        "exponentformat": "none",
    }
    scale = [list(stop) for stop in zip(shares.tolist(), colours, strict=True)]
    marker = {"color": [low], "cmin": low, "cmax": high, "colorscale": scale, "colorbar": bar}
    blank = {"x": [None], "y": [None], "showlegend": False, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "markers", "name": "scale", "marker": marker, **blank}


def _note(scene: Scene, theme: Theme) -> Part:
    """In the colour bar's place, or under it."""
    has_bar = bool(np.isfinite(scene.bus_values).any())
    return {
        "text": scene.note,
        "showarrow": False,
        "font": {"size": 12, "color": theme.text if scene.run.outcome.converged else theme.bad},
        "bgcolor": theme.surface if has_bar else CLEAR,
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "yref": "paper",
        "y": 1,
        "yanchor": "top",
        "yshift": 0 if has_bar else _NOTE_HEIGHT_PX,
    }
