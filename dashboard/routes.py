"""The plain web pages, beside Dash's own routes."""

from dash import Dash
from flask import Response

from dashboard.exports.report import report_html
from dashboard.services import Services
from dashboard.services.database import StorageError
from engine import CaseError


def register(app: Dash, services: Services) -> None:
    @app.server.get(f"{app.config.routes_pathname_prefix}report/<token>")
    def report(token: str) -> Response:
        try:
            comparison = services.solver.compare(services.library("").snapshot(token))
        except CaseError as error:
            return Response(str(error), 404, mimetype="text/plain")
        except StorageError as error:
            return Response(str(error), 503, mimetype="text/plain")
        return Response(report_html(comparison), headers={"X-Robots-Tag": "noindex"})
