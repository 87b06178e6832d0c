"""The one way in which a study changes: the browser sends actions, the server applies them.

The browser's half is assets/channel.js.
"""

import json
from typing import Any

from dash import Dash, Input, Output, dcc, set_props
from dash.development.base_component import Component
from pydantic import Field

from dashboard.services import Services
from dashboard.study.actions import Context, apply_actions
from dashboard.study.model import Model, Study
from dashboard.views import ids

MAX_PENDING_ACTIONS = 200


class Request(Model):
    study: Study
    actions: list[dict[str, Any]] = Field(max_length=MAX_PENDING_ACTIONS)
    serial: int


def stores(study: Study) -> list[Component]:
    return [
        dcc.Store(ids.STUDY, data=study.to_data()),
        dcc.Store(ids.REQUEST),
        dcc.Store(ids.REPLY),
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
    source: str = ids.STUDY,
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
    @app.callback(Output(ids.REPLY, "data"), Input(ids.REQUEST, "data"), prevent_initial_call=True)
    def apply(data: dict[str, Any]) -> dict[str, Any]:
        request, context = Request.parse(data), Context(services.cases.base)
        study = apply_actions(request.study, request.actions, context)
        if context.errors:
            notify("\n".join(context.errors))
        refusals = [refusal._asdict() for refusal in context.refusals]
        return {"study": study.to_data(), "serial": request.serial, "refusals": refusals}

    app.clientside_callback(
        "reply => gridlens.receive(reply)",
        Output(ids.STUDY, "data"),
        Input(ids.REPLY, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback("study => gridlens.adopt(study)", Input(ids.STUDY, "data"))
