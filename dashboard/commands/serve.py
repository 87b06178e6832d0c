"""`gridlens` with no command: serve the dashboard."""

import errno
import gc
import ipaddress
import logging
import socket
import sys
import threading
import webbrowser
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from dashboard.commands.command import CommandError, ExitStatus
from dashboard.commands.console import show
from dashboard.logs import log_start, set_up_logging
from dashboard.settings import DEFAULT_PORT, Settings

logger = logging.getLogger(__name__)
_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_THREADS = 8
_LOAD_REST_AFTER_S = 0.3  # the first request has its own setting up to do
# Saving an edit gives way at every query, and would wait Python's usual 5 ms for each turn.
_THREAD_TURN_S = 0.0005


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="H",
        help="the address to listen on (default %(default)s: this machine only)",
    )
    parser.add_argument(
        "--port", type=_port, metavar="P", help=f"the port (default: PORT, or {DEFAULT_PORT})"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(arguments: Namespace) -> ExitStatus:
    settings = Settings.from_environment()
    set_up_logging(settings)
    port = settings.port if arguments.port is None else arguments.port
    # Listen first, so that a taken port is reported before the wait for compilation.
    with _listen(arguments.host, port) as listener:
        host, port = listener.getsockname()[:2]
        is_local = ipaddress.ip_address(host).is_loopback
        if not is_local and not settings.password:
            logger.warning(
                "anyone who can reach port %d can use GridLens: set GRIDLENS_PASSWORD", port
            )
        settings = replace(settings, port=port, loopback_name=arguments.host if is_local else "")
        url = _url(host, port) + settings.path_prefix
        _serve(listener, settings, url, not arguments.no_browser)
    return ExitStatus.OK


def _serve(listener: socket.socket, settings: Settings, url: str, opens_browser: bool) -> None:
    with _without_collecting():
        # Imported here, so that the other commands start without Dash.
        import waitress

        from dashboard.app import create_app
        from dashboard.services import kernels

        app = create_app(settings)
    if not kernels.are_compiled():
        kernels.warm_up()
    rest = threading.Timer(_LOAD_REST_AFTER_S, _load_rest)
    rest.daemon = True
    rest.start()
    sys.setswitchinterval(_THREAD_TURN_S)
    server = waitress.create_server(
        app.server,
        sockets=[listener],
        threads=_THREADS,
        clear_untrusted_proxy_headers=False,  # web/proxy.py decides which to trust
        max_request_body_size=app.server.config["MAX_CONTENT_LENGTH"],  # or it would store 1 GB
    )
    log_start(settings)
    show(f"GridLens is at {url} (Ctrl+C stops it)")
    if opens_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    server.run()


def _load_rest() -> None:
    """Kernels and cases load from disk while a browser loads the page."""
    from dashboard.services.cases import bundled_cases
    from dashboard.services.kernels import warm_up

    warm_up()
    bundled_cases()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Imports make a million objects that live for good. Searching them for garbage is waste."""
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():  # sockets would take it to mean every address
        raise CommandError("--host needs an address, such as 127.0.0.1")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise CommandError(
                f"port {port} is in use, perhaps by another GridLens. "
                "Choose another with --port or PORT."
            ) from None
        cause = getattr(error, "strerror", error)
        raise CommandError(f"cannot listen on {host}, port {port}: {cause}") from None


def _url(host: str, port: int) -> str:
    host = _LOOPBACK_FOR.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise ArgumentTypeError(f"must be a number up to 65535, not {text!r}")
    return int(text)
