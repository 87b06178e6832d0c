"""Jobs on the web server's own machine. Its processes share a folder of small files."""

import json
import os
import re
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import time
from typing import Any

from dashboard import limits
from dashboard.services.jobs.board import Board, JobError, Stop, decoded
from dashboard.services.jobs.manager import RESULTS_KEPT_S, Check, Job, JobManager
from dashboard.settings import Settings, SettingsError

_NAME = re.compile(r"[a-z]+(-[0-9a-f]{64})?")


class LocalManager(JobManager):
    def __init__(self, settings: Settings, check: Check) -> None:
        self.settings, self.check, self._notes = settings, check, FileNotes(settings)
        self.board = Board(self._notes, limits.LOCAL_JOBS)
        super().__init__(cache_by=None)

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        return fn

    def launch(self, key: str, job_fn: Any, job: Job) -> None:
        def run() -> None:
            result = json.dumps(job_fn(None, job)).encode()
            with suppress(JobError):  # the board then tells of a lost job
                self._notes.put(f"result-{key}", result, RESULTS_KEPT_S)

        self.board.begin(key)
        threading.Thread(target=run, daemon=True).start()

    def take_result(self, key: str) -> Any:
        if (note := self._notes.get(f"result-{key}")) is not None:
            self._notes.remove(f"result-{key}")
        return decoded(note)


class FileNotes:
    """A file a note, dated when it expires. With no index, no damage outlasts a note."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._folder = settings, settings.private_folder("jobs")

    def get(self, name: str) -> bytes | None:
        with _reaching():
            path = self._path(name)
            return path.read_bytes() if path.stat().st_mtime > time() else None
        return None

    def put(self, name: str, value: bytes, life_s: float) -> None:
        with _reaching():
            if not self._folder.is_dir():
                self._settings.private_folder("jobs")
            draft = self._folder / f"draft-{secrets.token_hex(8)}"
            draft.write_bytes(value)
            os.utime(draft, (time(), time() + life_s))
            draft.replace(self._path(name))

    def renew(self, name: str, life_s: float) -> None:
        with _reaching():
            os.utime(self._path(name), (time(), time() + life_s))

    def remove(self, name: str) -> None:
        with _reaching():
            self._path(name).unlink()

    def names(self, prefix: str) -> list[str]:
        """It also clears away what expired a while ago."""
        for path in self._folder.glob("*"):
            with suppress(OSError):
                if path.stat().st_mtime < time() - limits.JOB_SILENCE_S:
                    path.unlink()
        return [path.name for path in self._folder.glob(f"{prefix}*")]

    def _path(self, name: str) -> Path:
        if not _NAME.fullmatch(name):  # its end comes from a browser
            raise FileNotFoundError
        return self._folder / name


@contextmanager
def _reaching() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        pass
    except (OSError, SettingsError):
        raise JobError(Stop.AWAY) from None
