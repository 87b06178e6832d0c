"""The worker's entry point: `python -m dashboard.worker`. It runs the jobs queued in Redis."""

import logging
import sys

from dashboard import limits
from dashboard.app import create_app
from dashboard.logs import log_start, set_up_logging
from dashboard.services.database import StorageError
from dashboard.services.jobs.process import load_solvers
from dashboard.settings import Settings, SettingsError
from dashboard.views.jobs import manager_of


def main() -> None:
    settings = Settings.from_environment()
    if not settings.redis_url:
        raise SettingsError("a worker needs REDIS_URL. Without it, the web server runs the jobs.")
    set_up_logging(settings)
    log_start(settings)
    celery = manager_of(create_app(settings)).handle
    load_solvers()

    from celery import signals

    # Celery leaves the log alone if anything listens to this.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    ready = logging.getLogger("dashboard.worker").info
    signals.worker_ready.connect(lambda **_: ready("the worker is ready"), weak=False)
    # Threads suffice: each only watches over a job's own process.
    celery.Worker(
        pool_cls="threads",
        concurrency=limits.JOBS_PER_WORKER,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    ).start()


if __name__ == "__main__":
    try:
        main()
    except (SettingsError, StorageError) as error:
        sys.exit(f"gridlens: {error}")
