"""What stands between a request and Dash: the proxy, the guards, the login and the plain pages."""

from dash import Dash

from dashboard import visitor
from dashboard.services import Services
from dashboard.web import callbacks, failures, guards, headers, login, proxy, routes


def register(app: Dash, services: Services) -> None:
    """Call it after the views. A request meets the checks in this order."""
    server, settings = app.server, services.settings
    proxy.register(server, settings)
    failures.register(server)
    guards.register(server, settings)
    login.register(server, services)
    callbacks.register(app)
    routes.register(server, services)
    visitor.register(server)
    headers.register(app)
