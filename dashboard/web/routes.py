"""The public report, beside Dash's own routes."""

from flask import Flask, Response

from dashboard.exports.report import report_html, report_policy
from dashboard.services import Services
from dashboard.services.deadline import LimitError
from dashboard.web.pages import page
from engine import CaseError


def register(server: Flask, services: Services) -> None:
    @server.get("/report/<token>")
    def report(token: str) -> Response:
        try:
            comparison = services.solver.compare(services.library("").snapshot(token))
        except LimitError as error:
            return page(503, "This report takes too long to make", str(error))
        except CaseError as error:
            return page(404, "This report is not available", str(error))
        policy = {"Content-Security-Policy": report_policy()}
        return Response(report_html(comparison), headers=policy)
