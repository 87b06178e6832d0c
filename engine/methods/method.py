"""What a power-flow method is given, what it returns, and when it stops."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats
from engine.linalg.kernel import kernel
from engine.network.equations import Equations, evaluate_mismatch
from engine.network.prepared import PQ, PV, Network

# A mismatch this many times the starting one (or 1 pu) does not come back.
DIVERGENCE_RATIO = 1e10


class Stop(IntEnum):
    RUNNING = 0
    CONVERGED = 1
    ITERATION_CAP = 2
    DIVERGED = 3
    SINGULAR = 4
    NO_SOURCE = 5
    LIMITS_UNSETTLED = 6
    UNSUITED = 7
    TAPS_UNSETTLED = 8


class Controls(NamedTuple):
    tolerance_pu: float
    max_iterations: int
    acceleration: float = 1.0

    def empty_history(self) -> Floats:
        """Room for the mismatch at the start and after each iteration; its size is the cap."""
        return np.empty(self.max_iterations + 1)


class Attempt(NamedTuple):
    """Where a method ended. Only the DC approximation sets `dc_angle_rad`."""

    voltage: Complexes
    history: Floats
    stop: Stop
    dc_angle_rad: Floats | None = None
    notes: tuple[str, ...] = ()


# A method may overwrite the starting voltage that it is given.
Iterate = Callable[[Network, Equations, Complexes, Controls], Attempt]


def stopped_at_start(equations: Equations, voltage: Complexes, stop: Stop) -> Attempt:
    """The end of a run that cannot take its first step."""
    largest = evaluate_mismatch(equations, voltage, voltage.copy(), voltage.copy())
    return Attempt(voltage, np.array([largest]), stop)


def angles_and_magnitudes(network: Network) -> int:
    return int(np.count_nonzero(network.kind <= PV) + np.count_nonzero(network.kind == PQ))


def complex_voltages(network: Network) -> int:
    return 2 * int(np.count_nonzero(network.kind <= PV))


def angles(network: Network) -> int:
    return int(np.count_nonzero(network.kind <= PV))


@dataclass(frozen=True)
class Method:
    key: str
    label: str
    summary: str
    iterate: Iterate
    default_max_iterations: int
    is_approximation: bool = False
    # Why the method cannot take a network, as a sentence; None when it can.
    objection: Callable[[Network], str | None] = lambda _: None
    # How many real numbers it iterates on.
    unknowns: Callable[[Network], int] = angles_and_magnitudes


@kernel
def judge(history: Floats, iteration: int, mismatch_pu: float, tolerance_pu: float) -> Stop:
    """Record the mismatch after an iteration, and say whether to go on."""
    history[iteration] = mismatch_pu
    if mismatch_pu < tolerance_pu:
        return Stop.CONVERGED
    if not mismatch_pu < DIVERGENCE_RATIO * max(history[0], 1.0):
        return Stop.DIVERGED
    return Stop.ITERATION_CAP if iteration == len(history) - 1 else Stop.RUNNING
