"""Moves slow callbacks to the background. A page has one job at a time, and one progress bar.

The browser's half is assets/jobs.js.
"""

import secrets
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any

from dash import Dash, Input, Output, dcc, html, no_update, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from dashboard.services import Services
from dashboard.services.jobs import Work, job_manager, run_job
from dashboard.views.ids import TAB
from dashboard.views.widgets import attributes

_WANTED, _STARTED, _FINISHED = "job-wanted", "job-started", "job-finished"
_BAR, _WORDS, _STOP = "job-bar", "job-words", "job-stop"
_POLL_MS = 300


class _TooSlowError(Exception):
    pass


def layout() -> Component:
    return html.Div(
        [
            html.Span(id=_WORDS, className="job-running", role="status"),
            html.Progress(
                id=_BAR, max=100, className="job-running", **attributes(aria_label="Progress")
            ),
            html.Button("Cancel", id="job-cancel", className="job-running"),
            html.Span("Stopped. What is shown below is out of date.", className="job-stopped"),
            html.Button("Run again", id="job-again", className="job-stopped"),
            *(dcc.Store(store) for store in (_WANTED, _STARTED, _FINISHED, _STOP)),
        ],
        className="job",
    )


def register(app: Dash, services: Services) -> None:
    works, settings = _works(app), services.settings

    @app.callback(
        Output(_FINISHED, "data"),
        Input(_STARTED, "data"),
        background=True,
        manager=job_manager(settings),
        interval=_POLL_MS,
        progress=[Output(_BAR, "value"), Output(_WORDS, "children")],
        progress_default=[0, "Starting…"],
        cancel=[Input(_STOP, "data")],
        prevent_initial_call=True,
    )
    def run(report: Callable[[list[Any]], None], job: dict[str, Any]) -> dict[str, Any]:
        return {"id": job["id"], **run_job(settings, works[job["work"]], job["values"], report)}

    app.clientside_callback("() => { gridlens.job.drop(); }", Input(TAB, "value"))
    for name, store in (("want", _WANTED), ("finish", _FINISHED)):
        app.clientside_callback(
            f"data => gridlens.job.{name}(data)", Input(store, "data"), prevent_initial_call=True
        )


def register_job(
    app: Dash,
    services: Services,
    show: Work,
    outputs: Sequence[Output],
    inputs: Sequence[Any],
    patience_s: float = 0.0,
) -> None:
    """Run `show(services, progress, *values)`, a module-level function, when the inputs change.

    It runs in the request. If it reports progress after `patience_s`, it starts again as a job.
    """
    name = f"{show.__module__}.{show.__name__}"
    _works(app)[name] = show
    targets = [[output.component_id, output.component_property] for output in outputs]

    triggers = [part for part in inputs if isinstance(part, Input)]
    # It has an output only so that, like the view's own callback, it is skipped when off the page.
    app.clientside_callback(
        f"() => {{ gridlens.job.drop({name!r}); return dash_clientside.no_update; }}",
        Output(outputs[0].component_id, outputs[0].component_property, allow_duplicate=True),
        *triggers,
        prevent_initial_call=True,
    )

    @app.callback(list(outputs), list(inputs))
    def attempt(*values: Any) -> list[Any]:
        deadline = monotonic() + patience_s

        def progress(_fraction: float, _words: str) -> None:
            if monotonic() >= deadline:
                raise _TooSlowError

        try:
            shown = show(services, progress, *values)
        except _TooSlowError:
            job = {"id": secrets.token_hex(8), "work": name, "values": values, "targets": targets}
            set_props(_WANTED, {"data": job})
            return [no_update] * len(targets)
        except PreventUpdate:
            return [no_update] * len(targets)
        return shown


def _works(app: Dash) -> dict[str, Work]:
    works: dict[str, Work] = app.server.extensions.setdefault("gridlens_jobs", {})
    return works
