"""Builds the Dash application."""

import logging
from pathlib import Path

import dash
from dash import Dash
from flask import Flask

from dashboard import web
from dashboard.services import Services
from dashboard.services.database import StorageError
from dashboard.services.durability import storage_warnings
from dashboard.settings import Settings
from dashboard.study.model import Study
from dashboard.views import page
from dashboard.views.channel import notify
from engine import CaseError
from engine.formats.limits import MAX_FILE_BYTES

logger = logging.getLogger(__name__)

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="LOGO">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app(settings: Settings) -> Dash:
    # Mantine needs React 19, and Dash has no public way to ask for it.
    dash._dash_renderer._set_react_version("19.2.4")
    # Dash would inspect every loaded module to find the name that it is given just below.
    vars(dash.dash)["get_caller_name"] = lambda: __name__
    services = Services(settings)
    for warning in storage_warnings(settings):
        logger.warning(warning)
    app = Dash(
        __name__,
        server=False,
        add_log_handler=False,
        title="GridLens",
        update_title=None,
        assets_folder=str(Path(__file__).parent / "assets"),
        compress=True,
        health_endpoint="healthz",
        shared_storage=None,
        suppress_callback_exceptions=True,  # only the open view is on the page
        on_error=_explain,
    )
    app.init_app(
        Flask(__name__, static_folder=None),
        url_base_pathname=None,
        routes_pathname_prefix="/",  # web/proxy.py takes the prefix off
        requests_pathname_prefix=f"{settings.path_prefix}/",
    )
    app.server.secret_key = settings.secret_key or None  # Dash signs the handles of jobs with it
    # An upload grows by a third in Base64, and travels with the study.
    app.server.config["MAX_CONTENT_LENGTH"] = 2 * MAX_FILE_BYTES
    app.index_string = _INDEX.replace("LOGO", app.get_asset_url("logo.svg"))
    app.layout = page.layout(Study(), services)
    page.register(app, services)
    web.register(app, services)
    return app


def _explain(error: Exception) -> None:
    """Whatever goes wrong in a callback, the visitor gets words and keeps the page."""
    if isinstance(error, CaseError | StorageError):
        notify(str(error))
    else:
        logger.error("a callback failed", exc_info=error)
        notify("Something went wrong on the server. Your study is as it was.")
