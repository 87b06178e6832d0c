"""Opening the database, migrating it, and restoring it from a backup."""

# ruff: noqa: F811
import multiprocessing
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
import sqlalchemy as sa

from dashboard.services import Services, database, durability, schema
from dashboard.settings import Settings, SettingsError
from tests.browser.harness import ROOT, free_port
from tests.dashboard.test_library import FIXTURES, Tab
from tests.integration.storage import (
    assert_total_is_right,
    forked,
    needs_fork,
    own_file,
    rows,
    services,  # noqa: F401
    settings,  # noqa: F401
)

BACKUP = {
    "sqlite": """sqlite3 -cmd ".timeout 15000" "$GRIDLENS_DATA_DIR/studies/gridlens.sqlite3" \\
  "VACUUM INTO 'backup.sqlite3'\"""",
    "postgres": 'pg_dump --format=custom --file=backup.dump "$DATABASE_URL"',
}
RESTORE = {
    "sqlite": """mkdir -p "$GRIDLENS_DATA_DIR/studies"
rm -f "$GRIDLENS_DATA_DIR/studies/gridlens.sqlite3-journal"
cp backup.sqlite3 "$GRIDLENS_DATA_DIR/studies/gridlens.sqlite3\"""",
    "postgres": """pg_restore --clean --if-exists --no-owner --no-acl --single-transaction \\
  --dbname="$DATABASE_URL" backup.dump""",
}


@pytest.mark.parametrize(
    "url",
    [
        "s3cret",
        "mysql://ann:s3cret@127.0.0.1/studies",
        "postgres://ann:s3cret/studies",
        "postgres://ann:x@s3cret@127.0.0.1/studies",
        "postgres://ann:s3cret@127.0.0.1:{port}/studies",
        "postgresql://ann@127.0.0.1:{port}/studies?password=s3cret",
        "postgresql://ann:s3cret@127.0.0.1:{port}/studies?nonsense=1",
        "postgresql://ann:s3cret@127.0.0.1:{port}/studies?connect_timeout=soon",
    ],
)
def test_an_unusable_url_is_explained_without_its_password(tmp_path, monkeypatch, caplog, url):
    monkeypatch.setattr(database, "START_PATIENCE_S", 0.1)
    with pytest.raises(SettingsError, match="DATABASE_URL") as refusal:
        Services(Settings(tmp_path, database_url=url.format(port=free_port())))
    assert "s3cret" not in f"{refusal.value} {caplog.text}"


def test_a_missing_driver_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(SettingsError, match=r'pip install "psycopg\[binary\]"'):
        Services(Settings(tmp_path, database_url=f"postgres://127.0.0.1:{free_port()}/studies"))


def test_a_wrong_name_is_not_waited_for(postgres, tmp_path, caplog):
    with pytest.raises(SettingsError, match="does not exist"):
        Services(Settings(tmp_path, database_url=f"{postgres.new_database()}_not"))
    assert "waiting" not in caplog.text


def fill_from_version_1(settings, monkeypatch):
    """Returns the sample's rows, by table."""
    with closing(sqlite3.connect(f"file:{FIXTURES}/database-v1.sqlite3?mode=ro", uri=True)) as raw:
        raw.row_factory = sqlite3.Row
        names = ("cases", "studies", "snapshots")
        old = {name: list(map(dict, raw.execute(f"SELECT * FROM {name}"))) for name in names}
    if not settings.database_url:
        folder = settings.private_folder("studies")
        shutil.copy(FIXTURES / "database-v1.sqlite3", folder / "gridlens.sqlite3")
        return old
    with monkeypatch.context() as patch:
        patch.setattr(schema, "REVISION", "1")
        with database.Database(settings).transaction() as connection:
            for name, values in old.items():
                connection.execute(sa.table(name, *map(sa.column, values[0])).insert(), values)
    return old


