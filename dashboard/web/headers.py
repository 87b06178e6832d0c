"""The security headers of every response."""

from dash import Dash
from flask import Response, request

_ALWAYS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex",
    # Addresses hold link tokens. "no-referrer" would also blank the Origin of our own posts.
    "Referrer-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=(), payment=(), usb=()",
    "Cross-Origin-Opener-Policy": "same-origin",
}
_NO_FRAMES = "frame-ancestors 'none'"
_PLAIN_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'self'"
)
DASHBOARD_RULES = ("/", "/<path:path>")
_STATIC_PATHS = ("/assets/", "/_dash-component-suites/")


def register(app: Dash) -> None:
    dashboard_policy = _dashboard_policy(app)

    @app.server.after_request
    def protect(response: Response) -> Response:
        headers, rule = response.headers, str(request.url_rule)
        headers.update(_ALWAYS)
        is_dashboard = rule in DASHBOARD_RULES and response.status_code == 200
        usual = dashboard_policy if is_dashboard else _PLAIN_POLICY
        policy = headers.get("Content-Security-Policy", usual)
        headers["Content-Security-Policy"] = f"{policy}; {_NO_FRAMES}"
        if request.is_secure:
            headers["Strict-Transport-Security"] = "max-age=31536000"
        elif request.host.partition(":")[0] not in ("localhost", "127.0.0.1"):
            del headers["Cross-Origin-Opener-Policy"]  # browsers report it as an error there
        if rule.startswith(_STATIC_PATHS) and response.status_code in (200, 304):
            response.cache_control.private = True  # a shared cache would bypass the login
        else:
            headers["Cache-Control"] = "no-store"
        return response


def _dashboard_policy(app: Dash) -> str:
    # As one script they need one hash. A hash each would overflow nginx's buffer for headers.
    app.csp_hashes()  # gathers them
    app._inline_scripts[:] = [";\n".join(app._inline_scripts)]
    # Mantine, AG Grid and Plotly all write style elements as they run.
    return (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'"
    )
