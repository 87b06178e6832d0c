"""What local and queued jobs share: admission, signs of life, and a reason for every ending."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, time
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from dashboard.services.jobs.board import Board, JobError, Stop
from dashboard.services.jobs.process import Work, run_in_process
from dashboard.settings import Settings

logger = logging.getLogger(__name__)
Job = dict[str, Any]  # its id, work and values
Check = Callable[[Any], tuple[Job, str]]  # from what a browser sent, to the job and its owner
RESULTS_KEPT_S = 600
_BEAT_S = 0.25


class JobManager(BaseBackgroundCallbackManager):
    """A job's handle is "KEY.ID.REFUSAL", so that a refusal needs no store to reach the page."""

    handle: Any  # with Redis, the Celery application
    settings: Settings
    board: Board
    check: Check

    def launch(self, key: str, job_fn: Any, job: Job) -> None:
        raise NotImplementedError

    def take_result(self, key: str) -> Any:
        raise NotImplementedError

    def perform(self, work: Work, job: Job) -> dict[str, Any]:
        """Run a launched job to its end. A thread keeps the board informed meanwhile."""
        key, began, over = job["key"], monotonic(), threading.Event()
        progress: list[Any] = [0, "Starting…"]

        def report(latest: list[Any]) -> None:
            nonlocal progress
            progress = latest

        def beat() -> None:
            with suppress(JobError):
                while not over.wait(_BEAT_S) and self.board.beat(key, progress):
                    pass
            over.set()

        try:
            if not self.board.beat(key, progress):
                raise JobError(Stop.LOST)  # cancelled while it waited
            self.board.begin(key)
            threading.Thread(target=beat, daemon=True).start()
            result = run_in_process(self.settings, work, job["values"], report, over)
            ending = "failed" if "error" in result else "done"
        except JobError as error:
            stop = (over.is_set() and self._trouble(key)) or error.stop
            result, ending = {"error": stop.value}, f"stopped ({stop.name.lower()})"
        finally:
            over.set()
        logger.info("job %s %s after %.1f s", job["work"], ending, monotonic() - began)
        return result

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        """The context is left behind, because it holds the visitor's cookies."""
        job = {"id": ""}
        try:
            job, owner = self.check(args[0])
            self.board.admit(key, owner)
            self.launch(key, job_fn, job | {"key": key})
        except JobError as error:
            logger.warning("a job was refused (%s)", error.stop.name.lower())
            return f"{key}.{job['id']}.{error.stop.name}"
        return f"{key}.{job['id']}."

    def get_progress(self, key: str) -> list[Any]:
        """It ends with the time, by which the page knows that it is still being answered."""
        progress = None
        with suppress(JobError):
            progress = self.board.watch(key)
        return [*(progress or [0, "Waiting for a worker…"]), int(time())]

    def get_result(self, key: str, job: str | None) -> Any:
        job_id, _, refusal = (job or "").partition(".")[2].partition(".")
        stop = Stop.__members__.get(refusal) or self._trouble(key)
        result = None
        if not refusal:
            with suppress(JobError):
                result = self.take_result(key)
        if not isinstance(result, dict):
            if stop is None:
                return self.UNDEFINED
            logger.warning("a job gave no result (%s)", stop.name.lower())
            result = {"error": stop.value}
        self.terminate_job(key)
        return {"id": job_id, **result}

    def terminate_job(self, job: str | None) -> None:
        with suppress(JobError):
            self.board.withdraw((job or "").partition(".")[0])

    def job_running(self, job: str) -> bool:
        """Dash would end a job that is not running in silence, so `get_result` ends them all."""
        return True

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: Any) -> bytes:
        """Dash signs handles because its own are process ids. Ours cannot be guessed anyway.

        A stored secret would set the web processes at odds whenever the store was emptied.
        """
        return b"gridlens"

    def _trouble(self, key: str) -> Stop | None:
        try:
            return self.board.trouble(key)
        except JobError as error:
            return error.stop
