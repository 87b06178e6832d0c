import base64
import hashlib
import re

import pytest

from dashboard.app import create_app
from dashboard.settings import Settings, SettingsError


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = Settings(tmp_path_factory.mktemp("data"), loopback_name="127.0.0.1")
    return create_app(settings).server.test_client()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:80", "127.0.0.1:8050", "[::1]:1", "a.localhost")),
        *((host, 400) for host in ("x.invalid", "localhost.x.invalid", "127.0.0.1.x.invalid:80")),
    ],
)
def test_a_local_server_answers_only_to_local_names(client, host, status):
    headers = {"Host": host, "X-Forwarded-Host": "localhost"}
    assert client.get("/healthz", headers=headers).status_code == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        *(({"Origin": site}, 403) for site in ("http://x.invalid", "http://localhost:81", "null")),
        *(({"Sec-Fetch-Site": site}, 403) for site in ("cross-site", "same-site")),
        ({"Origin": "http://localhost"}, 400),
        ({"Origin": "https://public.invalid", "Sec-Fetch-Site": "same-origin"}, 400),
    ],
)
def test_posts_from_other_sites_are_refused_before_they_are_read(client, headers, status):
    response = client.post("/_dash-update-component", json={}, headers=headers)
    assert response.status_code == status
    assert "Set-Cookie" not in response.headers


@pytest.mark.parametrize(
    ("path", "status"),
    [
        *((path, 200) for path in ("/", "/_dash-layout", "/assets/base.css", "/healthz")),
        *((path, 404) for path in ("/assets/none", "/assets/%00", "/report/%00", "/report/%ff")),
        *((f"/_dash-component-suites/{path}", 404) for path in ("os/x.js", "dash/x.js")),
    ],
)
def test_every_response_has_the_security_headers(client, path, status):
    response = client.get(path)
    headers = response.headers
    assert response.status_code == status
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == (
        "nosniff",
        "same-origin",
    )
    assert "camera=()" in headers["Permissions-Policy"]
    assert ("private" if path.endswith(".css") else "no-store") in headers["Cache-Control"]
    assert len(str(headers)) < 2000  # nginx allows 4 kB


def test_the_policy_allows_exactly_the_inline_scripts_of_the_page(client):
    response = client.get("/")
    scripts = re.findall(r"<script(?![^>]*(?:src=|/json))[^>]*>(.*?)</script>", response.text, re.S)
    digests = [base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts]
    allowed = re.search("script-src ([^;]*)", response.headers["Content-Security-Policy"])[1]
    assert set(allowed.split()) == {"'self'", *(f"'sha256-{each.decode()}'" for each in digests)}


@pytest.mark.parametrize(
    "name",
    [
        "GRIDLENS_PATH_PREFIX",
        "DASH_URL_BASE_PATHNAME",
        "DASH_REQUESTS_PATHNAME_PREFIX",
        "SCRIPT_NAME",
    ],
)
def test_each_way_of_setting_a_prefix_works_stripped_or_not(name, monkeypatch, tmp_path):
    monkeypatch.setenv(name, "/grid/")
    prefix = Settings.from_environment().path_prefix
    client = create_app(Settings(tmp_path, path_prefix=prefix)).server.test_client()
    for place in ({"path": "/grid"}, {"path": "/"}, {"base_url": "http://localhost/grid"}):
        addresses = re.findall(r'(?:src|href)="([^"]*)"', client.get(**place).text)
        assert addresses and all(address.startswith("/grid/") for address in addresses)
    for path in ("/grid/assets/logo.svg", "/assets/logo.svg"):
        assert client.get(path).mimetype == "image/svg+xml"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("GRIDLENS_SECRET_KEY", "secret"),
        *(("GRIDLENS_PROXIES", value) for value in ("yes", "-1")),
        *(
            ("GRIDLENS_PATH_PREFIX", value)
            for value in ("https://x.invalid/a", "/a/../b", "/report")
        ),
    ],
)
def test_a_bad_setting_is_named(name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(SettingsError, match=name):
        Settings.from_environment()


def test_a_procfile_hosts_router_is_trusted_unless_told_otherwise(monkeypatch):
    monkeypatch.setenv("DYNO", "web.1")
    assert Settings.from_environment().proxies == 1
    monkeypatch.setenv("GRIDLENS_PROXIES", "0")
    assert Settings.from_environment().proxies == 0


def test_a_failed_and_a_slow_request_are_logged_by_route(client, monkeypatch, caplog):
    monkeypatch.setattr("dashboard.services.library.Library.snapshot", lambda *_: 1 / 0)
    monkeypatch.setattr("dashboard.web.failures.SLOW_S", 0)
    response = client.get("/report/abc")
    assert (response.status_code, "ZeroDivision" in response.text) == (500, False)
    assert caplog.messages[0] == "GET /report/<token> failed"
    assert caplog.messages[1].startswith("GET /report/<token> took")
