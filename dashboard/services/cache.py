"""A size-bounded disk cache of results, keyed by content and shared by all workers."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import numpy as np
import pandas as pd

import engine
from dashboard import runs

SIZE_LIMIT_BYTES = 512 * 2**20
T = TypeVar("T")


class ResultCache:
    def __init__(self, folder: Path, size_limit_bytes: int = SIZE_LIMIT_BYTES) -> None:
        self._disk = diskcache.Cache(str(folder), size_limit=size_limit_bytes)

    def get_or_compute(self, content: Any, compute: Callable[[], T]) -> tuple[T, bool]:
        """The value for this JSON-able content, and whether it came from the cache."""
        text = json.dumps([code_version(), content], sort_keys=True)
        key = hashlib.sha256(text.encode()).hexdigest()
        if (value := self._disk.get(key)) is not None:
            return value, True
        value = compute()
        self._disk.set(key, value)
        return value, False


@cache
def code_version() -> str:
    """Changes with the engine's source, and with whatever shapes the cached pickles."""
    digest = hashlib.sha256(f"{pd.__version__} {np.__version__}".encode())
    for source in [*sorted(Path(engine.__file__).parent.rglob("*.py")), Path(runs.__file__)]:
        digest.update(source.read_bytes())
    return digest.hexdigest()
