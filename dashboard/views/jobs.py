"""Moves slow callbacks to the background. A page has one job at a time, and one progress bar.

The browser's half is assets/jobs.js.
"""

import json
import re
import secrets
from collections.abc import Sequence
from typing import Any, NamedTuple

from dash import Dash, Input, Output, dcc, html, no_update, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from dashboard import limits, visitor
from dashboard.services import Services
from dashboard.services.deadline import Deadline, TooSlowError
from dashboard.services.jobs import JobManager, Work, job_manager
from dashboard.services.jobs.board import JobError, Stop
from dashboard.views.ids import TAB
from dashboard.views.widgets import attributes

_WANTED, _STARTED, _FINISHED = "job-wanted", "job-started", "job-finished"
_BAR, _WORDS, _STOP = "job-bar", "job-words", "job-stop"
_POLL_MS = 300


class _Registered(NamedTuple):
    work: Work
    places: list[str]  # of its values, each as "id.property"


def layout() -> Component:
    return html.Div(
        [
            html.Span(id=_WORDS, className="job-running", role="status"),
            html.Progress(
                id=_BAR, max=100, className="job-running", **attributes(aria_label="Progress")
            ),
            html.Button("Cancel", id="job-cancel", className="job-running"),
            html.Span(id="job-reason", className="job-stopped", role="alert"),
            html.Button("Run again", id="job-again", className="job-stopped"),
            *(dcc.Store(store) for store in (_WANTED, _STARTED, _FINISHED, _STOP)),
        ],
        className="job",
    )


def register(app: Dash, services: Services) -> None:
    works = _works(app)
    manager = job_manager(services.settings, lambda sent: (_checked(sent, works), visitor.owner()))
    app.server.extensions["gridlens_job_manager"] = manager

    @app.callback(
        Output(_FINISHED, "data"),
        Input(_STARTED, "data"),
        background=True,
        manager=manager,
        interval=_POLL_MS,
        progress=[Output(_BAR, "value"), Output(_WORDS, "children"), Output(_BAR, "data-at")],
        progress_default=[0, "Starting…", 0],
        cancel=[Input(_STOP, "data")],
        prevent_initial_call=True,
    )
    def run(_report: Any, job: dict[str, Any]) -> dict[str, Any]:
        return manager.perform(works[job["work"]].work, job)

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
    The job returns the outputs themselves, because a worker's cache is not the web server's.
    """
    name = f"{show.__module__}.{show.__name__}"
    _works(app)[name] = _Registered(show, list(map(str, inputs)))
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
        try:
            shown = show(services, Deadline(patience_s), *values)
        except TooSlowError:
            job = {"id": secrets.token_hex(8), "work": name, "values": values, "targets": targets}
            set_props(_WANTED, {"data": job})
            return [no_update] * len(targets)
        except PreventUpdate:
            return [no_update] * len(targets)
        return shown


def manager_of(app: Dash) -> JobManager:
    return app.server.extensions["gridlens_job_manager"]


def job_values(app: Dash, place: str, sent: Any) -> list[tuple[str, Any]]:
    """If `sent` starts a job, the values in it, each with its own place."""
    match sent:
        case {"work": str(name), "values": list(values)} if place == f"{_STARTED}.data":
            if registered := _works(app).get(name):
                return list(zip(registered.places, values, strict=False))
    return []


def _works(app: Dash) -> dict[str, _Registered]:
    return app.server.extensions.setdefault("gridlens_jobs", {})


def _checked(sent: Any, works: dict[str, _Registered]) -> dict[str, Any]:
    """web/callbacks.py and the work validate each value, as they do in a request."""
    match sent:
        case {"id": str(job_id), "work": str(name), "values": list(values)} if (
            re.fullmatch(r"[0-9a-f]{1,32}", job_id)
            and name in works
            and len(values) == len(works[name].places)
        ):
            if len(json.dumps(values)) > limits.MAX_JOB_BYTES:
                raise JobError(Stop.LARGE)
            return {"id": job_id, "work": name, "values": values}
    raise JobError(Stop.INVALID)
