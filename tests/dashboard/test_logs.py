import logging
import os
import re
import runpy
import secrets
import sys
from pathlib import Path

import pytest

from dashboard.logs import SafeFormatter
from dashboard.settings import Settings

SETTINGS = Settings(
    Path(),
    database_url="postgres://grid:p%40ss-db@db.invalid/grid",
    redis_url="redis://:redis-word@cache.invalid",
    password="open\nsésame",
    secret_key="0123456789abcdef",
)


def logged(text):
    """As the message, and in a traceback."""
    try:
        raise ValueError(text)
    except ValueError:
        record = logging.LogRecord("x", logging.ERROR, "", 0, "%s", (text,), sys.exc_info())
    return SafeFormatter(SETTINGS).format(record)


@pytest.mark.parametrize(
    ("text", "secret"),
    [
        (SETTINGS.password, "same"),
        (repr(SETTINGS.password), "same"),
        ("open%0As%C3%A9same", "same"),
        (SETTINGS.secret_key, "abcdef"),
        (SETTINGS.database_url, "ss-db"),
        ("refused p@ss-db", "ss-db"),
        ("AUTH redis-word", "redis-word"),
        ("amqp://someone:else@x.invalid", "else"),
        ("host=x password=other", "other"),
        ("Cookie: gridlens_session=abc.def.ghi; a=b", "def.ghi"),
        *((f"GET {path}{'q' * 24}", "qqq") for path in ("/s/", "/g/report/", "?next=%2Fs%2F")),
        *((f"Key (token)=(Zz{secrets.token_urlsafe(40)[:n]})", "Zz") for n in (22, 41)),
    ],
    ids=lambda _: "",
)
def test_secrets_are_hidden(text, secret):
    output = logged(text)
    assert secret not in output
    assert output.count("[hidden]") >= 2


def test_text_cannot_forge_a_line():
    first, *rest = logged("a\n2026-01-01 [1] INFO x: b\r\x1b[2J\u2028c\x85d").splitlines()
    assert re.fullmatch(rf"\d{{4}}-\S+ \[{os.getpid()}\] ERROR x: a\\n2026.*d", first)
    assert rest and all(line.startswith("  | ") and line.isprintable() for line in rest)


def test_a_bad_setting_stops_gunicorn_with_its_message(monkeypatch, capsys):
    monkeypatch.setenv("GRIDLENS_PROXIES", "many")
    with pytest.raises(SystemExit, match="3"):
        runpy.run_module("dashboard.wsgi")
    assert capsys.readouterr().err.startswith("gridlens: GRIDLENS_PROXIES must be")
