"""From the study to what the Network tab shows. The browser's half is assets/network.js."""

from typing import Any

from dash import Dash, Input, Output, State, html, no_update
from dash.exceptions import PreventUpdate
from pydantic import Field

from dashboard.diagram.layout import is_large
from dashboard.figures.diagram import Frame, diagram_figure, difference_diagram_figure
from dashboard.figures.style import Figure, Theme, empty_figure, theme_named
from dashboard.runs import Comparison, Run
from dashboard.services import Services
from dashboard.study.model import Model, Study
from dashboard.views.ids import STUDY, TAB, THEME
from dashboard.views.network import ids
from dashboard.views.network.details import (
    active_run,
    details,
    find_row,
    place_words,
    search_choices,
)
from dashboard.views.network.page import DEPTHS, USUAL_DEPTH
from dashboard.views.network.spots import trouble_spots
from dashboard.views.search import offered
from engine import CaseError
from engine.model.feeder_elements import PHASES

Data = dict[str, Any]
# A large feeder takes the whole window, so that its buses have room for their names.
_MANY_BUSES, _TALL = 100, {"--diagram-height": "clamp(700px, 100vh - 180px, 1000px)"}
_STUDY = Input(STUDY, "data")
_SELECTED = Input(ids.SELECTED, "data")


class Panel(Model):
    """A Frame, as the browser measured it."""

    width: float = Field(ge=200, le=20_000)
    height: float = Field(ge=300, le=20_000)
    zoom: float = Field(gt=0, le=1e4)
    x: float
    y: float
    focus: str | None = None

    def frame(self, depth: str = USUAL_DEPTH) -> Frame:
        near = self.focus, int(depth if depth in DEPTHS else USUAL_DEPTH)
        return Frame(self.width, self.height, self.zoom, complex(self.x, self.y), *near)


def register(app: Dash, services: Services) -> None:
    for register_part in (_pickers, _search, _diagrams, _details):
        register_part(app, services)
    app.clientside_callback(
        "mode => [mode, mode === 'one']",
        Output(ids.PANELS, "className"),
        Output(ids.REFERENCE_CONTROL, "hidden"),
        Input(ids.MODE, "value"),
    )
    handlers = {
        "watch": [_STUDY, Input(TAB, "value")],
        "fit": [Input(ids.FIT, "n_clicks")],
        "leave": [Input(ids.OVERVIEW, "n_clicks")],
        "find": [Input(ids.SEARCH, "value")],
        "reveal": [Input(ids.ROW, "data")],
        "pick": [Input(diagram, "clickData") for diagram in ids.DIAGRAMS],
        "follow": [Input(diagram, "relayoutData") for diagram in ids.DIAGRAMS],
    }
    for name, inputs in handlers.items():
        app.clientside_callback(f"(...values) => gridlens.network.{name}(...values)", *inputs)


def _compare(services: Services, data: Data) -> Comparison:
    return services.solver.compare(Study.parse(data))


def _runs(comparison: Comparison) -> dict[str, Run]:
    return {f"{run.scenario_index} {run.method.key}": run for run in comparison.runs}


def choose_runs(
    comparison: Comparison, keys: list[str | None], previous: list[int] | None
) -> tuple[str, str]:
    """The user's picks, until another scenario is edited or made the baseline."""
    study, runs, (key, reference) = comparison.study, _runs(comparison), keys
    has_moved = previous != [study.active, study.baseline]
    method = runs[key].method.key if key in runs else study.methods[0]
    if has_moved or key is None or key not in runs:
        key = f"{study.active} {method}"
    if has_moved or reference is None or reference not in runs or reference == key:
        reference = min(
            runs,
            key=lambda other: (
                other == key,
                runs[other].method.key != method,
                runs[other].scenario_index != study.baseline,
            ),
        )
    return key, reference


