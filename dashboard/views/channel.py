"""The one way in which a study changes: the browser sends actions, the server applies them.

The browser's half is assets/channel.js.
"""

import json
from typing import Any

from dash import Dash, Input, Output, State, dcc, set_props
from dash.development.base_component import Component

from dashboard import visitor
from dashboard.services import Services
from dashboard.services.session import Request, answer
from dashboard.study.model import Study
from dashboard.views import ids
from dashboard.views.files.panels import show_failed_upload

_PAGE_LOADED = "page-loaded"


def stores(study: Study) -> list[Component]:
    return [
        dcc.Store(ids.STUDY, data=study.to_data()),
        dcc.Store(ids.OUTLINE, data=study.to_data()),
        dcc.Store(ids.DRAFT),
        dcc.Store(ids.REFUSED),
        dcc.Store(ids.REQUEST),
        dcc.Store(ids.REPLY),
        dcc.Store(_PAGE_LOADED),
    ]


def notify(message: str, colour: str = "red") -> None:
    """Show a passing message, from inside any callback."""
    notice = {
        "action": "show",
        "id": message,
        "message": message,
        "color": colour,
        "autoClose": 9000,
    }
    set_props(ids.NOTICES, {"sendNotifications": [notice]})


def bind(
    app: Dash,
    control: Input,
    action: dict[str, Any],
    path: str,
    source: str = ids.OUTLINE,
) -> None:
    """Keep a control showing the value at `path` in a store, and send `action` when it changes."""
    binding = json.dumps({"action": action, "path": path.split("."), "id": control.component_id})
    app.clientside_callback(
        f"(value, data) => gridlens.syncControl({binding}, value, data)",
        Output(control.component_id, control.component_property),
        control,
        Input(source, "data"),
    )


def register(app: Dash, services: Services) -> None:
    # Dash holds every view back until this first request, for the page's address, is answered.
    app.clientside_callback(
        "(_, study) => gridlens.firstRequest(study)",
        Output(ids.REQUEST, "data"),
        Input(_PAGE_LOADED, "data"),
        State(ids.STUDY, "data"),
    )

    @app.callback(Output(ids.REPLY, "data"), Input(ids.REQUEST, "data"))
    def apply(data: dict[str, Any]) -> dict[str, Any]:
        request = Request.parse(data)
        result = answer(request, services.cases, services.library(visitor.owner()))
        context = result.context
        if context.errors:
            notify("\n".join(context.errors))
        elif context.confirmation:
            notify(context.confirmation, "green")
        if context.failed_upload:
            show_failed_upload(*context.failed_upload)
        return {
            "study": result.study.to_data(),
            "serial": result.serial,
            "path": context.path,
            "unsaved": [entry.to_data() for entry in result.unsaved.values()],
            "problem": result.problem,
            "errors": context.errors,
            "refusals": [refusal._asdict() for refusal in context.refusals],
        }

    app.clientside_callback(
        "reply => gridlens.receive(reply)",
        *(Output(store, "data") for store in (ids.STUDY, ids.OUTLINE, ids.REFUSED)),
        Input(ids.REPLY, "data"),
    )
