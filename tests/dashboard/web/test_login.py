import itertools
import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest

from dashboard.app import create_app
from dashboard.services import Services, logins
from dashboard.settings import Settings
from dashboard.study.model import Study
from dashboard.web.login import SESSION_S

PASSWORD = "pâté 密码 🔌"
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
_addresses = (f"10.1.{number // 250}.{number % 250}" for number in itertools.count())


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    return Settings(tmp_path_factory.mktemp("data"), password=PASSWORD)


@pytest.fixture(scope="module")
def servers(settings):
    """Two that share a database, by prefix. The second is behind a proxy."""
    proxied = replace(settings, path_prefix="/tools/grid", proxies=1)
    return {each.path_prefix: create_app(each).server for each in (settings, proxied)}


def sign_in(client, password=PASSWORD, address=None, path="/login", headers=None, **form):
    client_address = {"REMOTE_ADDR": address or next(_addresses)}
    form = {"password": password, **form}
    return client.post(path, data=form, environ_base=client_address, headers=headers)


def is_closed(response, prefix=""):
    if response.status_code == 302:
        return response.location.startswith(f"{prefix}/login?next={prefix}/")
    return response.status_code == 401


@pytest.mark.parametrize(
    ("prefix", "sent"), [("", ""), ("/tools/grid", "/tools/grid"), ("/tools/grid", "")]
)
def test_only_the_public_routes_are_open(servers, prefix, sent):
    server = servers[prefix]
    parts = {"filename": "base.css", "package_name": "dash", "fingerprinted_path": "dcc/x.js"}
    rules = [rule.rule for rule in server.url_map.iter_rules()]
    paths = [
        re.sub(r"<(?:\w+:)?(\w+)>", lambda found: parts.get(found[1], "x"), rule) for rule in rules
    ]
    assert {"/_dash-update-component", "/_dash-layout", "/assets/base.css", "/"} <= set(paths)
    paths += [
        *("/report/../_dash-layout", "/report/%2e%2e/_dash-layout", "/report/..%2f_dash-layout"),
        *("/report/", "/report", "/report/x/", "/report/x/y", "/healthz/x", "/healthz/"),
        *("/healthz/../assets/base.css", "/HEALTHZ", "/healthzx", "/login/x", "/login;x"),
        *("/x/healthz", "/assets/../healthz", "/assets//base.css", "/_dash-layout?/healthz"),
        *("/s/x", "/study/x", "/%00", "/%0d%0aX:y"),
    ]
    client = server.test_client()
    opened = {
        (method, path)
        for method, path in itertools.product(METHODS, paths)
        if not is_closed(client.open(sent + path, method=method), prefix)
    }
    public = itertools.product(("GET", "HEAD", "OPTIONS"), ("/healthz", "/report/x", "/login"))
    assert opened == set(public)  # a post to /login without the password is a 401 too
    assert client.get(f"{sent}/healthz").status_code == 200


def test_signing_in_returns_to_the_link_and_signing_out_closes_it(servers):
    client = servers["/tools/grid"].test_client()
    form = client.get("/tools/grid/s/abc", follow_redirects=True).text
    assert 'action="/tools/grid/login"' in form
    assert 'name="next" value="/tools/grid/s/abc"' in form
    assert "not the password" in sign_in(client, "pate").text
    decomposed = "pa\u0302te\u0301 密码 🔌"
    assert sign_in(client, decomposed, next="/tools/grid/s/abc").location == "/tools/grid/s/abc"
    assert 'src="/tools/grid/assets/access.js' in client.get("/tools/grid/s/abc").text
    assert "/tools/grid/logout" in client.get("/tools/grid/_dash-layout").text.replace(
        "\\u002f", "/"
    )
    assert client.post("/tools/grid/logout").location == "/tools/grid/login"
    assert client.get("/tools/grid/_dash-layout").status_code == 401


@pytest.mark.parametrize(
    "asked",
    ["//x.invalid", "/\\x.invalid", "https://x.invalid", "/\t/x.invalid", "/a/../..//x", "/a\n"],
)
def test_only_our_own_paths_are_returned_to(servers, asked):
    assert sign_in(servers[""].test_client(), next=asked).location == "/"


