"""Two web processes and a worker, which share PostgreSQL and Redis and no disk.

One test, because it ends by killing what it started, and starting it again would be slow.
"""

import base64
import json
import secrets

import pytest

from benchmarks.visitor import Visitor
from dashboard.services.jobs.board import Stop
from engine import load_case
from engine.formats.case_json import write_json
from tests.integration.procfile import ProcfileProcess, wait_until

# Gauss-Seidel cannot reach this tolerance, and tries for seconds in each scenario.
SLOW = [
    {"type": "pick_case", "value": "pegase2869"},
    {"type": "pick_methods", "value": ["gs"]},
    {"type": "set_option", "name": "max_iterations", "value": 20_000},
]


@pytest.fixture
def processes(postgres, redis, tmp_path):
    env = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
    kinds = ("web", "web", "worker")
    started = [ProcfileProcess(k, tmp_path / str(n), env).start() for n, k in enumerate(kinds)]
    try:
        for process in started:
            process.wait()
        yield started
    finally:
        for process in started:
            process.kill()


def test_any_web_process_serves_any_request_and_faults_end_in_words(processes, redis):
    from redis import Redis

    one, other, worker = processes
    store, visitor = Redis.from_url(redis.url), Visitor(one.url)

    def start(job):
        visitor.url = one.url
        handles = visitor.start_job(job | {"id": secrets.token_hex(8)})
        visitor.url = other.url
        return handles

    def running(job):
        wait_until(lambda: not worker.job_processes())
        handles = start(job)
        wait_until(lambda: "Solving" in visitor.poll_job(handles)["words"])
        return handles

    # An uploaded case and its edit, saved through one, open through the other.
    content = write_json(load_case("ieee14").scale_loads(1.25)).encode()
    contents = f"data:application/json;base64,{base64.b64encode(content).decode()}"
    visitor.open()
    assert not visitor.send(
        {"type": "upload", "files": [{"name": "a.json", "data_url": contents}]}
    ).notices
    visitor.send({"type": "scale_all_loads", "value": 80})
    saved, visitor.url = visitor.study, other.url
    visitor.send({"type": "open", "path": ""}, {"type": "open", "path": f"study/{saved['id']}"})
    assert visitor.study == saved
    assert len(saved["case"]) == 64
    assert "13.393 MW" in visitor.compare().text  # IEEE 14's own losses

    visitor.send(*SLOW)
    slow = visitor.compare().job
    quick = slow | {"values": [{"study": saved, "actions": []}, *slow["values"][1:]]}

    def runs_again():
        assert "13.393 MW" in str(visitor.await_job(start(quick))["outputs"])

    runs_again()
    assert "show_draft done" in worker.log
    assert "show_draft" not in one.log + other.log

    handles = running(slow)
    visitor.cancel_job(handles)
    wait_until(lambda: not worker.job_processes(), 5)

    handles = running(slow)
    worker.job_processes()[0].kill()
    assert visitor.await_job(handles)["error"] == Stop.LOST.value

    handles = running(slow)
    store.flushall()
    assert visitor.await_job(handles)["error"] == Stop.LOST.value

    handles = running(slow)
    redis.stop()
    try:
        assert visitor.await_job(handles)["error"] == Stop.AWAY.value
        assert visitor.await_job(start(quick))["error"] == Stop.AWAY.value
        assert not visitor.open(visitor.path).notices
        assert not visitor.send({"type": "retitle", "value": "Without Redis"}).notices
        visitor.url = one.url
        visitor.send({"type": "open", "path": ""}, {"type": "open", "path": visitor.path})
        assert visitor.study["title"] == "Without Redis"
    finally:
        redis.start()
    runs_again()

    handles = running(slow)
    (orphan,) = worker.job_processes()
    worker.process.kill()  # and not its children, which must end by themselves
    worker.process.wait()
    unserved = start(quick)
    (message,) = store.lrange("gridlens-jobs", 0, -1)
    assert b"application/json" in message
    assert b"cookie" not in base64.b64decode(json.loads(message)["body"]).lower()
    assert all(store.ttl(key) != -1 for key in store.scan_iter() if not key.startswith(b"_kombu"))
    assert visitor.await_job(handles, 20)["error"] == Stop.LOST.value
    assert visitor.await_job(unserved, 20)["error"] == Stop.NO_WORKER.value
    assert not orphan.is_running() or orphan.status() == "zombie"
    assert "database-secret" not in one.log + other.log + worker.log
