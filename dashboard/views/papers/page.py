"""A row of publications, and the review of the chosen one."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from dashboard.figures.style import theme_named
from dashboard.papers.printed import load_paper
from dashboard.services import Services
from dashboard.views.ids import THEME
from dashboard.views.jobs import register_job
from dashboard.views.papers.cards import review_cards
from dashboard.views.widgets import switch
from engine.progress import Progress

PAPERS = ("shakil", "thakor", "sharma", "hemasree", "singh")
_CHOICE, _REVIEW = "paper", "paper-review"


def layout() -> Component:
    choice = switch(_CHOICE, "Publication", {key: key.capitalize() for key in PAPERS})
    hint = html.Span("The published work that GridLens implements, solved here.", className="muted")
    return html.Div(
        [
            html.Div([choice, hint], className="row compare-views"),
            html.Div(id=_REVIEW, className="stack"),
        ],
        className="stack papers",
    )


def register(app: Dash, services: Services) -> None:
    inputs = [Input(_CHOICE, "value"), Input(THEME, "data")]
    register_job(app, services, show, [Output(_REVIEW, "children")], inputs, patience_s=1)


def show(services: Services, progress: Progress, key: str, scheme: str) -> list[Any]:
    review = services.papers.review(key, progress)
    return [review_cards(load_paper(key), review, theme_named(scheme))]
