"""The report's figures. One run speaks for each scenario, so that every chart stays readable."""

from dataclasses import dataclass, field, replace

from dashboard.diagram.layout import is_large
from dashboard.figures import style
from dashboard.figures.convergence import convergence_figure
from dashboard.figures.diagram import Frame, diagram_figure
from dashboard.figures.extremes import MOST_IN_PLACE
from dashboard.figures.phases import distance_figure, unbalance_figure
from dashboard.figures.profiles import profile_figure
from dashboard.figures.style import LIGHT, Figure
from dashboard.quantities import QUANTITIES
from dashboard.runs import Comparison, Run

MOST_BUSES_DRAWN = 4000  # in all diagrams together
_MOST_OVERVIEWS, _OVERVIEW_HEIGHT_PX = 3, 640
PAPER_WIDTH_PX, PHONE_WIDTH_PX = 760, 358
_LETTER_PX, _MORE_LEGEND_PX = 7, 44


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    figure: Figure
    height_px: int = 290
    key: list[tuple[str, str]] = field(default_factory=list)  # label and colour
    phone_figure: Figure | None = None  # where a narrow screen needs its own


def result_charts(comparison: Comparison, speakers: list[Run]) -> list[Chart]:
    if not speakers:
        return []
    shown, charts = replace(comparison, runs=tuple(speakers)), []
    if not speakers[0].method.is_approximation:
        if len(speakers) > 1:
            charts.append(_losses_chart(shown))
        caption = "1 pu is the nominal voltage. Each bus should stay inside the shaded band."
        if shown.is_three_phase:
            charts += _phase_charts(shown, caption)
        else:
            if len(shown.base.buses) > MOST_IN_PLACE:
                caption += " The buses stand in order of voltage, and the band is their usual one."
            charts.append(_profile(shown, "vm_pu", "Voltage at each bus", caption))
    is_ranked = len(shown.base.branches) > MOST_IN_PLACE
    which = "the busiest branches" if is_ranked else "each branch"
    if any(run.outcome.branches["loading_percent"].notna().any() for run in speakers):
        caption = "The flow as a share of the branch’s rating. Above 100 % it is overloaded."
        charts.append(_profile(shown, "loading_percent", f"Loading of {which}", caption))
    elif len(speakers[0].outcome.branches):
        caption = "" if is_ranked else "A negative flow runs from the second bus to the first."
        charts.append(_profile(shown, "p_from_mw", f"Power through {which}", caption))
    return charts


def diagrams(comparison: Comparison, speakers: list[Run]) -> list[Chart]:
    """The baseline first, then as many as a browser draws quickly."""
    size = len(comparison.base.buses)
    ordered = sorted(speakers, key=lambda run: run.scenario_index != comparison.study.baseline)
    height_px = 400 if size <= 20 else 440 if size <= 40 else 640 if size <= 100 else 820
    most = MOST_BUSES_DRAWN // size
    if is_large(comparison.base):
        height_px, most = _OVERVIEW_HEIGHT_PX, _MOST_OVERVIEWS

    def drawn(run: Run, width_px: int) -> Figure:
        figure = diagram_figure(comparison, run, LIGHT, Frame(width_px, height_px), speakers)
        # Paper cannot scroll a legend, so it gets room for every entry.
        layout = figure["layout"]
        layout["margin"]["b"] += _MORE_LEGEND_PX
        layout["legend"]["maxheight"] = layout["margin"]["b"]
        return figure

    return [
        Chart(
            run.label,
            "",
            drawn(run, PAPER_WIDTH_PX),
            height_px + _MORE_LEGEND_PX,
            phone_figure=drawn(run, PHONE_WIDTH_PX),
        )
        for run in ordered[:most]
    ]


def convergence_chart(comparison: Comparison) -> Chart | None:
    """Every method on the baseline."""
    study = comparison.study
    baseline = study.scenarios[study.baseline]
    runs = [
        replace(run, label=run.method.label, scenario_index=0)
        for run in comparison.runs
        if run.scenario_index == study.baseline and not run.method.is_approximation
    ]
    if not any(run.outcome.iterations for run in runs):
        return None
    alone = study.changed(scenarios=[baseline], active=0, baseline=0)
    shown = Comparison(alone, comparison.base, tuple(runs))
    caption = f"The error left after each step, in “{baseline.name}”. It must reach the tolerance."
    return Chart("Convergence", caption, convergence_figure(shown, LIGHT), 220, _key(shown))


def _profile(shown: Comparison, column: str, title: str, caption: str) -> Chart:
    return _keyed(shown, title, caption, profile_figure(shown, QUANTITIES[column], LIGHT))


def _phase_charts(shown: Comparison, voltage_caption: str) -> list[Chart]:
    voltages = distance_figure(shown, QUANTITIES["vm_pu"], LIGHT)
    caption = "How unequal the three phases are at each bus. Above the limit, motors overheat."
    return [
        _keyed(shown, "Voltage of each phase", voltage_caption, voltages),
        _keyed(shown, "Voltage unbalance", caption, unbalance_figure(shown, LIGHT)),
    ]


def _keyed(shown: Comparison, title: str, caption: str, figure: Figure) -> Chart:
    figure["layout"]["showlegend"] = False  # the page's own key wraps long names
    return Chart(title, caption, figure, key=_key(shown))


def _key(shown: Comparison) -> list[tuple[str, str]]:
    return [(run.label, style.run_style(shown, run, LIGHT).colour) for run in shown.runs]


def _losses_chart(shown: Comparison) -> Chart:
    caption = "Power that turns to heat before it reaches a customer. Less is better."
    wide, narrow = (_loss_bars(shown, width_px) for width_px in (PAPER_WIDTH_PX, PHONE_WIDTH_PX))
    return Chart("Losses", caption, wide, 50 + 44 * len(shown.runs), phone_figure=narrow)


def _loss_bars(shown: Comparison, width_px: int) -> Figure:
    runs, units = shown.runs, shown.units
    losses = [run.outcome.loss_mw * units.scale("MW") for run in runs]
    rows = list(range(len(runs)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": losses,
        "y": rows,
        "width": 0.42,
        "marker": {"color": [colour for _, colour in _key(shown)]},
        "text": [units.power(run.outcome.loss_mw) for run in runs],
        "textposition": "outside",
        "textfont": {"color": LIGHT.text, "size": 12},
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    # Names stand above their bars, where a phone has room for them.
    above = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    above["font"] = {"color": LIGHT.text, "size": 12}
    names = [
        {"text": _bar_name(run, width_px // _LETTER_PX), "y": row - 0.2, **above}
        for row, run in enumerate(runs)
    ]
    layout = style.base_layout(
        LIGHT,
        "losses",
        xaxis=style.axis(LIGHT, units.heading("Losses", "MW"), showgrid=False, showline=True),
        yaxis={"visible": False, "fixedrange": True, "range": [len(runs) - 0.6, -0.75]},
        annotations=names,
        margin={"l": 6, "r": 72, "t": 4, "b": 38},
    )
    return {"data": [bars], "layout": layout}


def _bar_name(run: Run, most_letters: int) -> str:
    caveat = " (some load unserved)" if run.outcome.unserved_mw else ""
    room = most_letters - len(caveat)
    name = run.label if len(run.label) <= room else f"{run.label[: room - 1]}…"
    return style.escape(name) + caveat
