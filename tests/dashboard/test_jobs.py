"""Local jobs, whose managers stand for the processes of one web server, and the shared board."""

import shutil
import sys
import time

import multiprocess
import psutil
import pytest

from dashboard import limits
from dashboard.services.jobs import job_manager
from dashboard.services.jobs.board import Board, JobError, Stop
from dashboard.services.jobs.local import FileNotes
from dashboard.settings import Settings, SettingsError
from dashboard.views.jobs import _checked, _Registered
from tests.integration.procfile import wait_until

A, B, C, D = (digit * 64 for digit in "abcd")


def add(_services, _progress, first, second):
    return [first + second]


def hang(services, _progress):
    """Like a compiled solver, it reports nothing, and lets no other thread run."""
    (services.settings.data_dir / "pid").write_text(str(psutil.Process().pid))
    sys.setswitchinterval(1000)
    while True:
        pass


class Web:
    WORKS = {"add": _Registered(add, ["a", "b"]), "hang": _Registered(hang, [])}  # noqa: RUF012

    def __init__(self, folder):
        self.folder = folder
        self.manager = job_manager(Settings(folder), lambda job: (_checked(job, self.WORKS), "me"))

    def start(self, key, work, *values, **fields):
        def run(_report, job):
            return self.manager.perform(self.WORKS[job["work"]].work, job)

        job = {"id": "1f", "work": work, "values": list(values), **fields}
        return self.manager.call_job_fn(key, run, [job], {})

    def start_hanging(self):
        handle, path = self.start(A, "hang"), self.folder / "pid"
        return handle, int(wait_until(lambda: path.exists() and path.read_text(), 60))

    def outcome(self, handle):
        def ended():
            self.manager.get_progress(handle[:64])
            result = self.manager.get_result(handle[:64], handle)
            return result is not self.manager.UNDEFINED and result

        return wait_until(ended, 60)


@pytest.fixture
def webs(tmp_path):
    return Web(tmp_path), Web(tmp_path)


def test_a_job_started_through_one_process_ends_through_another(webs):
    assert webs[1].outcome(webs[0].start(A, "add", 2, 3)) == {"id": "1f", "outputs": [5]}
    assert "went wrong" in webs[1].outcome(webs[0].start(B, "add", 2, "x"))["error"]
    assert not list((webs[0].folder / "jobs").glob("result*"))


def corrupt(web, *_):
    for path in (web.folder / "jobs").glob("wanted*"):
        path.write_bytes(b"\xff\x00")


@pytest.mark.parametrize(
    "fault",
    [
        lambda web, handle, pid: web.manager.terminate_job(handle),
        lambda web, handle, pid: psutil.Process(pid).kill(),
        lambda web, handle, pid: shutil.rmtree(web.folder / "jobs", ignore_errors=True),
        corrupt,
    ],
    ids=["cancelled", "killed", "folder deleted", "folder corrupt"],
)
def test_a_fault_ends_the_job_in_words_and_the_next_one_runs(webs, fault):
    handle, pid = webs[0].start_hanging()
    fault(webs[1], handle, pid)
    assert webs[1].outcome(handle)["error"] == Stop.LOST.value
    wait_until(lambda: not psutil.pid_exists(pid))
    assert webs[0].outcome(webs[1].start(B, "add", 1, 1))["outputs"] == [2]


@pytest.mark.parametrize(
    ("limit", "stop"), [("JOB_TIME_S", Stop.TOO_LONG), ("JOB_UNWATCHED_S", Stop.LOST)]
)
def test_silent_work_is_killed_at_its_limit_with_nobody_polling(webs, monkeypatch, limit, stop):
    webs[0].outcome(webs[0].start(B, "add", 1, 1))  # the first job waits for the solvers to load
    monkeypatch.setattr(limits, limit, 1)
    handle = webs[0].start(A, "hang")
    wait_until(lambda: any(webs[0].folder.glob("jobs/result*")))
    assert not multiprocess.active_children()
    assert webs[1].outcome(handle)["error"] == stop.value


@pytest.mark.parametrize(
    "fields", [{"work": "os.system"}, {"work": []}, {"values": [1]}, {"values": 5}, {"id": "a&b"}]
)
def test_what_a_browser_sends_is_checked_before_anything_starts(webs, fields):
    job = {"id": "1f", "work": "add", "values": [1, 2]} | fields
    handle = webs[0].manager.call_job_fn(A, None, [job], {})
    assert webs[1].outcome(handle)["error"] == Stop.INVALID.value
    assert not list((webs[0].folder / "jobs").iterdir())


def test_a_job_that_is_too_large_is_refused(webs, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOB_BYTES", 50)
    assert webs[0].outcome(webs[0].start(A, "add", "x" * 50, ""))["error"] == Stop.LARGE.value


def test_a_full_server_is_busy_and_a_visitors_oldest_job_gives_way(tmp_path):
    board = Board(FileNotes(Settings(tmp_path)), capacity=2)
    for key in (A, B, C):
        board.admit(key, "eager")
    assert [board.trouble(key) for key in (A, B, C)] == [Stop.REPLACED, None, None]
    with pytest.raises(JobError, match="busy"):
        board.admit(D, "another")
    board.withdraw(B)
    board.admit(D, "another")
    assert board.trouble(D) is None


def test_a_job_may_wait_only_while_some_worker_is_at_work(tmp_path, monkeypatch):
    board = Board(FileNotes(Settings(tmp_path)), capacity=2)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "JOB_SILENCE_S", 0.01)
        board.admit(A, "first")
        board.admit(B, "second")
    board.begin(B)
    time.sleep(0.02)
    assert [board.trouble(key) for key in (A, B)] == [Stop.NO_WORKER, Stop.LOST]
    board.beat(B, [0, ""])
    assert [board.trouble(key) for key in (A, B)] == [None, None]
    monkeypatch.setattr(limits, "JOB_WAIT_S", 0)
    assert board.trouble(A) == Stop.BUSY


@pytest.mark.parametrize("url", ["amqp://me:hush@127.0.0.1", "redis://me:hush@127.0.0.1:x"])
def test_a_bad_redis_url_is_refused_without_being_quoted(tmp_path, url):
    with pytest.raises(SettingsError, match="REDIS_URL") as raised:
        job_manager(Settings(tmp_path, redis_url=url), None)
    assert "hush" not in str(raised.value)
