"""Runs long work in a process of its own, here or on a worker, where it can be stopped."""

from dashboard.services.jobs.local import LocalManager
from dashboard.services.jobs.manager import Check, JobManager
from dashboard.services.jobs.process import Work
from dashboard.settings import Settings

__all__ = ["JobManager", "Work", "job_manager"]


def job_manager(settings: Settings, check: Check) -> JobManager:
    if not settings.redis_url:
        return LocalManager(settings, check)
    from dashboard.services.jobs.queued import QueueManager

    return QueueManager(settings, check)
