"""Restores what a reverse proxy changes: the client's address, the scheme, the host, the path."""

from collections.abc import Iterable
from typing import Any

from werkzeug.middleware.proxy_fix import ProxyFix

from dashboard.settings import Settings


def register(server: Any, settings: Settings) -> None:
    application, prefix = server.wsgi_app, settings.path_prefix
    if settings.proxies:
        # Each proxy adds to the list of addresses, but replaces the scheme and the host.
        application = ProxyFix(application, x_for=settings.proxies, x_proto=1, x_host=1)

    def mounted(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        """Routes are always at the root, whether or not the proxy took the prefix off."""
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
        environ.update(SCRIPT_NAME=prefix, PATH_INFO=path or "/")
        body: Iterable[bytes] = application(environ, start_response)
        return body

    server.wsgi_app = mounted