def _pickers(app: Dash, services: Services) -> None:
    pickers = (ids.RUN, ids.REFERENCE)

    @app.callback(
        [Output(picker, part) for part in ("data", "value") for picker in pickers],
        Output(ids.CHOICES, "data"),
        Output(ids.PHASE_CONTROL, "hidden"),
        Output(ids.PANELS, "style"),
        Output(ids.WALK, "hidden"),
        _STUDY,
        State(ids.CHOICES, "data"),
        *(State(picker, "value") for picker in pickers),
    )
    def show(data: Data, previous: list[int] | None, *keys: str | None) -> list[Any]:
        try:
            comparison = _compare(services, data)
        except CaseError:
            return [[], [], None, None, None, True, None, True]
        labels = [{"value": key, "label": run.label} for key, run in _runs(comparison).items()]
        chosen = choose_runs(comparison, list(keys), previous)
        followed = [comparison.study.active, comparison.study.baseline]
        is_balanced = not comparison.is_three_phase
        is_whole = not is_large(comparison.base)
        is_tall = is_whole and not is_balanced and len(comparison.base.buses) > _MANY_BUSES
        return [
            labels,
            labels,
            *chosen,
            followed,
            is_balanced,
            _TALL if is_tall else None,
            is_whole,
        ]


def _search(app: Dash, services: Services) -> None:
    @app.callback(
        Output(ids.SEARCH, "data"),
        _STUDY,
        Input(ids.SEARCH, "searchValue"),
        State(ids.SEARCH, "value"),
    )
    def offer(data: Data, typed: str | None, chosen: str | None) -> list[dict[str, str]]:
        try:
            return offered(search_choices(_compare(services, data)), typed, [chosen or ""])
        except CaseError:
            return []


def _diagrams(app: Dash, services: Services) -> None:
    @app.callback(
        [Output(diagram, "figure") for diagram in ids.DIAGRAMS],
        [Output(caption, "children") for caption in ids.CAPTIONS],
        Output(ids.PLACE, "children"),
        Output(ids.NEAR_CONTROL, "hidden"),
        _STUDY,
        Input(THEME, "data"),
        Input(ids.FRAME, "data"),
        _SELECTED,
        Input(ids.DEPTH, "value"),
        *(Input(control, "value") for control in (ids.MODE, ids.PHASE, ids.RUN, ids.REFERENCE)),
    )
    def show(
        data: Data,
        scheme: str,
        panel: Data,
        selected: str | None,
        depth: str,
        mode: str,
        choice: str,
        *keys: str,
    ) -> list[Any]:
        theme = theme_named(scheme)
        if not panel:
            raise PreventUpdate
        try:
            comparison, frame = _compare(services, data), Panel.parse(panel).frame(depth)
        except CaseError:
            return [*[empty_figure(theme, "Nothing was solved.")] * 2, None, None, None, True]
        run, reference = (_runs(comparison).get(key, comparison.runs[0]) for key in keys)
        phase = choice if comparison.is_three_phase and choice in tuple(PHASES) else None
        figures = _figures(comparison, mode, (run, reference), theme, frame, selected, phase)
        caption = f"{run.label} minus {reference.label}" if mode == "difference" else run.label
        words, is_near = place_words(comparison, frame.focus)
        return [*[*figures, no_update][:2], caption, reference.label, words, not is_near]


def _figures(
    comparison: Comparison,
    mode: str,
    runs: tuple[Run, Run],
    theme: Theme,
    frame: Frame,
    selected: str | None,
    phase: str | None,
) -> list[Figure]:
    if mode == "difference":
        return [difference_diagram_figure(comparison, *runs, theme, frame, selected, phase)]
    if mode == "pair":
        return [
            diagram_figure(comparison, run, theme, frame, runs, selected, phase) for run in runs
        ]
    return [diagram_figure(comparison, runs[0], theme, frame, selected=selected, phase=phase)]


def _details(app: Dash, services: Services) -> None:
    @app.callback(Output(ids.DETAILS, "children"), Output(ids.ROW, "data"), _STUDY, _SELECTED)
    def show(data: Data, selected: str | None) -> list[Any]:
        try:
            comparison = _compare(services, data)
        except CaseError as error:
            return [html.P(f"This study cannot be solved. {error}", className="bad"), None]
        return [details(comparison, selected), find_row(active_run(comparison), selected)]

    @app.callback(Output(ids.SPOTS, "children"), _STUDY, Input(ids.RUN, "value"))
    def point_out(data: Data, key: str) -> list[Any]:
        try:
            comparison = _compare(services, data)
        except CaseError:
            return []
        run = _runs(comparison).get(key)
        return trouble_spots(run) if run and is_large(comparison.base) else []