@needs_fork
@pytest.mark.parametrize("is_new", [True, False], ids=["new", "version 1"])
def test_processes_that_start_at_once_migrate_once(settings, monkeypatch, is_new):
    old = {} if is_new else fill_from_version_1(settings, monkeypatch)
    barrier = multiprocessing.get_context("fork").Barrier(4)

    def start():
        barrier.wait()
        Services(settings)

    for process in [forked(start) for _ in range(4)]:
        process.join(60)
        assert process.exitcode == 0
    services = Services(settings)
    assert_total_is_right(services)
    for name, values in old.items():
        migrated = [row._asdict() for row in rows(services, schema.metadata.tables[name])]
        assert [{key: row[key] for key in values[0]} for row in migrated] == values
    if old:
        assert Tab(services).do("open", path="s/version-1-link").errors == []


def test_a_backup_taken_during_saves_restores_the_studies_and_links(services, tmp_path, request):
    kind, env = "postgres" if services.settings.database_url else "sqlite", dict(os.environ)
    elsewhere = replace(services.settings, data_dir=tmp_path / "new machine")
    if kind == "postgres":
        postgres = request.getfixturevalue("postgres")
        env["PATH"] = f"{postgres.programs}{os.pathsep}{env['PATH']}"
        elsewhere = replace(elsewhere, database_url=postgres.new_database())
    elif not shutil.which("sqlite3"):
        pytest.skip("left out: the package sqlite3 is not installed")

    def run(commands, settings):
        where = {"GRIDLENS_DATA_DIR": str(settings.data_dir), "DATABASE_URL": settings.database_url}
        subprocess.run(["sh", "-ec", commands[kind]], cwd=tmp_path, env=env | where, check=True)

    tab = Tab(services).upload(own_file(1)).do("scale_all_loads", value=50)
    token, is_done = tab.library.share(tab.study), threading.Event()

    def keep_saving():
        busy = Tab(services, "busy").do("open", path="")
        while not is_done.wait(0.002):
            busy.do("scale_all_loads", value=50 + busy.serial % 40)

    saver = threading.Thread(target=keep_saving)
    saver.start()
    try:
        run(BACKUP, services.settings)
    finally:
        is_done.set()
        saver.join()
    tab.library.delete(tab.study.id)
    for target in (elsewhere, services.settings):
        run(RESTORE, target)
        restored = Services(target)
        assert restored.library("ann").saved(tab.study.id) == tab.study
        assert restored.library("").snapshot(token).changed(id=tab.study.id) == tab.study
        assert_total_is_right(restored)


@pytest.mark.skipif(not (ROOT / "docs" / "deploy.md").exists(), reason="the docs are not here")
def test_those_are_the_documented_commands():
    manual = (ROOT / "docs" / "deploy.md").read_text(encoding="utf-8")
    assert [each for each in (*BACKUP.values(), *RESTORE.values()) if each not in manual] == []


@pytest.mark.parametrize(
    ("fields", "variable", "mount", "words"),
    [
        ({}, "HOME", ("/", "ext4"), None),
        ({}, "RENDERER", ("/", "apfs"), None),
        ({}, "DYNO", ("/", "ext4"), "DYNO is set"),
        ({}, "RAILWAY_PROJECT_ID", ("/", "ext4"), "RAILWAY_PROJECT_ID is set"),
        ({}, "FLY_APP_NAME", ("/srv", "ext4"), None),
        ({}, "HOME", ("/", "overlay"), "overlay"),
        ({"redis_url": "redis://"}, "HOME", ("/", "ext4"), "REDIS_URL is set but"),
        ({"redis_url": "redis://", "database_url": "postgres://"}, "DYNO", ("/", "tmpfs"), None),
    ],
)
def test_a_start_warns_only_where_links_would_not_last(monkeypatch, fields, variable, mount, words):
    monkeypatch.setattr(durability, "_mount_of", lambda _: (Path(mount[0]), mount[1]))
    warnings = durability.storage_warnings(Settings(Path("/srv/data"), **fields), {variable: "1"})
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_a_temporary_folder_is_warned_of(tmp_path):
    assert "temporary folder" in durability.storage_warnings(Settings(tmp_path.resolve()), {})[0]


def test_the_servers_total_is_one_setting(monkeypatch):
    monkeypatch.setenv("GRIDLENS_STORAGE_MB", "5000")
    assert Settings.from_environment().storage_limit_bytes == 5 * 10**9
    monkeypatch.setenv("GRIDLENS_STORAGE_MB", "5 GB")
    with pytest.raises(SettingsError, match="whole number"):
        Settings.from_environment()
