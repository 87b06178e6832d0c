"""A large network from afar: its backbone, and in each small patch the bus that matters most.

The marks are bounded in number, so zooming in brings out more of them at no more cost.
"""

from typing import Any

import numpy as np

from dashboard.figures.diagram_paint import clickable, css_colours, hover_texts, scale_rgb
from dashboard.figures.diagram_scene import (
    ABSENT,
    DEAD,
    HEAVY,
    OPEN,
    OVERLOADED,
    Scene,
    violating,
)
from dashboard.figures.style import CLEAR, Part, Theme, escape, numbers
from engine.arrays import Complexes, Flags, Integers

MOST_BRANCHES, MOST_CLICKABLE_BRANCHES, MOST_BUSES = 3500, 250, 1200
_LEAST_PATCH_PX = 11
_WIDTHS_PX = np.array([0.5, 0.8, 1.3, 2, 3])
# What puts a branch ahead of those that merely carry much, whose weight is at most 1.
_URGENCY = {OVERLOADED: 4, HEAVY: 3, OPEN: 2}
_CALLOUT_PX, _LEADERS_PX = 140 + 24j, np.array([70, -70, 100, -100, 40, -40])
_WIDTH_PER_NAMED_OVERLOAD_PX = 320


class Overview:
    """Points are in pixels of the whole diagram; `half` reaches from `centre` to a corner."""

    def __init__(
        self,
        scene: Scene,
        points: Complexes,
        zoom: float,
        centre: complex,
        half: complex,
        theme: Theme,
    ) -> None:
        self.scene, self.points, self.zoom, self.theme = scene, points, zoom, theme
        self.centre, self.half = centre, half
        self.middles = points[scene.ends].mean(axis=1)
        self.is_beyond = violating(scene.run, "buses")
        low, neutral, high = scene.scale
        away = np.nan_to_num(abs(scene.bus_values - neutral))
        self.severity = away / max(neutral - low, high - neutral)
        is_near = self._within(points, 1.2)
        self.buses, self.stand_ins = self._chosen_buses(is_near)
        self.branches = self._chosen_branches(is_near)

    def _within(self, points: Complexes, reach: float) -> Flags:
        offsets, half = points - self.centre, reach * self.half
        return np.asarray((abs(offsets.real) <= half.real) & (abs(offsets.imag) <= half.imag))

    def _chosen_buses(self, is_near: Flags) -> tuple[Integers, Integers]:
        """Those drawn, the worst last and so on top; and the one that stands for each bus."""
        rank = self.severity + 4 * self.is_beyond + 2 * self.scene.is_dead
        rows = np.flatnonzero(is_near)
        rows, patch_px = rows[np.argsort(-rank[rows], kind="stable")], float(_LEAST_PATCH_PX)
        while True:
            patches = (self.points[rows] * self.zoom / patch_px).round()
            _, firsts, patch = np.unique(patches, return_index=True, return_inverse=True)
            if len(firsts) <= MOST_BUSES:
                stand_ins = np.arange(len(self.points))
                stand_ins[rows] = rows[firsts][patch]
                return rows[np.sort(firsts)][::-1], stand_ins
            patch_px *= 1.15

    def _chosen_branches(self, is_near: Flags) -> Integers:
        """The most urgent come first."""
        scene, kinds = self.scene, self.scene.branch_kinds
        urgency = np.select([kinds == kind for kind in _URGENCY], list(_URGENCY.values()))
        rows = np.flatnonzero(is_near[scene.ends].any(axis=1) & (kinds != ABSENT))
        rank = (scene.branch_weights + urgency)[rows]
        return rows[np.argsort(-rank, kind="stable")[:MOST_BRANCHES]]

    def shapes(self) -> list[Part]:
        """One path for all the lines of a look. A trace would make an element of each line."""
        scene, shapes = self.scene, self._ties()
        kinds, weights = scene.branch_kinds[self.branches], scene.branch_weights[self.branches]
        steps = np.rint(np.sqrt(weights) * (len(_WIDTHS_PX) - 1)).astype(int)
        steps[np.isin(kinds, list(_URGENCY))] = len(_WIDTHS_PX) - 2
        for kind in scene.kind_colours:
            for step in np.unique(steps[kinds == kind]):
                ends = scene.ends[self.branches[(kinds == kind) & (steps == step)]]
                line = self._line(kind, float(_WIDTHS_PX[step]))
                shapes.append(self._path(ends, line, 1 if kind in _URGENCY else 0.6))
        return shapes

    def _ties(self) -> list[Part]:
        """Hairlines for the lesser branches, where a bus would otherwise seem to stand alone."""
        scene = self.scene
        ends = self.stand_ins[scene.ends[~np.isin(scene.branch_kinds, [ABSENT, OPEN])]]
        alone = np.setdiff1d(self.buses, self.stand_ins[scene.ends[self.branches]])
        ends = ends[np.isin(ends, alone).any(axis=1) & (ends[:, 0] != ends[:, 1])]
        ends = np.unique(np.sort(ends, axis=1), axis=0)[:MOST_BRANCHES]
        return [self._path(ends, {"color": self.theme.muted, "width": 0.5}, 0.4)] * bool(len(ends))

    def _path(self, ends: Integers, line: Part, opacity: float) -> Part:
        tips = self.points[ends].view(float).round(self._decimals).tolist()
        path = "".join("M{},{}L{},{}".format(*each) for each in tips)
        return {"type": "path", "path": path, "line": line, "opacity": opacity, "layer": "below"}

    @property
    def _decimals(self) -> int:
        return 1 if self.zoom < 5 else 3

    def _line(self, kind: str, width_px: float) -> Part:
        dash = {OPEN: "3px,2px", DEAD: "1px,2px"}.get(kind, "solid")
        return {"color": self.scene.kind_colours[kind], "width": width_px, "dash": dash}

    def _marks(self, points: Complexes, marker: Part, **more: Any) -> Part:
        x, y = (numbers(part.round(self._decimals)) for part in (points.real, points.imag))
        quiet = {"showlegend": False, "hoverinfo": "skip", "marker": {"opacity": 1} | marker}
        return {"type": "scatter", "mode": "markers", "x": x, "y": y, **quiet, **more}

    def traces(self, selected: str | None) -> list[Part]:
        traces = [self._highlight(selected), *self._bus_marks(), *self._branch_marks()]
        blank = {"type": "scatter", "mode": "lines", "x": [None], "y": [None], "hoverinfo": "skip"}
        kinds = set(self.scene.branch_kinds[self.branches].tolist()) - {DEAD, OVERLOADED}
        keys = [
            {**blank, "name": kind, "line": self._line(kind, 2)}
            for kind in self.scene.kind_colours
            if kind in kinds
        ]
        return [trace for trace in traces if trace["x"]] + keys

    def _bus_marks(self) -> list[Part]:
        scene, theme, rows = self.scene, self.theme, self.buses
        values, is_dead = scene.bus_values[rows], scene.is_dead[rows]
        colours = css_colours(scale_rgb(np.nan_to_num(values), scene.scale))
        fills = np.where(np.isfinite(values), colours, theme.surface)
        sizes_px = min(3 + self.zoom, 8) + 7 * self.severity[rows]
        edge = {"color": theme.muted, "width": 0.4}
        labels = [scene.bus_labels[row] for row in rows]
        texts = hover_texts(["Bus"] * len(rows), labels, map(scene.bus_note, rows))
        discs = {"size": sizes_px.round().tolist(), "color": fills.tolist(), "line": edge}
        discs["opacity"] = (0.45 + self.severity[rows]).clip(max=1).round(1).tolist()
        ring = {"size": 14, "color": CLEAR, "line": {"color": theme.bad, "width": 1.5}}
        points, dead = self.points[rows], {"size": 8, "color": theme.muted}
        return [
            self._marks(points, discs, name="buses", **clickable("buses", labels, texts)),
            self._marks(points[is_dead], dead, name=DEAD, showlegend=True),
            self._marks(
                points[self.is_beyond[rows]], ring, name="Voltage violation", showlegend=True
            ),
        ]

    def _branch_marks(self) -> list[Part]:
        """An overloaded branch may be a pixel long, so it gets a mark as well."""
        scene, theme, rows = self.scene, self.theme, self.branches[:MOST_CLICKABLE_BRANCHES]
        is_over = scene.branch_kinds[rows] == OVERLOADED
        edge = {"color": theme.surface, "width": 1}
        diamond = {"symbol": "diamond", "size": 11, "color": theme.bad, "line": edge}

        def marks(chosen: Integers, marker: Part, **more: Any) -> Part:
            labels = [scene.branch_labels[row] for row in chosen]
            nouns = np.where(scene.is_transformer[chosen], "Transformer", "Line")
            texts = hover_texts(nouns, labels, map(scene.branch_note, chosen))
            targets = clickable("branches", labels, texts)
            return self._marks(self.middles[chosen], marker, **targets, **more)

        return [
            marks(rows[~is_over], {"color": CLEAR, "size": 3}),
            marks(rows[is_over], diamond, name=OVERLOADED, showlegend=True),
        ]

    def _highlight(self, selected: str | None) -> Part:
        table, _, label = (selected or "").partition(":")
        points, labels = self.points, self.scene.bus_labels
        if table == "branches":
            points, labels = self.middles, self.scene.branch_labels
        rows = [labels.index(label)] if label in labels else []
        ring = {"size": 26, "color": CLEAR, "line": {"color": self.theme.text, "width": 2}}
        return self._marks(points[rows], ring, name="Selected", showlegend=True)

    def callouts(self) -> list[Part]:
        """The names of the worst in view, as far as they keep clear of each other."""
        scene, wanted = self.scene, []
        values = np.where(self._within(self.points, 1), scene.bus_values, np.nan)
        if np.isfinite(values).any():
            for row in (int(np.nanargmin(values)), int(np.nanargmax(values))):
                figure = f"{values[row]:{'.3f' if scene.scale[1] else '+z.4f'}}".replace("-", "−")
                wanted.append((self.points[row], f"Bus {scene.bus_labels[row]}: {figure} pu"))
        is_over = (scene.branch_kinds == OVERLOADED) & self._within(self.middles, 1)
        loading = scene.run.outcome.branches["loading_percent"]
        most = max(1, int(2 * self.half.real * self.zoom / _WIDTH_PER_NAMED_OVERLOAD_PX))
        for row in loading.iloc[np.flatnonzero(is_over)].nlargest(most).index:
            wanted.append((self.middles[row], f"{scene.branch_labels[row]}: {loading[row]:.1f} %"))
        placed: list[complex] = []
        callouts = []
        for point, text in wanted:
            here = complex(point - self.centre) * self.zoom
            # Outward up or down, where there are fewer marks, and inward sideways, to stay in view.
            for rise in np.copysign(1, here.imag) * _LEADERS_PX:
                way = complex(-np.sign(here.real) * _CALLOUT_PX.real / 3, rise)
                is_inside = abs((here + way).imag) < self.half.imag * self.zoom - 12
                if is_inside and all(_is_clear(here + way - other) for other in placed):
                    placed.append(here + way)
                    callouts.append(self._callout(point, text, way))
                    break
        return callouts

    def _callout(self, point: complex, text: str, way: complex) -> Part:
        return {
            "text": escape(text),
            "x": float(point.real),
            "y": float(point.imag),
            "ax": way.real,
            "ay": -way.imag,
            "arrowhead": 0,
            "standoff": 5,
            "arrowwidth": 1,
            "arrowcolor": self.theme.text,
            "font": {"color": self.theme.text, "size": 11},
            "bgcolor": self.theme.surface,
            "bordercolor": self.theme.muted,
            "borderpad": 2,
        }


def _is_clear(gap_px: complex) -> bool:
    return abs(gap_px.real) > _CALLOUT_PX.real or abs(gap_px.imag) > _CALLOUT_PX.imag
