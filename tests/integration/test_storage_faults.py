"""Each fault gives a clear message or mends itself, and no acknowledged save is lost."""

# ruff: noqa: F811
import multiprocessing
import os
import shutil
import signal
import stat
import threading
import time
from itertools import count

import pytest
import sqlalchemy as sa

from dashboard.services import Services, cache
from dashboard.services.cache import ResultCache
from dashboard.settings import Settings
from tests.dashboard.test_library import Tab
from tests.integration.storage import (
    assert_total_is_right,
    at_once,
    forked,
    needs_fork,
    own_file,
    services,  # noqa: F401
    settings,  # noqa: F401
)

SMALL, LARGE = [1.5] * 100, list(range(50_000))  # held in the index, and in a file of its own


@needs_fork
def test_a_process_killed_during_saves_loses_none_that_it_acknowledged(services):
    def save_for_ever(owner, acknowledged, dies_before_commit):
        tab = Tab(services, owner).do("open", path="case/ieee14")
        for number in count(1):
            assert not tab.do("retitle", value=str(number)).problem
            acknowledged.value = number
            if dies_before_commit and number == 5:
                sa.event.listen(sa.Engine, "commit", lambda _: os.kill(os.getpid(), signal.SIGKILL))

    for attempt in range(5):
        owner, acknowledged = f"visitor{attempt}", multiprocessing.RawValue("i")
        process = forked(save_for_ever, owner, acknowledged, attempt == 0)
        while process.is_alive() and (attempt == 0 or acknowledged.value < 5):
            time.sleep(0.0013 * (1 + attempt))
        process.kill()
        process.join()
        assert process.exitcode == -signal.SIGKILL
        tab = Tab(services, owner, "next").do("open", path="")
        assert int(tab.study.title) - acknowledged.value in ((0, 1) if attempt else (0,))
        assert not tab.do("retitle", value="Still works").problem


def test_a_change_made_while_the_database_is_away_is_saved_when_it_returns(postgres, tmp_path):
    settings = Settings(tmp_path, database_url=postgres.new_database())
    services, other_process = Services(settings), Services(settings)
    path = Tab(services).upload(own_file(1)).path
    tab = Tab(services, writer="two").do("open", path=path)
    cold = Tab(other_process, "other")  # its process has not read the case yet
    cold.study = tab.study
    starter = threading.Timer(0.3, postgres.start)
    postgres.stop()
    try:
        for each in (tab, cold):
            each.do("scale_all_loads", value=50).do("retitle", value="Kept")
            assert "cannot reach its database" in each.problem
        assert tab.study.title == "Kept"
    finally:
        starter.start()
        late = Services(settings)  # a start waits for it
        starter.join()
    for each, owner in ((tab, "ann"), (cold, "other")):
        assert (each.send().problem, each.errors, each.path) == ("", [], path)
        saved = late.library(owner).saved(each.study.id)
        assert (saved.title, saved.scenario.load_factor) == ("Kept", 0.5)


@needs_fork
def test_a_full_disk_stops_saving_and_caching_but_not_the_work(tmp_path):
    import resource

    def work():
        services = Services(Settings(tmp_path))
        tab = Tab(services).do("open", path="").do("retitle", value="Saved")
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        assert "disk is full" in tab.do("retitle", value="Waiting").problem
        assert "disk is full" in tab.upload(own_file(1)).errors[0]
        restarted = Services(services.settings)
        assert restarted.library("ann").saved(tab.study.id).title == "Saved"
        for results in (services.cache, restarted.cache):
            assert [results.get_or_compute(1, lambda: LARGE) for _ in "12"] == [(LARGE, False)] * 2
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        assert tab.send().problem == ""
        cache.monotonic = lambda: time.monotonic() + 60
        assert [services.cache.get_or_compute(1, lambda: LARGE)[1] for _ in "12"] == [False, True]

    process = forked(work)
    process.join(60)
    assert process.exitcode == 0
    services = Services(Settings(tmp_path))
    assert Tab(services).do("open", path="").study.title == "Waiting"
    assert_total_is_right(services)


def overwrite(pattern, change):
    def damage(folder):
        paths = list(folder.rglob(pattern))
        assert paths
        for path in paths:
            with path.open("r+b") as file:
                content = change(file.read())
                file.seek(0)
                file.write(content)
                file.truncate()

    return damage


DAMAGES = {
    "deleted": shutil.rmtree,
    "index scrambled": overwrite("cache.db*", lambda old: b"\xa5" * len(old)),
    "index emptied": overwrite("cache.db", lambda old: b""),
    "values cut short": overwrite("*.val", lambda old: old[:100]),
    "one number changed": overwrite("*.val", lambda old: old.replace(b"M\x00\x10", b"M\x01\x10")),
    "values deleted": lambda folder: [path.unlink() for path in folder.rglob("*.val")],
}


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let open files be deleted")
@pytest.mark.parametrize("restarts", [False, True], ids=["running", "at start"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_cache_gives_right_answers_and_then_caches_again(tmp_path, damage, restarts):
    def ask():
        return [results.get_or_compute(len(v), lambda v=v: v) for v in (SMALL, LARGE)]

    results = ResultCache(Settings(tmp_path))
    ask()
    if restarts:
        results._disk.close()
    DAMAGES[damage](tmp_path / "cache")
    if restarts:
        results = ResultCache(Settings(tmp_path))
    for answers in (ask(), *at_once(2, lambda _: ask()), ask()):
        assert [value for value, _ in answers] == [SMALL, LARGE]
    assert ask() == [(SMALL, True), (LARGE, True)]
    assert stat.S_IMODE((tmp_path / "cache").stat().st_mode) == 0o700
