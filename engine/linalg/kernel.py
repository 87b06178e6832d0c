"""The decorator that compiles a kernel and caches its machine code."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

# No "nnan" or "ninf": a diverging run must still be able to see its NaNs.
_FAST_MATH = {"contract", "nsz", "arcp"}


def kernel(function: F) -> F:
    """Compile on first use, without the GIL, with IEEE division instead of exceptions."""
    # Numba checks only a kernel's own file for changes, and would keep a stale copy of a
    # callee from another. So the cache folder is named after the callees' source too.
    config: Any = numba.config
    configured = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder() / _fingerprint(function.__module__))
    try:
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=_FAST_MATH)
        return cast(F, compiler(function))
    finally:
        config.CACHE_DIR = configured


def cache_folder() -> Path:
    config: Any = numba.config
    root = config.CACHE_DIR or platformdirs.user_cache_path("gridlens", appauthor=False)
    return Path(root, "kernels")


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source, and of each engine module that it took a function from."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    origins = {
        getattr(value, "__module__", "") for value in vars(module).values() if callable(value)
    }
    for origin in sorted(origins - {module_name}):
        if origin.startswith("engine.") and "kernel" in vars(sys.modules[origin]):
            digest.update(_fingerprint(origin).encode())
    return digest.hexdigest()[:16]
