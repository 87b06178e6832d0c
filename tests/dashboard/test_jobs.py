"""The manager of background jobs."""

import subprocess
import sys

import multiprocess
import psutil

from dashboard.services.jobs import job_manager
from dashboard.settings import Settings


def test_a_job_that_ends_while_it_is_looked_at_is_no_error(tmp_path, monkeypatch):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        ended.wait()
    monkeypatch.setattr(multiprocess, "get_all_start_methods", list)
    monkeypatch.setattr(psutil, "pid_exists", lambda _: True)
    manager = job_manager(Settings(data_dir=tmp_path))
    assert not manager.job_running(ended.pid)
    manager.terminate_job(ended.pid)
