"""Runs long work in a process of its own, so that it can report progress and be cancelled."""

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

import diskcache
import multiprocess
import psutil
from dash import DiskcacheManager
from plotly.io.json import to_json_plotly

from dashboard.services import Services
from dashboard.services.database import StorageError
from dashboard.settings import Settings
from engine import CaseError

logger = logging.getLogger(__name__)
Work = Callable[..., list[Any]]  # (services, progress, *values) -> outputs
_REPORT_EVERY_S = 0.2
_RESULTS_KEPT_S = 600


class _Manager(DiskcacheManager):
    """Dash checks that a job's process exists and then uses it, but it may end in between."""

    def terminate_job(self, job: Any) -> None:
        with suppress(psutil.NoSuchProcess):
            super().terminate_job(job)

    def job_running(self, job: Any) -> bool:
        try:
            return bool(super().job_running(job))
        except psutil.NoSuchProcess:
            return False


def job_manager(settings: Settings) -> DiskcacheManager:
    # A plain fork of a threaded server can inherit a held lock, and hang. A fork server has one
    # thread, and has already loaded the solvers.
    if "forkserver" in multiprocess.get_all_start_methods():
        multiprocess.set_start_method("forkserver", force=True)
        multiprocess.set_forkserver_preload(["dashboard.preload"])
    cache = diskcache.Cache(str(settings.private_folder("jobs")))
    return _Manager(cache, expire=_RESULTS_KEPT_S)


def run_job(
    settings: Settings, work: Work, values: list[Any], report: Callable[[list[Any]], None]
) -> dict[str, Any]:
    """The work's outputs as plain JSON, or an error in words."""
    reported_at = -_REPORT_EVERY_S

    def progress(fraction: float, words: str) -> None:
        nonlocal reported_at
        if monotonic() - reported_at >= _REPORT_EVERY_S:
            report([round(100 * fraction), words])
            reported_at = monotonic()

    try:
        return {"outputs": json.loads(to_json_plotly(work(Services(settings), progress, *values)))}
    except (CaseError, StorageError) as error:
        return {"error": str(error)}
    except Exception:
        logger.exception("a job failed")
        return {"error": "Something went wrong on the server. Your study is as it was."}
