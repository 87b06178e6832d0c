"""Small pages that need nothing else from the server."""

from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from flask import Response, request
from jinja2 import Environment, Template


def page(status: int, heading: str, message: str, **form: Any) -> Response:
    """The page, or only its message for a script that asks for plain text."""
    if request.accept_mimetypes.best == "text/plain":
        return Response(form.get("fault") or message, status, mimetype="text/plain")
    return Response(_template().render(heading=heading, message=message, **form), status)


@cache
def _template() -> Template:
    package = files("dashboard")
    logo = quote(package.joinpath("assets/logo.svg").read_text("utf-8"))
    source = package.joinpath("web/page.html").read_text("utf-8")
    return Environment(autoescape=True).from_string(source, {"logo": f"data:image/svg+xml,{logo}"})
