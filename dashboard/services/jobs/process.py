"""A job's own process. Compiled solvers cannot be interrupted, but a process can be killed."""

import json
import logging
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from time import monotonic
from typing import Any

import multiprocess
from plotly.io.json import to_json_plotly

from dashboard import limits
from dashboard.logs import set_up_logging
from dashboard.services import Services
from dashboard.services.database import StorageError
from dashboard.services.jobs.board import JobError, Stop
from dashboard.settings import Settings, SettingsError
from engine import CaseError

logger = logging.getLogger(__name__)
Work = Callable[..., list[Any]]  # (services, progress, *values) -> outputs
_TURN_S = 0.2
_ALARM_AFTER_LIMIT_S = 5


def run_in_process(
    settings: Settings,
    work: Work,
    values: list[Any],
    report: Callable[[list[Any]], None],
    unwanted: threading.Event,
) -> dict[str, Any]:
    """The work's outputs as plain JSON, or its error in words."""
    ours, theirs = _context().Pipe()
    process = _context().Process(target=_main, args=(theirs, settings, work, values), daemon=True)
    with ours:
        with theirs:
            process.start()
        deadline = monotonic() + limits.JOB_TIME_S
        try:
            while not unwanted.is_set():
                if monotonic() > deadline:
                    raise JobError(Stop.TOO_LONG)
                if ours.poll(_TURN_S):
                    message = json.loads(ours.recv_bytes())
                    if isinstance(message, dict):
                        return message
                    report(message)
        except (EOFError, OSError):
            logger.warning("a job's process died, perhaps for lack of memory")
        finally:
            process.kill()
            process.join()
    raise JobError(Stop.LOST)


def load_solvers() -> None:
    """Wait until a job would start at once."""
    process = _context().Process()
    process.start()
    process.join()


@cache
def _context() -> Any:
    # A plain fork of a threaded server can inherit a held lock, and hang. A fork server has one
    # thread, and has already loaded the solvers.
    if "forkserver" not in multiprocess.get_all_start_methods():
        return multiprocess.get_context("spawn")
    context = multiprocess.get_context("forkserver")
    context.set_forkserver_preload(["dashboard.preload"])
    return context


def _main(pipe: Any, settings: Settings, work: Work, values: list[Any]) -> None:
    set_up_logging(settings)
    threading.Thread(target=_end_with_parent, args=[pipe], daemon=True).start()
    if hasattr(signal, "alarm"):  # for an orphan whose solver never lets that thread run
        signal.alarm(limits.JOB_TIME_S + _ALARM_AFTER_LIMIT_S)
    reported_at = -_TURN_S

    def progress(fraction: float, words: str) -> None:
        nonlocal reported_at
        if monotonic() - reported_at >= _TURN_S:
            pipe.send_bytes(json.dumps([round(100 * fraction), words]).encode())
            reported_at = monotonic()

    try:
        result = to_json_plotly({"outputs": work(Services(settings), progress, *values)})
    except (CaseError, StorageError) as error:
        result = json.dumps({"error": str(error)})
    except SettingsError as error:  # the database is away
        logger.error("a job could not start: %s", error)
        result = json.dumps({"error": "The server cannot use its database just now."})
    except Exception:
        logger.exception("a job failed")
        words = "Something went wrong on the server. Your study is as it was."
        result = json.dumps({"error": words})
    pipe.send_bytes(result.encode())


def _end_with_parent(pipe: Any) -> None:
    with suppress(EOFError, OSError):
        pipe.recv_bytes()  # nothing is ever sent
    os._exit(1)
