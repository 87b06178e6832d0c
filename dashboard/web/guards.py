"""Refuses the requests that another site makes a visitor's browser send."""

import ipaddress
import re

from flask import Flask, abort, request

from dashboard.settings import Settings


def register(server: Flask, settings: Settings) -> None:
    @server.before_request
    def refuse_other_sites() -> None:
        if settings.loopback_name and not settings.proxies and _is_foreign(settings.loopback_name):
            abort(
                400,
                "This GridLens answers only to localhost. "
                "To serve it through a proxy or a tunnel, set GRIDLENS_PROXIES=1.",
            )
        if request.method not in ("GET", "HEAD", "OPTIONS") and _is_cross_site():
            abort(
                403,
                "This request came from another site. "
                "If GridLens is behind a proxy, the proxy must pass the Host header on.",
            )


def _is_foreign(own_name: str) -> bool:
    """A site can point its own name at 127.0.0.1, and then read the answers. A number is safe."""
    name = re.sub(r":\d*$", "", request.headers.get("Host", "localhost")).lower()
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return name != own_name.lower() and name.rpartition(".")[2] != "localhost"
    return False


def _is_cross_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):  # sent only over HTTPS and to localhost
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")  # a browser sends it with every post
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()
