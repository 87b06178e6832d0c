"""Gives a failed request words, and logs the failed and the slow ones."""

import logging
from time import monotonic

from dash.exceptions import DependencyException
from flask import Flask, Response, g, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, NotFound

from dashboard.services.database import StorageError
from dashboard.web.pages import page

logger = logging.getLogger(__name__)
SLOW_S = 5


def register(server: Flask) -> None:
    @server.before_request
    def start_clock() -> None:
        g.started_s = monotonic()

    @server.after_request
    def note_if_slow(response: Response) -> Response:
        if "started_s" in g and (taken_s := monotonic() - g.started_s) >= SLOW_S:
            logger.warning("%s took %.1f s", _described(), taken_s)
        return response

    @server.errorhandler(Exception)
    def explain(error: Exception) -> Response:
        if isinstance(error, DependencyException | FileNotFoundError) and _is_for_a_bundle():
            error = NotFound()
        if isinstance(error, HTTPException):
            response = page(error.code or 500, error.name, error.description or "")
            if isinstance(error, MethodNotAllowed):
                response.allow.update(error.valid_methods or ())
            return response
        if isinstance(error, StorageError):
            return page(503, "Please try again in a moment", str(error))
        logger.error("%s failed", _described(), exc_info=error)
        return page(500, "Something went wrong", "The server could not answer. Please try again.")


def _is_for_a_bundle() -> bool:
    return request.path.startswith("/_dash-component-suites/")


def _described() -> str:
    """By its route, because its path may hold a link's token."""
    return f"{request.method} {request.url_rule} {g.get('callback', '')}".rstrip()
