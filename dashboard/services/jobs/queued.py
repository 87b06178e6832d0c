"""Jobs on Celery workers, which share only Redis and the database with the web processes."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from dash import CeleryManager

from dashboard import limits
from dashboard.services.jobs.board import Board, JobError, Stop, decoded
from dashboard.services.jobs.manager import RESULTS_KEPT_S, Check, Job, JobManager
from dashboard.settings import Settings, SettingsError

try:
    from celery import Celery
    from kombu.exceptions import OperationalError
    from redis import Redis, RedisError
except ImportError:
    raise SettingsError('REDIS_URL needs its drivers: pip install "celery[redis]"') from None

_PREFIX = "gridlens-"
_QUEUE = f"{_PREFIX}jobs"
_TIMEOUT_S = 3
_RETRY_ONCE = {"max_retries": 1, "interval_start": 0, "interval_step": 0}
_LONGEST_QUEUE = 4 * limits.QUEUED_JOBS  # cancelled jobs stay in it until a worker looks


class QueueManager(JobManager, CeleryManager):
    def __init__(self, settings: Settings, check: Check) -> None:
        self.settings, self.check = settings, check
        self._redis = _client(settings.redis_url)
        self.board = Board(RedisNotes(self._redis), limits.QUEUED_JOBS)
        CeleryManager.__init__(self, _celery(settings.redis_url))

    def launch(self, key: str, job_fn: Any, job: Job) -> None:
        with _reaching():
            CeleryManager.call_job_fn(self, key, job_fn, [job], {})
            # With no worker running, nothing else would ever empty the queue.
            self._redis.ltrim(_QUEUE, 0, _LONGEST_QUEUE - 1)
            self._redis.expire(_QUEUE, limits.JOB_WAIT_S)

    def take_result(self, key: str) -> Any:
        if len(key) != 64 or not key.isalnum():  # it comes from a browser
            return None
        with _reaching():
            if (result := self.handle.backend.get(key)) is not None:
                self.clear_cache_entry(key)
        return decoded(result)


class RedisNotes:
    def __init__(self, client: Any) -> None:
        self._redis = client

    def get(self, name: str) -> bytes | None:
        with _reaching():
            return self._redis.get(_PREFIX + name)

    def put(self, name: str, value: bytes, life_s: float) -> None:
        with _reaching():
            self._redis.set(_PREFIX + name, value, px=round(1e3 * life_s))

    def renew(self, name: str, life_s: float) -> None:
        with _reaching():
            self._redis.pexpire(_PREFIX + name, round(1e3 * life_s))

    def remove(self, name: str) -> None:
        with _reaching():
            self._redis.delete(_PREFIX + name)

    def names(self, prefix: str) -> list[str]:
        with _reaching():
            found = self._redis.scan_iter(f"{_PREFIX}{prefix}*", count=1000)
            return [name.decode().removeprefix(_PREFIX) for name in found]


@contextmanager
def _reaching() -> Iterator[None]:
    try:
        yield
    except (RedisError, OperationalError, OSError):
        raise JobError(Stop.AWAY) from None


def _client(url: str) -> Redis:
    try:
        if urlsplit(url).scheme in ("redis", "rediss"):
            return Redis.from_url(url, socket_timeout=_TIMEOUT_S, socket_connect_timeout=_TIMEOUT_S)
    except ValueError:  # whose words may quote the password
        pass
    raise SettingsError("REDIS_URL must look like redis://HOST:PORT/0 or rediss://HOST:PORT/0")


def _celery(url: str) -> Celery:
    celery = Celery("gridlens", broker=url, backend=url, set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=_QUEUE,
        task_ignore_result=True,  # Dash stores the result under a key of its own
        task_publish_retry_policy=_RETRY_ONCE,
        result_expires=RESULTS_KEPT_S,
        result_backend_thread_safe=True,
        result_backend_transport_options={"retry_policy": _RETRY_ONCE},
        redis_socket_timeout=_TIMEOUT_S,
        redis_socket_connect_timeout=_TIMEOUT_S,
        broker_transport_options={
            "socket_timeout": _TIMEOUT_S,
            "socket_connect_timeout": _TIMEOUT_S,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
    )
    if url.startswith("rediss:") and "ssl_cert_reqs" not in url:
        verified = {"ssl_cert_reqs": ssl.CERT_REQUIRED}  # Celery would check no certificate
        celery.conf.update(broker_use_ssl=verified, redis_backend_use_ssl=verified)
    return celery
