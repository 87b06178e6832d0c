"""PV curves, the voltages at their noses, and plain Newton-Raphson on the way there."""

from typing import Any

import numpy as np

from dashboard.figures import style
from dashboard.figures.profiles import MOST_JOINED_BUSES, element_axis
from dashboard.figures.ranked import ranked, share_axis
from dashboard.figures.style import Figure, Part, Theme
from dashboard.stability import ScenarioCurve, Stability
from engine.arrays import Floats

_MOST_BUSES_ONE_BY_ONE = 400
_NO_NOSE = "No scenario has a nose, so there is nothing to draw."


def colour_of(entry: ScenarioCurve, theme: Theme) -> str:
    return theme.palette[entry.index % len(theme.palette)]


class _LoadAxis:
    """The whole load where it grows in every scenario, and otherwise the load factor."""

    def __init__(self, stability: Stability) -> None:
        loads = (entry.curve.points["load_mw"] for entry in _traced(stability))
        self._is_power = all(load[1] > load[0] + 1e-9 for load in loads)
        self._stability, units = stability, stability.units
        self.title = units.heading("Total load", "MW") if self._is_power else "Load factor (×)"
        self.hover = f"%{{x:,.2f}} {units.name('MW')}" if self._is_power else "× %{x:.4f}"

    def values(self, source: Any) -> Floats:
        """Of a curve's points, or of Newton's trials."""
        if self._is_power:
            return np.asarray(source.load_mw, float) * self._stability.units.scale("MW")
        return np.asarray(source.load_factor, float)

    def layout(self, theme: Theme, y_title: str, **y_axis: Any) -> Part:
        study = self._stability.study
        return style.base_layout(
            theme,
            f"{study.case} {self.title} {y_title} {study.options.q_limits}",
            xaxis=style.axis(
                theme, self.title, type="linear", exponentformat="none", separatethousands=True
            ),
            yaxis=style.axis(theme, y_title, **{"type": "linear", **y_axis}),
            hovermode="closest",
            showlegend=True,
        )


def _traced(stability: Stability) -> list[ScenarioCurve]:
    return [entry for entry in stability.curves if len(entry.curve.points) > 1]


def _trace(entry: ScenarioCurve, x: Any, y: Any, hover: str, **look: Any) -> Part:
    return {
        "type": "scatter",
        "name": style.escape(entry.name),
        "x": style.numbers(x),
        "y": style.numbers(y),
        "hovertemplate": hover,
        "showlegend": False,
        **look,
    }


def _line(colour: str, dash: str = "solid", width_px: float = 2) -> Part:
    return {"mode": "lines", "line": {"color": colour, "dash": dash, "width": width_px}}


def _marks(colour: str, symbol: str, size_px: float) -> Part:
    edge = {"width": 1.3 if "open" in symbol else 0}
    marker = {"color": colour, "symbol": symbol, "size": size_px, "line": edge}
    return {"mode": "markers", "marker": marker, "cliponaxis": False}


def _figure(traces: list[Part], key: dict[str, Part], layout: Part) -> Figure:
    """The legend explains the marks; the summary table is the key to the colours."""
    blank = {"type": "scatter", "x": [None], "y": [None]}
    entries = [{**blank, "name": name, **look} for name, look in key.items()]
    layout["legend"] |= {"itemclick": False, "itemdoubleclick": False, "itemsizing": "trace"}
    return {"data": traces + entries, "layout": layout}


def _curve_looks(colour: str) -> dict[str, Part]:
    return {
        "Upper branch": _line(colour),
        "Lower branch": _line(colour, "dot", 1.5),
        "Newton-Raphson": _marks(colour, "circle-open", 7),
        "Reactive limit": _marks(colour, "triangle-down", 8),
        "Nose": _marks(colour, "diamond", 11),
    }


def _weakest(entry: ScenarioCurve) -> str:
    """Without a nose, the bus with the lowest voltage where the curve ends."""
    curve = entry.curve
    if curve.converged:
        return str(curve.weakest_bus)
    return _labels(entry)[np.nanargmin(curve.vm_pu[-1])]


def _labels(entry: ScenarioCurve) -> list[str]:
    return [str(bus) for bus in entry.curve.buses["bus"].tolist()]


def pv_figure(stability: Stability, chosen_bus: str | None, theme: Theme) -> Figure:
    """At the chosen bus, or at each scenario's weakest."""
    if not (traced := _traced(stability)):
        return style.empty_figure(theme, "No scenario has a curve to draw.")
    drawn = [(entry, str(chosen_bus)) for entry in traced if chosen_bus in _labels(entry)]
    drawn = drawn or [(entry, _weakest(entry)) for entry in traced]
    names = {style.escape(bus) for _, bus in drawn}
    place = f"bus {names.pop()}" if len(names) == 1 else "each scenario's weakest bus"
    axis, traces, shown = _LoadAxis(stability), [], set()
    for entry, bus in drawn:
        looks = _curve_looks(colour_of(entry, theme))
        for part, (x, y) in _curve_parts(entry, _labels(entry).index(bus), axis).items():
            if np.isfinite(y).any():
                hover = f"{part}, bus {style.escape(bus)}: %{{y:.4f}} pu at {axis.hover}"
                traces.append(_trace(entry, x, y, hover, meta=part, **looks[part]))
                shown.add(part)
    if not traces:
        return style.empty_figure(theme, "This bus is de-energised.")
    key = {part: look for part, look in _curve_looks(theme.muted).items() if part in shown}
    title = f"Voltage at {place} (pu)"
    # A bus that holds its voltage would otherwise be magnified down to its rounding errors.
    return _figure(traces, key, axis.layout(theme, title, autorangeoptions={"include": [0.9, 1]}))


