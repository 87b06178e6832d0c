"""The options of a solve, checked once."""

from dataclasses import dataclass
from numbers import Integral, Real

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
        cap = self.max_iterations
        rules = {
            "method": (self.method in list(METHODS), f"one of {', '.join(METHODS)}"),
            "start": (self.start in list(STARTS), f"one of {', '.join(STARTS)}"),
            "tolerance": (_is_between(self.tolerance, 0, np.inf), "a number above zero"),
            "max_iterations": (
                cap is None or (isinstance(cap, Integral) and 0 <= cap <= MAX_ITERATIONS),
                f"a whole number from 0 to {MAX_ITERATIONS:,}",
            ),
            "q_limits": (self.q_limits in (True, False), "True or False"),
            "acceleration": (_is_between(self.acceleration, 0, 2), "above 0 and below 2"),
        }
        problems = [
            Problem(f"{name} must be {expected}, not {getattr(self, name)!r}")
            for name, (holds, expected) in rules.items()
            if not holds
        ]
        if problems:
            raise CaseError(problems)


def _is_between(value: object, low: float, high: float) -> bool:
    return isinstance(value, float | Real) and low < float(value) < high
