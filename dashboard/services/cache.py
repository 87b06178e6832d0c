"""A size-bounded disk cache of results, keyed by content and shared by all workers.

Nothing that happens to it fails a request: the result is computed instead.
"""

import hashlib
import json
import logging
import pickle
import shutil
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

import diskcache
import numpy as np
import pandas as pd

import engine
from dashboard.settings import Settings

logger = logging.getLogger(__name__)
SIZE_LIMIT_BYTES = 512 * 2**20
_FOLDER = "cache"
_LOCK_TIMEOUT_S = 2
_REST_S = 30
_CHECKSUM_BYTES = 4
T = TypeVar("T")


class ResultCache:
    def __init__(self, settings: Settings, size_limit_bytes: int = SIZE_LIMIT_BYTES) -> None:
        self._settings, self._size_limit_bytes = settings, size_limit_bytes
        self._index = settings.data_dir / _FOLDER / diskcache.core.DBNAME
        self._opening = threading.Lock()
        self._disk: diskcache.Cache | None = None
        self._index_inode: int | None = None
        self._rests_until_s = 0.0
        self._use(lambda disk: None)

    def get_or_compute(self, content: Any, compute: Callable[[], T]) -> tuple[T, bool]:
        """The value for this JSON-able content, and whether it came from the cache."""
        text = json.dumps([code_version(), content], sort_keys=True)
        key = hashlib.sha256(text.encode()).hexdigest()
        if isinstance(entry := self._use(lambda disk: disk.get(key)), bytes):
            checksum, pickled = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
            # A damaged pickle can still load, with wrong numbers in it.
            if checksum == _checksum(key, pickled):
                with suppress(Exception):  # such as a class that has since moved
                    return pickle.loads(pickled), True
        value = compute()
        pickled = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        self._use(lambda disk: disk.set(key, _checksum(key, pickled) + pickled))
        return value, False

    def _use(self, operation: Callable[[diskcache.Cache], Any]) -> Any:
        """None if it fails. Emptying the cache mends damage, and leaves a full disk to saves."""
        if monotonic() < self._rests_until_s:
            return None
        for _ in range(2):
            try:
                return operation(self._opened())
            except diskcache.Timeout:
                return None
            except Exception as error:  # a damaged index can raise anything
                logger.warning("the result cache failed, and is emptied: %s", error)
                self._discard()
        logger.warning("results are not cached for the next %d s", _REST_S)
        self._rests_until_s = monotonic() + _REST_S
        return None

    def _opened(self) -> diskcache.Cache:
        """Opened again if anyone has deleted or replaced it."""
        with self._opening:
            if self._disk is None or _inode(self._index) != self._index_inode:
                self._disk = diskcache.Cache(
                    str(self._settings.private_folder(_FOLDER)),
                    timeout=_LOCK_TIMEOUT_S,
                    size_limit=self._size_limit_bytes,
                    sqlite_mmap_size=0,  # reading a mapped file that was cut short kills a process
                )
                self._index_inode = _inode(self._index)
            return self._disk

    def _discard(self) -> None:
        with self._opening:
            if self._disk is not None:
                with suppress(Exception):
                    self._disk.close()
            self._disk = None
            shutil.rmtree(self._index.parent, ignore_errors=True)


def _checksum(key: str, pickled: bytes) -> bytes:
    return zlib.crc32(pickled, zlib.crc32(key.encode())).to_bytes(_CHECKSUM_BYTES)


def _inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


@cache
def code_version() -> str:
    """Changes with the source, and with the libraries that shape the cached pickles."""
    digest = hashlib.sha256(f"{pd.__version__} {np.__version__}".encode())
    folders = Path(engine.__file__).parent, Path(__file__).parents[1]
    for source in sorted(path for folder in folders for path in folder.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()
