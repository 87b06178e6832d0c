"""Tells visitors apart, by a random cookie. The database holds only its hash."""

import hashlib
import secrets
from typing import Any

from flask import Flask, Response, g, request

_COOKIE = "gridlens_visitor"
_LIFETIME_S = 400 * 24 * 3600  # the most that browsers allow; each page load renews it


def owner() -> str:
    """Whose request this is."""
    return hashlib.sha256(_token().encode()).hexdigest()


def cookie_options() -> dict[str, Any]:
    """For every cookie. Lax, so that a link in an e-mail opens as the same visitor."""
    path = request.script_root or "/"
    return {"path": path, "secure": request.is_secure, "httponly": True, "samesite": "Lax"}


def register(server: Flask) -> None:
    @server.after_request
    def remember(response: Response) -> Response:
        # Not on an error: another site's post comes without the cookie, and would replace it.
        is_page = response.mimetype == "text/html" and response.status_code == 200
        if (is_page and request.endpoint not in ("report", "login")) or "visitor_token" in g:
            response.set_cookie(_COOKIE, _token(), _LIFETIME_S, **cookie_options())
        return response


def _token() -> str:
    token: str = request.cookies.get(_COOKIE) or g.setdefault(
        "visitor_token", secrets.token_urlsafe(32)
    )
    return token
