"""Puts everything but a few public routes behind the password.

assets/access.js is the browser's half, for a session that ends while the page is open.
"""

import hashlib
import hmac
import ipaddress
import logging
import re
import secrets
import unicodedata
from urllib.parse import quote, urlencode

from flask import Flask, Response, redirect, request
from itsdangerous import BadData, TimestampSigner
from werkzeug import Response as BaseResponse

from dashboard.services import Services, logins
from dashboard.services.database import StorageError
from dashboard.visitor import cookie_options
from dashboard.web.headers import DASHBOARD_RULES
from dashboard.web.pages import page

logger = logging.getLogger(__name__)
PUBLIC_RULES = ("/healthz", "/report/<token>", "/login")
SESSION_S = 30 * 24 * 3600
_COOKIE = "gridlens_session"
_MOST_FORM_BYTES = 16_384
_STRETCH_ROUNDS = 100_000
_OWN_PATH = re.compile(r"(/[\w~%-][\w.~%-]*)*/?", re.ASCII)


def register(server: Flask, services: Services) -> None:
    settings, database = services.settings, services.database
    if not settings.password:
        server.add_url_rule("/login", "login", lambda: redirect(_destination()))
        return
    key = _as_bytes(settings.secret_key or logins.generated_key(database))
    password = _as_bytes(settings.password)
    # With the password in the signing key, a new password ends every session.
    signer = TimestampSigner(
        hashlib.pbkdf2_hmac("sha256", password, key, _STRETCH_ROUNDS), digest_method=hashlib.sha256
    )

    def is_signed_in() -> bool:
        try:
            signer.unsign(request.cookies.get(_COOKIE, ""), max_age=SESSION_S)
        except BadData:
            return False
        return True

    def is_right(guess: str) -> bool:
        """Digests are compared, so that the time does not tell the password's length either."""
        digests = (hmac.digest(key, text, "sha256") for text in (_as_bytes(guess), password))
        return hmac.compare_digest(*digests)

    @server.before_request
    def require_login() -> BaseResponse | None:
        rule = str(request.url_rule)
        if rule in PUBLIC_RULES or is_signed_in():
            return None
        if rule in DASHBOARD_RULES and request.method in ("GET", "HEAD"):
            asked = urlencode({"next": request.script_root + quote(request.path)}, safe="/")
            return redirect(f"{request.script_root}/login?{asked}")
        return _form(401)

    @server.route("/login", methods=["GET", "POST"])
    def login() -> BaseResponse:
        if request.method != "POST":
            return redirect(_destination()) if is_signed_in() else _form(200)
        request.max_content_length = _MOST_FORM_BYTES
        guess, address = request.form.get("password", ""), _client_address()
        try:
            logins.count_attempt(database, address)
            if not is_right(guess):
                logger.warning("a failed login from %s", address)
                return _form(401, "That is not the password.")
            logins.forgive_attempt(database, address)
        except logins.TooManyAttemptsError as error:
            logger.warning("a login from %s was refused: too many attempts", address)
            refusal = _form(429, str(error))
            refusal.headers["Retry-After"] = str(error.wait_s)
            return refusal
        except StorageError as error:
            return _form(503, str(error))
        response = redirect(_destination(), 303)
        session = signer.sign(secrets.token_hex(8)).decode()
        response.set_cookie(_COOKIE, session, SESSION_S, **cookie_options())
        return response

    @server.post("/logout")
    def logout() -> BaseResponse:
        response = redirect(f"{request.script_root}/login", 303)
        response.delete_cookie(_COOKIE, **cookie_options())
        return response


def _form(status: int, fault: str = "") -> Response:
    message = "Enter your team's password."
    action = f"{request.script_root}/login"
    return page(status, "Sign in", message, action=action, destination=_destination(), fault=fault)


def _destination() -> str:
    """The page that was asked for, if it is one of ours."""
    source = request.form if request.endpoint == "login" and request.form else request.args
    asked, root = source.get("next", ""), f"{request.script_root}/"
    is_own = len(asked) < 1000 and asked.startswith(root) and _OWN_PATH.fullmatch(asked)
    return asked if is_own and "%2e" not in asked.lower() else root


def _as_bytes(text: str) -> bytes:
    """Keyboards differ in whether é is one character or two."""
    return unicodedata.normalize("NFC", text).encode("utf-8", "surrogatepass")


def _client_address() -> str:
    # Some proxies add the client's port, which is new for each connection.
    text = re.sub(r"^\[(.*)\].*|^([\d.]+):\d+$", r"\1\2", request.remote_addr or "")
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return "unknown"
    if isinstance(address, ipaddress.IPv4Address):
        return str(address)
    # One subscriber holds a whole /64.
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))
