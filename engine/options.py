"""The options of a solve, checked once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from engine.methods.registry import METHODS
from engine.methods.starts import STARTS
from engine.model.errors import CaseError, Problem

MAX_ITERATIONS = 1_000_000


@dataclass(frozen=True)
class Options:
    method: str = "nr"
    start: str = "flat"
    tolerance: float = 1e-8
    max_iterations: int | None = None
    q_limits: bool = False
    acceleration: float = 1.0

    def __post_init__(self) -> None:
        problems = [
            Problem(f"{name} must be {expected}, not {getattr(self, name)!r}")
            for name, (holds, expected) in _RULES.items()
            if not holds(getattr(self, name))
        ]
        if problems:
            raise CaseError(problems)


def checked_options(*values: Any) -> Options:
    """`Options(*values)`, remembered: checking them takes as long as solving a small case."""
    try:
        return _remembered(*values)
    except TypeError:  # an unhashable value, which is a wrong one
        return Options(*values)


_remembered = lru_cache(maxsize=64, typed=True)(Options)


def _is_between(value: object, low: float, high: float) -> bool:
    return isinstance(value, float | Real) and low < float(value) < high


def _is_cap(value: object) -> bool:
    return value is None or (
        isinstance(value, int | Integral) and 0 <= int(value) <= MAX_ITERATIONS
    )


_RULES: dict[str, tuple[Callable[[object], bool], str]] = {
    "method": (tuple(METHODS).__contains__, f"one of {', '.join(METHODS)}"),
    "start": (tuple(STARTS).__contains__, f"one of {', '.join(STARTS)}"),
    "tolerance": (lambda value: _is_between(value, 0, np.inf), "a number above zero"),
    "max_iterations": (_is_cap, f"a whole number from 0 to {MAX_ITERATIONS:,}"),
    "q_limits": ((True, False).__contains__, "True or False"),
    "acceleration": (lambda value: _is_between(value, 0, 2), "above 0 and below 2"),
}
