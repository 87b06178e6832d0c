"""Throw-away PostgreSQL and Redis servers on loopback. Each can be stopped and started again."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from scripts.system_packages import find_postgres, find_redis
from tests.browser.harness import free_port

_START_TIMEOUT_S = 60


class _Daemon:
    stop_signal = signal.SIGTERM
    user = None

    def __init__(self):
        self._temporary = tempfile.TemporaryDirectory(prefix="gridlens-")
        self.folder, self.port, self._process = Path(self._temporary.name), free_port(), None

    def start(self):
        log_path = self.folder / "log"
        with log_path.open("ab") as log:
            self._process = subprocess.Popen(
                self._command(), cwd=self.folder, stdout=log, stderr=log, user=self.user
            )
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not self._is_ready():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log_path.read_text()}")
            time.sleep(0.05)
        return self

    def stop(self):
        if self._process is not None:
            self._process.send_signal(self.stop_signal)
            self._process.wait(_START_TIMEOUT_S)
            self._process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
        self._temporary.cleanup()


class Postgres(_Daemon):
    stop_signal = signal.SIGINT  # its "fast" shutdown, which drops the clients

    def __init__(self):
        super().__init__()
        self.programs = find_postgres()
        if os.geteuid() == 0:  # which PostgreSQL refuses
            self.user = "postgres"
            shutil.chown(self.folder, self.user)
        initdb = [self.programs / "initdb", "data", "-U", "gridlens", "-A", "trust", "--no-sync"]
        subprocess.run(
            [*initdb, "-E", "UTF8", "--locale", "C"],
            cwd=self.folder,
            user=self.user,
            check=True,
            capture_output=True,
        )

    def new_database(self):
        """The URL of an empty database, in the form that Procfile hosts give."""
        name = f"test_{secrets.token_hex(4)}"
        subprocess.run([self.programs / "createdb", *self._address(), name], check=True)
        return f"postgres://gridlens:database-secret@127.0.0.1:{self.port}/{name}"

    def _address(self):
        return ["-h", "127.0.0.1", "-p", str(self.port), "-U", "gridlens"]

    def _command(self):
        address = ["-h", "127.0.0.1", "-p", str(self.port), "-k", str(self.folder)]
        return [self.programs / "postgres", "-D", "data", *address]

    def _is_ready(self):
        probe = [self.programs / "pg_isready", "-q", *self._address(), "-d", "postgres"]
        return subprocess.run(probe).returncode == 0


class Redis(_Daemon):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def _command(self):
        return [find_redis(), "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def _is_ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
