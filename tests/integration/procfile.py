"""Processes started from the Procfile's own lines, each with its own data directory."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.visitor import Visitor
from tests.browser.harness import ROOT, free_port, inherited_environment

_START_TIMEOUT_S = 240  # a first start compiles every kernel


def wait_until(condition, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class ProcfileProcess:
    def __init__(self, kind, folder, env):
        lines = dict(line.split(": ", 1) for line in (ROOT / "Procfile").read_text().splitlines())
        self._kind, self._command = kind, lines[kind].replace("0.0.0.0", "127.0.0.1")
        folder.mkdir()
        self.data_dir, self._log_path, port = folder / "data", folder / "log", free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._env = {
            **inherited_environment(),
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PORT": str(port),
            "WEB_CONCURRENCY": "1",
            "GRIDLENS_DATA_DIR": str(self.data_dir),
            **env,
        }

    @property
    def log(self):
        return self._log_path.read_text(errors="replace")

    def start(self):
        with self._log_path.open("wb") as log:
            self.process = subprocess.Popen(
                ["sh", "-c", f"exec {self._command}"],
                cwd=ROOT,
                env=self._env,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self

    def wait(self):
        wait_until(self._is_ready, _START_TIMEOUT_S)

    def job_processes(self):
        """A worker's children are its fork server and the like; theirs are the jobs."""
        children = psutil.Process(self.process.pid).children()
        return [job for child in children for job in child.children()]

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def _is_ready(self):
        assert self.process.poll() is None, self.log
        if self._kind == "worker":
            return "the worker is ready" in self.log
        with suppress(OSError):
            return Visitor(self.url).fetch("healthz")
        return False
