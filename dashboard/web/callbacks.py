"""Checks a callback's request, which Dash would take on trust."""

import logging
from functools import cache
from typing import Any, NoReturn

from dash import Dash
from flask import abort, g, request
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dashboard.views.inputs import is_acceptable
from dashboard.views.jobs import job_values

logger = logging.getLogger(__name__)


class _Place(BaseModel):
    model_config = ConfigDict(strict=True)

    id: str
    property: str
    value: Any = None

    def __str__(self) -> str:
        return f"{self.id}.{self.property}"


class _Call(BaseModel):
    model_config = ConfigDict(strict=True)

    output: str
    outputs: list[_Place] | _Place = []
    inputs: list[_Place]
    state: list[_Place] = []
    changed: list[str] = Field([], alias="changedPropIds", max_length=100)
    # Dash would act on these before it looks at anything else.
    downlink: None = Field(None, alias="streamDownlink")
    cancel: None = Field(None, alias="streamCancel")


def register(app: Dash) -> None:
    @cache
    def filled_places() -> frozenset[str]:
        return frozenset(place for key in app.callback_map for place in _places_in(key))

    @app.server.before_request
    def check() -> None:
        if request.endpoint != "/_dash-update-component" or request.method != "POST":
            return
        call = _read_call()
        callback = app.callback_map.get(call.output, {})
        if "callback" not in callback or not _is_shaped_for(call, callback):
            _refuse("The server has no such callback. It may have been updated.")
        g.callback = call.output.strip(".").partition("...")[0]
        given = [(str(place), place.value) for place in (*call.inputs, *call.state)]
        given += [inner for place, value in given for inner in job_values(app, place, value)]
        for place, value in given:
            if not is_acceptable(place, value, filled_places()):
                _refuse(f"The server cannot use the value of {place}.")


def _read_call() -> _Call:
    if request.content_encoding:  # Dash would unpack it, to any size
        abort(415, "The request must not be compressed.")
    try:
        return _Call.model_validate(request.get_json())
    except (ValidationError, RecursionError):
        _refuse("The request is not a call of a callback.")


def _is_shaped_for(call: _Call, callback: dict[str, Any]) -> bool:
    for part, given in (("inputs", call.inputs), ("state", call.state)):
        if list(map(str, given)) != [f"{each['id']}.{each['property']}" for each in callback[part]]:
            return False
    if callback.get("no_output"):
        return True
    if isinstance(call.outputs, list):
        return call.output.startswith("..") and [*map(str, call.outputs)] == _places_in(call.output)
    return str(call.outputs) == call.output


def _places_in(output: str) -> list[str]:
    return output.strip(".").split("...")


def _refuse(reason: str) -> NoReturn:
    logger.warning("refused a request: %s", reason)
    abort(400, f"{reason} Reload the page.")
