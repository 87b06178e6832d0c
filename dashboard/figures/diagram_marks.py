"""The traces of a diagram that shows every bus with what hangs on it."""

from typing import Any

import numpy as np

from dashboard.diagram import plane
from dashboard.diagram.labels import place_labels
from dashboard.diagram.neighbourhood import renumbered
from dashboard.diagram.routes import Routes, free_directions
from dashboard.figures.diagram_paint import clickable, css_colours, hover_texts, scale_rgb
from dashboard.figures.diagram_phases import has_phase
from dashboard.figures.diagram_scene import ABSENT, DEAD, OPEN, Scene, violating
from dashboard.figures.style import CLEAR, Part, Theme, escape, numbers
from engine import Feeder
from engine.arrays import Array, Complexes, Flags
from engine.studies.comparison import row_labels

LARGEST_BUS_PX, SMALLEST_LABELLED_BUS_PX, SMALLEST_DETAILED_BUS_PX = 34, 13, 9
_BUS_SHARE_OF_GAP = 0.6
_WIDTH_STEPS = 5


def bus_size_px(points: Complexes, zoom: float) -> float:
    gap_px = plane.nearest_gaps(points).min() * zoom
    return float(np.clip(_BUS_SHARE_OF_GAP * gap_px, 4, LARGEST_BUS_PX))