def test_cookies_are_private_and_scoped(servers):
    client, https = servers["/tools/grid"].test_client(), {"X-Forwarded-Proto": "https"}
    responses = sign_in(client, headers=https), client.get("/tools/grid/", headers=https)
    for response in responses:
        parts = set(response.headers["Set-Cookie"].split("; "))
        assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/tools/grid"} <= parts
        assert "max-age" in response.headers["Strict-Transport-Security"]
    untrusted = sign_in(servers[""].test_client(), headers=https)
    assert "Secure" not in untrusted.headers["Set-Cookie"]
    assert "Strict-Transport-Security" not in untrusted.headers


def test_a_session_holds_in_every_process_until_the_password_or_the_key_changes(
    servers, settings, tmp_path, monkeypatch
):
    client = servers[""].test_client()
    sign_in(client)
    cookie = client.get_cookie("gridlens_session").value

    def status(server, value=cookie):
        headers = {"Cookie": f"gridlens_session={value}"}
        return (
            server.test_client(use_cookies=False).get("/_reload-hash", headers=headers).status_code
        )

    assert status(servers["/tools/grid"]) == 200
    assert {status(servers[""], forged) for forged in ("", "é.é.é", f"0{cookie}")} == {401}
    for change in ({"password": "other"}, {"secret_key": "k" * 32}, {"data_dir": tmp_path}):
        assert status(create_app(replace(settings, **change)).server) == 401
    later_s = int(time.time()) + SESSION_S + 5
    monkeypatch.setattr("itsdangerous.TimestampSigner.get_timestamp", lambda _: later_s)
    assert status(servers[""]) == 401


def test_attempts_are_limited_by_address_across_processes(servers, monkeypatch, caplog):
    direct, proxied = (server.test_client() for server in servers.values())

    def guess(number):
        if number % 2:  # the header is not trusted here
            return sign_in(
                direct, "hunter2", "10.9.9.9", headers={"X-Forwarded-For": f"10.8.0.{number}"}
            )
        return sign_in(
            proxied, "hunter2", headers={"X-Forwarded-For": f"10.8.0.{number}, 10.9.9.9"}
        )

    assert [guess(number).status_code for number in range(12)] == [401] * 10 + [429] * 2
    refusal = sign_in(direct, PASSWORD, "10.9.9.9")
    assert refusal.status_code == 429
    assert 500 < int(refusal.headers["Retry-After"]) <= 600
    assert "Try again in 10 minutes" in refusal.text
    assert "a failed login from 10.9.9.9" in caplog.text
    assert "hunter2" not in caplog.text
    assert {sign_in(direct, address="10.9.9.8").status_code for _ in range(12)} == {303}
    monkeypatch.setattr(logins, "time", SimpleNamespace(time=lambda: time.time() + 601))
    assert sign_in(direct, PASSWORD, "10.9.9.9").status_code == 303


def test_the_overall_cap_spares_those_signed_in(servers, monkeypatch):
    client = servers[""].test_client()
    sign_in(client)
    monkeypatch.setattr(logins, "MOST_IN_ALL", 3)
    statuses = [sign_in(servers[""].test_client(), "no").status_code for _ in range(4)]
    assert statuses[-1] == 429
    assert client.get("/").status_code == 200


def check_parallel_attempts(database):
    def is_allowed(_):
        try:
            logins.count_attempt(database, "10.0.0.1")
        except logins.TooManyAttemptsError:
            return False
        return True

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(is_allowed, range(16))) == logins.MOST_PER_ADDRESS
        assert len(set(pool.map(logins.generated_key, [database] * 4))) == 1
    logins.forgive_attempt(database, "10.0.0.1")
    assert [is_allowed(0), is_allowed(0)] == [True, False]


def test_parallel_guesses_do_not_outrun_the_count(tmp_path):
    check_parallel_attempts(Services(Settings(tmp_path)).database)


def test_a_report_is_whole_without_a_login(servers, settings):
    token = Services(settings).library("author").share(Study())
    client = servers[""].test_client()
    report, missing = client.get(f"/report/{token}"), client.get("/report/unknown")
    assert (report.status_code, missing.status_code) == (200, 404)
    assert report.headers["Content-Security-Policy"].startswith(
        "default-src 'none'; script-src 'sha"
    )
    assert "This report is not available" in missing.text
    for response in (report, missing, client.get("/login")):
        markup = re.sub(r"<script.*?</script>", "", response.text, flags=re.DOTALL)
        assert not re.search(r'(src|href)="(?!data:|#)', markup)
        assert "Set-Cookie" not in response.headers
        assert response.headers["Cache-Control"] == "no-store"
