"""GridLens may not be on a package index, so the advice names the drivers themselves."""

import runpy
import sys

import pytest

from dashboard.services import Services
from dashboard.settings import Settings, SettingsError


def test_postgresql(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(SettingsError, match=r'pip install "psycopg\[binary\]"'):
        Services(Settings(tmp_path, database_url=f"postgresql:///gridlens?host={tmp_path}"))


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_redis(monkeypatch):
    monkeypatch.setitem(sys.modules, "celery", None)
    with pytest.raises(SettingsError, match=r'pip install "celery\[redis\]"'):
        runpy.run_module("dashboard.services.jobs.queued")
