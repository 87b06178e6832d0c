"""Equal accuracy for solvers whose stopping tests differ."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from engine.arrays import Complexes

ACCURACY_PU = 1e-6
LARGEST_DIFFERENCE_PU = 1e-5
MAX_ITERATIONS = 200
TOLERANCES = np.logspace(-1, -13, 49)


class Answer(NamedTuple):
    volts: Complexes  # a row a bus and a column a phase; zero where there is no such phase
    converged: bool
    iterations: int = 0
    unknowns: int = 0


class Adjustable(Protocol):
    def set_tolerance(self, tolerance: float) -> None: ...

    def answer(self) -> Answer: ...


def calibrate(
    solver: Adjustable, difference_pu: Callable[[Answer, Answer], float]
) -> tuple[Answer, Answer]:
    """Leave it at the loosest tolerance that is accurate. Return that answer and the tightest."""
    answers = {}
    for tolerance in TOLERANCES:
        solver.set_tolerance(tolerance)
        if not (answer := solver.answer()).converged:
            break  # rounding error allows no better
        answers[tolerance] = answer
    *_, tightest = answers.values()
    chosen = max(
        tolerance
        for tolerance, answer in answers.items()
        if difference_pu(answer, tightest) <= ACCURACY_PU
    )
    solver.set_tolerance(chosen)
    return answers[chosen], tightest