def _curve_parts(
    entry: ScenarioCurve, column: int, axis: _LoadAxis
) -> dict[str, tuple[Floats, Floats]]:
    curve, nose = entry.curve, entry.curve.nose
    x, y = axis.values(curve.points), curve.vm_pu[:, column]
    if nose is None or curve.newton is None:
        return {"Upper branch": (x, y)}
    events = [point for point in curve.events["point"].tolist() if point <= nose]
    return {
        "Upper branch": (x[: nose + 1], y[: nose + 1]),
        "Lower branch": (x[nose:], y[nose:]),
        "Newton-Raphson": (axis.values(curve.newton), curve.newton.vm_pu[:, column]),
        "Reactive limit": (x[events], y[events]),
        "Nose": (x[[nose]], y[[nose]]),
    }


def nose_profile_figure(stability: Stability, theme: Theme) -> Figure:
    if not stability.with_nose:
        return style.empty_figure(theme, _NO_NOSE)
    count = max(len(entry.curve.buses) for entry in stability.with_nose)
    is_ranked = count > _MOST_BUSES_ONE_BY_ONE

    def looks(colour: str) -> dict[str, Part]:
        if is_ranked:
            return {"At the start": _line(colour, "dot", 1.5), "At the nose": _line(colour)}
        size_px = float(np.clip(40 / count**0.5, 3, 7))
        mode = {"mode": "lines+markers" if count <= MOST_JOINED_BUSES else "markers"}
        return {
            "At the start": _line(colour, "dot", 1) | _marks(colour, "circle-open", size_px) | mode,
            "At the nose": _line(colour, width_px=1.5) | _marks(colour, "diamond", size_px) | mode,
        }

    traces = []
    for entry in stability.with_nose:
        parts = looks(colour_of(entry, theme)).items()
        for (part, look), column in zip(parts, ("vm_base_pu", "vm_nose_pu"), strict=True):
            vm_pu = entry.curve.buses[column]
            if is_ranked:
                hover = f"{part}: %{{x:.1f}} % of buses are below %{{y:.4f}} pu"
                traces.append(_trace(entry, [], [], hover, **look) | ranked(vm_pu))
            else:
                hover = f"{part}: %{{y:.4f}} pu at bus %{{x}}"
                names = {"x": [style.escape(label) for label in _labels(entry)]}
                traces.append(_trace(entry, [], vm_pu, hover, **look) | names)
    layout = style.base_layout(
        theme,
        stability.study.case,
        xaxis=share_axis(theme) if is_ranked else element_axis(theme, True, count),
        yaxis=style.axis(theme, "Voltage (pu)", type="linear"),
        hovermode="closest",
        showlegend=True,
    )
    return _figure(traces, looks(theme.muted), layout)


def _trial_looks(colour: str) -> dict[str, Part]:
    joined = _line(colour, width_px=1.3) | _marks(colour, "circle-open", 6)
    return {
        "Converged": joined | {"mode": "lines+markers"},
        "Failed": _marks(colour, "x-thin-open", 7),
        "Nose": _line(colour, "dash", 1),
    }


def newton_figures(stability: Stability, theme: Theme) -> list[Figure]:
    """Its iterations, and its Jacobian's condition number."""
    if not stability.with_nose:
        return [style.empty_figure(theme, _NO_NOSE)] * 2
    axis, counts, conditions, noses = _LoadAxis(stability), [], [], []
    for entry in stability.with_nose:
        trials, looks = entry.curve.newton, _trial_looks(colour_of(entry, theme))
        assert trials is not None
        x = axis.values(trials)
        for part, is_shown in (("Converged", trials.converged), ("Failed", ~trials.converged)):
            hover = f"{part} after %{{y}} iterations at {axis.hover}"
            y = np.where(is_shown, trials.iterations, np.nan)
            counts.append(_trace(entry, x, y, hover, **looks[part]))
        hover = f"%{{y:.3~s}} at {axis.hover}"
        conditions.append(_trace(entry, x, trials.condition_number, hover, **looks["Converged"]))
        nose = float(axis.values(entry.curve.points)[entry.curve.nose])
        span = {"x0": nose, "x1": nose, "yref": "paper", "y0": 0, "y1": 1}
        noses.append({"type": "line", "line": looks["Nose"]["line"], **span})
    key, shapes = _trial_looks(theme.muted), {"shapes": noses}
    count_layout = axis.layout(theme, "Iterations", rangemode="tozero")
    log = {"type": "log", "dtick": 1, "exponentformat": "power", "minexponent": 1}
    numbers = [y for trace in conditions for y in trace["y"] if y]
    if numbers and max(numbers) < 100 * min(numbers):  # or a single tick might be left
        log |= {"dtick": "D2", "minorloglabels": "complete"}
    condition_layout = axis.layout(theme, "Condition number (1-norm)", **log)
    solved_key = {part: key[part] for part in ("Converged", "Nose")}
    return [
        _figure(counts, key, count_layout | shapes),
        _figure(conditions, solved_key, condition_layout | shapes),
    ]
