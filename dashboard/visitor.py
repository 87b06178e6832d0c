"""Tells visitors apart, by a random cookie. The database holds only its hash."""

import hashlib
import secrets

from flask import Flask, Response, g, request

_COOKIE = "gridlens_visitor"
_LIFETIME_S = 400 * 24 * 3600  # the most that browsers allow; each page load renews it


def owner() -> str:
    """Whose request this is."""
    return hashlib.sha256(_token().encode()).hexdigest()


def register(server: Flask) -> None:
    @server.after_request
    def remember(response: Response) -> Response:
        if response.mimetype == "text/html" or "visitor_token" in g:
            response.set_cookie(
                _COOKIE,
                _token(),
                _LIFETIME_S,
                secure=request.is_secure,
                httponly=True,
                samesite="Lax",
            )
        return response


def _token() -> str:
    token: str = request.cookies.get(_COOKIE) or g.setdefault(
        "visitor_token", secrets.token_urlsafe(32)
    )
    return token