class Marks:
    """Points are in pixels of the whole diagram; `zoom` is how much it is enlarged."""

    def __init__(
        self, scene: Scene, points: Complexes, zoom: float, in_view: Flags, theme: Theme
    ) -> None:
        self.scene, self.points, self.zoom, self.theme = scene, points, zoom, theme
        self.case, self.in_view = scene.run.case, in_view
        self.bus_px = bus_size_px(points, zoom)
        self.symbol_px = min(0.55 * self.bus_px, 17)
        self.is_detailed = self.bus_px >= SMALLEST_DETAILED_BUS_PX
        self.routes = Routes.between(points, scene.ends, 0.85 * bus_size_px(points, 1), scene.banks)
        self.is_present = has_phase(self.case, "buses", scene.phase)[scene.bus_rows]
        self.keys: list[Part] = []
        loads, shunts = self.case.loads, self.case.shunts
        is_drawing = loads.in_service & ((loads.p_mw != 0) | (loads.q_mvar != 0))
        self.attached = [
            self._having("generators", np.ones(len(self.case.generators), bool)),
            self._having("loads", is_drawing & has_phase(self.case, "loads", scene.phase)),
            self._having("shunts", shunts.in_service & has_phase(self.case, "shunts", scene.phase)),
            scene.links_beyond > 0,
        ]
        *self.ways, self.label_ways = free_directions(
            self.routes, scene.ends, [*self.attached, in_view], points / bus_size_px(points, 1)
        )

    def traces(self, selected: str | None) -> list[Part]:
        drawn = [*self._lines(), *self._branch_marks(), *self._attachments(), *self._buses()]
        drawn = [*self._highlight(selected, drawn), *drawn]
        return [trace for trace in drawn if trace["x"]] + self.keys

    def _trace(self, points: Complexes, mode: str = "markers", **more: Any) -> Part:
        x, y = numbers(points.real.round(2)), numbers(points.imag.round(2))
        quiet = {"showlegend": False, "hoverinfo": "skip"}
        return {"type": "scatter", "x": x, "y": y, "mode": mode, **quiet, **more}

    def _key(self, name: str, is_used: Any, rank: int, **look: Any) -> None:
        if np.any(is_used):
            mode = "lines" if "line" in look else "markers"
            blank = {"type": "scatter", "x": [None], "y": [None], "hoverinfo": "skip"}
            self.keys.append({**blank, "name": name, "mode": mode, "legendrank": rank, **look})

    def _marker(self, symbol: Any, size_px: Any, fill: Any, edge: Any, **more: Any) -> Part:
        line = {"color": edge, "width": min(1.3, self.bus_px / 12)}
        return {"symbol": symbol, "size": size_px, "color": fill, "line": line, "opacity": 1} | more

    def _lines(self) -> list[Part]:
        scene, traces = self.scene, []
        steps = np.rint(np.sqrt(scene.branch_weights) * _WIDTH_STEPS)
        thinnest_px, widest_px = np.clip(self.bus_px * np.array([0.06, 0.21]), [0.6, 2.5], 6)
        for kind, colour in scene.kind_colours.items():
            is_kind = scene.branch_kinds == kind
            line = {"color": colour, "dash": {OPEN: "dash", DEAD: "dot"}.get(kind, "solid")}
            self._key(kind, is_kind.any() and kind != DEAD, 2, line={**line, "width": 2})
            for step in np.unique(steps[is_kind]):
                width_px = thinnest_px + (widest_px - thinnest_px) * step / _WIDTH_STEPS
                path = self.routes.polyline(np.flatnonzero(is_kind & (steps == step)))
                traces.append(self._trace(path, "lines", line={**line, "width": width_px}))
        return traces

    def _branch_marks(self) -> list[Part]:
        scene, routes, theme = self.scene, self.routes, self.theme
        is_seen = self.in_view[scene.ends].any(axis=1) & self.is_detailed
        is_seen &= scene.branch_kinds != ABSENT
        colours = np.array([scene.kind_colours[kind] for kind in scene.branch_kinds])
        length_px = abs(routes.end - routes.start) * self.zoom
        share = 0.5 + scene.is_transformer * np.minimum(1.25 * self.symbol_px / length_px, 0.3)
        heading = routes.heading(share) * np.sign(scene.flow_mw)
        flows = is_seen & (abs(scene.flow_mw) > 1e-6)
        sizes_px = self.symbol_px * (0.7 + 0.45 * np.sqrt(scene.branch_weights[flows]))
        arrows = self._marker(
            "triangle-up", sizes_px.round(1).tolist(), colours[flows].tolist(), theme.surface
        )
        arrows |= {"angle": _bearings_deg(heading[flows]), "line": {"width": 0}}
        arrow_key = self._marker("triangle-right", 9, theme.muted, theme.muted)
        self._key(scene.weight_title, abs(scene.flow_mw) > 1e-6, 3, marker=arrow_key)

        has_coils = is_seen & scene.is_transformer
        offset = routes.heading(0.5) * 0.24 * self.symbol_px / self.zoom
        coils = np.concatenate([(routes.at(0.5) + side * offset)[has_coils] for side in (-1, 1)])
        coil_px = 0.8 * self.symbol_px
        if has_coils.any():
            self._key("⚭ Transformer", True, 1, marker={"color": CLEAR})

        nouns = np.where(scene.is_transformer, "Transformer", "Line")
        texts = hover_texts(nouns, scene.branch_labels, map(scene.branch_note, range(len(nouns))))
        shares = (0.5, 0.3, 0.7)
        targets = self._trace(
            np.concatenate([routes.at(share) for share in shares]),
            marker={"color": CLEAR, "size": self.symbol_px},
            **clickable("branches", scene.branch_labels * len(shares), texts * len(shares)),
        )
        return [
            self._trace(routes.at(share)[flows], marker=arrows, name="arrows"),
            self._trace(coils, marker=self._marker("circle", coil_px, theme.surface, CLEAR)),
            self._trace(coils, marker=self._marker("circle", coil_px, CLEAR, theme.text)),
            targets,
        ]

    def _attachments(self) -> list[Part]:
        theme, size_px = self.theme, self.symbol_px
        if not self.is_detailed:
            return []
        wanted, ways = self.attached, self.ways
        _, has_load, has_shunt, leads_on = wanted
        spots = [
            self.points + way * (self.bus_px / 2 + reach * size_px) / self.zoom
            for way, reach in zip(ways, (0.8, 0.42, 0.55, 1.1), strict=True)
        ]
        stems = [
            np.column_stack([self.points, spot, spot * np.nan])[has].ravel()
            for spot, has in zip(spots, wanted, strict=True)
        ]
        load = self._marker("triangle-up", 0.55 * size_px, theme.text, theme.text)
        shunt = self._marker("diamond", 0.5 * size_px, theme.surface, theme.text)
        self._key("Load", has_load, 1, marker=load | {"size": 7, "symbol": "triangle-down"})
        self._key("Shunt", has_shunt, 1, marker=shunt | {"size": 7})
        load["angle"] = _bearings_deg(ways[1][has_load])
        onward = {"color": theme.muted, "width": 2.5, "dash": "2px,2px"}
        self._key("Leads on", leads_on, 1, line=onward)
        return [
            self._trace(stems[3], "lines", line=onward, name="onward"),
            self._trace(np.concatenate(stems[:3]), "lines", line={"color": theme.text, "width": 1}),
            self._trace(spots[1][has_load], marker=load),
            self._trace(spots[2][has_shunt], marker=shunt),
            self._generators(spots[0]),
        ]

    def _generators(self, spots: Complexes) -> Part:
        """One mark a bus, which stands for a running generator if it has any."""
        run, theme, table = self.scene.run, self.theme, self.case.generators
        buses, labels = self._places("generators"), row_labels(run.outcome.generators)
        order = np.argsort(~table.in_service, kind="stable")
        rows = order[np.unique(buses[order], return_index=True)[1]]
        rows = rows[(buses[rows] >= 0) & self.in_view[buses[rows]]]
        is_on, is_beyond = table.in_service[rows], violating(run, "generators")[rows]
        colours = np.select([is_beyond, is_on], [theme.bad, theme.text], theme.surface)
        notes = np.select([is_beyond, is_on], ["Beyond its reactive limit", ""], "Off").tolist()
        for name, colour in (
            ("", theme.text),
            (" off", theme.surface),
            (" Q breach", theme.bad),
        ):
            marker = self._marker("circle", 10, colour, theme.muted)
            self._key(f"Generator{name}", colours == colour, 1, marker=marker)
        labels = [labels[row] for row in rows]
        return self._trace(
            spots[buses[rows]],
            "markers+text",
            marker=self._marker("circle", self.symbol_px, colours.tolist(), theme.muted),
            name="generators",
            text=["~"] * len(rows),
            textfont={
                "color": np.where(is_on, theme.surface, theme.muted).tolist(),
                "size": self.symbol_px,
            },
            **clickable(
                "generators", labels, hover_texts(["Generator at bus"] * len(rows), labels, notes)
            ),
        )

    def _places(self, table: str) -> Array:
        """Where each row's bus is in the scene, or -1."""
        buses = self.case.bus_positions[table, "bus"]
        return renumbered(buses, self.scene.bus_rows, len(self.case.buses))

    def _having(self, table: str, rows: Flags) -> Flags:
        return np.isin(np.arange(len(self.points)), self._places(table)[rows]) & self.in_view

    def _buses(self) -> list[Part]:
        scene, theme, rows = self.scene, self.theme, self.scene.bus_rows
        is_slack = np.isin(rows, self.case.source_rows)
        is_beyond = violating(scene.run, "buses")[rows]
        source = "Source bus" if isinstance(self.case, Feeder) else "Slack bus"
        symbols = np.where(is_slack, "square", "circle")
        has_value = np.isfinite(scene.bus_values)
        rgb = scale_rgb(np.nan_to_num(scene.bus_values), scene.scale)
        blank = np.where(scene.is_dead & self.is_present, theme.muted, theme.surface)
        fills = np.where(has_value, css_colours(rgb), blank)
        inks = np.where(rgb @ [0.3, 0.59, 0.11] < 135, "#ffffff", "#18212f")
        inks = np.where(has_value, inks, np.where(scene.is_dead, theme.surface, theme.text))
        ring = self._marker(
            symbols[is_beyond].tolist(), self.bus_px * 1.15 + 4, theme.surface, theme.bad
        )
        ring["line"]["width"] = min(2.2, self.bus_px / 5)
        self._key(source, is_slack, 0, marker=self._marker("square", 11, CLEAR, theme.text))
        self._key(DEAD, scene.is_dead, 0, marker=self._marker("circle", 11, theme.muted, CLEAR))
        ring_key = ring | {"symbol": "circle", "size": 11}
        self._key("Voltage violation", is_beyond, 0, marker=ring_key)
        titles = [
            f"{label} · {name}" if name else label
            for label, name in zip(scene.bus_labels, self.case.buses.name[rows], strict=True)
        ]
        notes = [
            scene.bus_note(place) + (f"<br>Branches not shown: {count}" if count else "")
            for place, count in enumerate(scene.links_beyond.tolist())
        ]
        texts = hover_texts(np.where(is_slack, source, "Bus"), titles, notes)
        edges = np.where(self.is_present, theme.muted, scene.kind_colours[ABSENT])
        discs = self._trace(
            self.points,
            name="buses",
            marker=self._marker(symbols.tolist(), self.bus_px, fills.tolist(), edges.tolist()),
            **clickable("buses", scene.bus_labels, texts),
        )
        return [self._trace(self.points[is_beyond], marker=ring), discs, self._labels(inks)]

    def _labels(self, inks: Array) -> Part:
        rows = np.flatnonzero(self.in_view & (self.bus_px >= SMALLEST_LABELLED_BUS_PX))
        labels = place_labels(
            self.scene.bus_labels, self.points, self.label_ways, self.bus_px, self.zoom
        )
        colours = np.where(labels.is_inside, inks, self.theme.text)
        colours = np.where(self.is_present, colours, self.theme.muted)
        return self._trace(
            labels.points[rows],
            "text",
            text=[escape(labels.texts[row]) for row in rows],
            textfont={"color": colours[rows].tolist(), "size": labels.sizes_px[rows].tolist()},
            name="labels",
        )

    def _highlight(self, selected: str | None, drawn: list[Part]) -> list[Part]:
        glow: Part = {"name": "selected", "opacity": 0.4}
        colour, (table, _, label) = self.theme.palette[0], (selected or "").partition(":")
        if table == "branches" and label in self.scene.branch_labels:
            path = self.routes.polyline(np.array([self.scene.branch_labels.index(label)]))
            return [self._trace(path, "lines", line={"color": colour, "width": 14}, **glow)]
        for trace in drawn:
            if selected in trace.get("customdata", ()):
                place = trace["customdata"].index(selected)
                point = np.array([complex(trace["x"][place], trace["y"][place])])
                marker = {"color": colour, "size": trace["marker"]["size"] + 20}
                return [self._trace(point, marker=marker, **glow)]
        return []


def _bearings_deg(headings: Complexes) -> list[float]:
    return numbers(np.angle(1j * headings.conj(), deg=True).round())
