"""Gets the compiled solvers ready, so that no click ever waits for the compiler."""

import hashlib
import platform
import sys
from contextlib import suppress
from pathlib import Path

import numba

import engine
from engine.linalg.kernel import cache_folder
from engine.methods.registry import METHODS
from engine.solving import compile_method, compile_phase_method
from engine.studies.outages import compile_screening


def warm_up() -> None:
    """Compile every kernel, or load it from disk."""
    for compile_form in (compile_method, compile_phase_method):
        for method in METHODS:
            compile_form(method)
    compile_screening()
    with suppress(OSError):
        _receipt().touch()


def are_compiled() -> bool:
    """Whether `warm_up` would only have to load them, which is quick."""
    return _receipt().exists()


def _receipt() -> Path:
    """It lies with the kernels, and is named after all that makes numba compile them again."""
    sources = sorted(Path(engine.__file__).parent.rglob("*.py"))
    stamps = [(str(source), source.stat().st_mtime) for source in sources]
    setting = repr([stamps, numba.__version__, sys.version, platform.node()])
    return cache_folder() / f"complete-{hashlib.sha256(setting.encode()).hexdigest()[:16]}"
