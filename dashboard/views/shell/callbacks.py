"""Ties the header's controls to the study."""

from dash import Dash, Input

from dashboard.services import Services
from dashboard.views.channel import bind
from dashboard.views.shell import ids


def register(app: Dash, _: Services) -> None:
    bind(app, Input(ids.CASE, "value"), {"type": "pick_case"}, "case")
    bind(app, Input(ids.METHODS, "value"), {"type": "pick_methods"}, "methods")
    options = {
        "tolerance": Input(ids.TOLERANCE, "value"),
        "max_iterations": Input(ids.MAX_ITERATIONS, "value"),
        "start": Input(ids.START, "value"),
        "acceleration": Input(ids.ACCELERATION, "value"),
        "q_limits": Input(ids.Q_LIMITS, "checked"),
    }
    for name, control in options.items():
        bind(app, control, {"type": "set_option", "name": name}, f"options.{name}")
