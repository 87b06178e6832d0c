"""Bounds the work that is done inside a request."""

from time import monotonic

from engine import CaseError, Feeder
from engine.model.feeder import AnyCase
from engine.progress import Progress

# For each bus and branch: about twice what Gauss-Seidel, the dearest, was measured to take.
_ITERATION_S = 2e-7
_FEEDER_FACTOR = 3


class TooSlowError(Exception):
    """No CaseError, which views would catch and show."""


class LimitError(CaseError):
    """The study is sound, but more than a request may solve."""


class Deadline:
    """A Progress that stops the work when its time is up."""

    def __init__(self, allowed_s: float) -> None:
        self._end = monotonic() + allowed_s

    def __call__(self, _fraction: float, _words: str) -> None:
        expect(self, 0)

    @property
    def left_s(self) -> float:
        return self._end - monotonic()


def expect(progress: Progress, duration_s: float) -> None:
    """Call it before a step that reports no progress, and so cannot be stopped."""
    if isinstance(progress, Deadline) and duration_s >= progress.left_s:
        raise TooSlowError


def iteration_s(case: AnyCase) -> float:
    size = max(1, len(case.buses) + len(case.branches))
    return size * _ITERATION_S * (_FEEDER_FACTOR if isinstance(case, Feeder) else 1)
