"""The one-line diagram, with its own legend, so that it also stands alone in a report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.diagram.layout import boxed, branch_ends, bus_points, is_large
from dashboard.diagram.neighbourhood import neighbourhood
from dashboard.diagram.plane import nearest_gaps
from dashboard.figures.diagram_marks import Marks, bus_size_px
from dashboard.figures.diagram_overview import Overview
from dashboard.figures.diagram_paint import css_colours, scale_rgb
from dashboard.figures.diagram_scene import Scene, difference_scene, run_scene
from dashboard.figures.style import CLEAR, Figure, Part, Theme, base_layout, empty_figure
from dashboard.runs import Comparison, Run
from engine.arrays import Complexes
from engine.model.feeder import AnyCase
from engine.studies.comparison import row_labels

_SCALE_HEIGHT_PX, _NOTE_HEIGHT_PX = 44, 20
_ROOMY_GAP_PX, _OVERVIEW_EDGE_PX = 45, 24
_LEGEND_ROW_PX, _LEGEND_ENTRY_PX, _USUAL_LEGEND_ENTRIES = 19, 175, 10
_MORE_IN_A_NEIGHBOURHOOD = 4
_TOP_LEFT = {
    "xref": "paper",
    "x": 0,
    "xanchor": "left",
    "yref": "paper",
    "y": 1,
    "yanchor": "top",
    "showarrow": False,
}


@dataclass(frozen=True)
class Frame:
    """The room that a diagram is drawn for, and the part of it on show. Marks are sized to suit."""

    width_px: float = 960
    height_px: float = 620
    zoom: float = 1
    centre: complex = 0
    focus: str | None = None  # "table:label"; a large case then shows only what is near it
    depth: int = 2  # how near, in branches

    @property
    def legend_px(self) -> float:
        columns = max(self.width_px // _LEGEND_ENTRY_PX, 2)
        entries = _USUAL_LEGEND_ENTRIES + _MORE_IN_A_NEIGHBOURHOOD * bool(self.focus)
        return _LEGEND_ROW_PX * math.ceil(entries / columns) + 14

    @property
    def plot_px(self) -> complex:
        return complex(self.width_px, self.height_px - self.legend_px - _SCALE_HEIGHT_PX)

    @property
    def half(self) -> complex:
        """From the centre to a corner of the part on show."""
        return self.plot_px / self.zoom / 2

    def points(self, base: AnyCase, case: AnyCase) -> Complexes:
        """Every bus, with room at the edges for what hangs on it."""
        if is_large(base):
            return bus_points(base, case, self.plot_px - _OVERVIEW_EDGE_PX * (1 + 1j))
        return bus_points(base, case, self.room(bus_points(base, base, self.plot_px)))

    def room(self, points: Complexes) -> complex:
        """The box for these buses, less an edge that suits their size."""
        return self.plot_px - 2.7 * bus_size_px(points, 1) * (1 + 1j)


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
    if not is_large(comparison.base):
        points = frame.points(comparison.base, scene.run.case)
        return _detailed(comparison, scene, points, theme, frame, selected)
    if centres := _centres(comparison, frame.focus):
        return _detailed(
            comparison, *_around(comparison, scene, centres, frame), theme, frame, selected
        )
    points = frame.points(comparison.base, scene.run.case)
    overview = Overview(scene, points, frame.zoom, frame.centre, frame.half, theme)
    figure = _framed(comparison, scene, overview.traces(selected), theme, frame)
    figure["layout"]["shapes"] = overview.shapes()
    figure["layout"]["annotations"] += overview.callouts()
    return figure


def _centres(comparison: Comparison, focus: str | None) -> list[int]:
    """The rows of the buses at this place, in the first scenario that has it."""
    table, _, label = (focus or "").partition(":")
    for run in comparison.runs if table in ("buses", "branches") else ():
        if label in (labels := row_labels(getattr(run.outcome, table))):
            row = labels.index(label)
            return [row] if table == "buses" else list(branch_ends(run.case)[row])
    return []


def _around(
    comparison: Comparison, scene: Scene, centres: list[int], frame: Frame
) -> tuple[Scene, Complexes]:
    """Over the branches of every scenario, so that buses stay put from one run to the next."""
    cases = {run.scenario_index: run.case for run in comparison.runs}.values()
    ends = np.concatenate([branch_ends(case) for case in cases])
    near = neighbourhood(ends, max(len(case.buses) for case in cases), centres, frame.depth)
    points = boxed(near.points, frame.room(boxed(near.points, frame.plot_px)))
    if near.left_out and not scene.note:
        count = len(near.rows)
        scene = replace(scene, note=f"The nearest {count} of {count + near.left_out:,} buses.")
    is_here = near.rows < len(scene.bus_rows)
    return scene.among(near.rows[is_here]), points[is_here]


def _detailed(
    comparison: Comparison,
    scene: Scene,
    points: Complexes,
    theme: Theme,
    frame: Frame,
    selected: str | None,
) -> Figure:
    if not len(points):
        return empty_figure(theme, "This scenario does not have that bus.")
    offsets, half = points - frame.centre, frame.half
    # A margin beyond the frame, so that a short pan finds its labels ready.
    in_view = (abs(offsets.real) < 1.5 * half.real) & (abs(offsets.imag) < 1.5 * half.imag)
    traces = Marks(scene, points, frame.zoom, in_view | (len(points) < 150), theme).traces(selected)
    figure = _framed(comparison, scene, traces, theme, frame)
    search_zoom = max(1.5, _ROOMY_GAP_PX / float(nearest_gaps(points).min()))
    figure["layout"]["meta"] = {"search_zoom": search_zoom}
    return figure


def _framed(
    comparison: Comparison, scene: Scene, traces: list[Part], theme: Theme, frame: Frame
) -> Figure:
    annotations = [_note(scene, theme)] if scene.note else []
    if np.isfinite(scene.bus_values).any():
        traces.append(_colour_bar(scene, frame))
        # Plotly's own title for the bar slips onto it at some heights.
        place = {"xshift": 8, "yshift": _SCALE_HEIGHT_PX, **_TOP_LEFT}
        annotations.append({"text": scene.scale_title, **place})
    low, high = frame.centre - frame.half, frame.centre + frame.half
    layout = base_layout(
        theme,
        f"{comparison.study.case} {frame.focus} {frame.depth}",
        xaxis={"visible": False, "range": [low.real, high.real]},
        yaxis={"visible": False, "range": [low.imag, high.imag], "scaleanchor": "x"},
        margin={"l": 0, "r": 0, "t": _SCALE_HEIGHT_PX, "b": frame.legend_px, "autoexpand": False},
        showlegend=True,
        dragmode="pan",
        hovermode="closest",
        annotations=annotations,
    )
    still = {"itemclick": False, "itemdoubleclick": False, "itemsizing": "trace"}
    layout["legend"] |= {"y": 0, "yanchor": "top", "maxheight": frame.legend_px, **still}
    return {"data": traces, "layout": layout}


def _colour_bar(scene: Scene, frame: Frame) -> Part:
    low, _, high = scene.scale
    shares = np.linspace(0, 1, 21)
    colours = css_colours(scale_rgb(low + shares * (high - low), scene.scale))
    bar = {
        "orientation": "h",
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "bottom",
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
        "font": {"size": 12, "color": theme.text if scene.run.outcome.converged else theme.bad},
        "bgcolor": theme.surface if has_bar else CLEAR,
        **_TOP_LEFT,
        "yshift": 0 if has_bar else _NOTE_HEIGHT_PX,
    }
