"""Walks the curve: predict along the tangent, correct, and stop exactly on each event."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.network.prepared import DEAD, PV
from engine.progress import Progress
from engine.studies.continuation import limits
from engine.studies.continuation.corrector import FACTOR, Corrector, CorrectorError, Point
from engine.studies.continuation.growth import Growth

# Steps and errors are the largest change of an angle in radians, or of a magnitude as a share.
LONGEST_STEP = 0.04
SHORTEST_STEP = 1e-9
WANTED_PREDICTION_ERROR = 1e-3
LARGEST_PREDICTION_ERROR = 1e-2  # beyond this, the corrector may have found another curve
MAX_STEPS = 2000
MAX_SWITCHES_PER_BUS = 10
VM_RANGE_PU = (0.05, 3.0)
LIMIT_OVERSHOOT_PU = 1e-6  # well above the corrector's tolerance, so noise switches nothing


class Switch(NamedTuple):
    point: int
    bus: int


class Tracer:
    """After `run`, `points` is the curve and `nose` the index of its first turning point."""

    def __init__(self, growth: Growth, base: Point, q_limits: bool, may_release: bool) -> None:
        self._growth, self._corrector, self._q_limits = growth, Corrector(growth), q_limits
        self._room_pu = partial(limits.room_pu, growth, may_release=may_release)
        self.points = [base]
        self.switches: list[Switch] = []
        self.nose: int | None = None
        self._tangent = np.empty(0)
        self._weights = np.ones(2 * len(base.voltage) + 1)

    def run(self, progress: Progress, stop_at_nose: bool = False) -> str:
        """Returns why the curve ends where it does."""
        try:
            self._tangent = self._corrector.tangent(self.points[0], FACTOR)
        except CorrectorError:
            return "The Jacobian is singular in the case as given."
        if not (sensitivity := np.abs(self._tangent[:FACTOR]).max()):
            return "Nothing that affects a voltage grows, so there is no curve."
        # The factor is the parameter at first, until some voltage moves twice as fast as now.
        self._weights[FACTOR] = 2 * sensitivity
        length = LONGEST_STEP / 2
        regulated = np.count_nonzero(self._growth.network.kind == PV)
        most_steps = MAX_STEPS + MAX_SWITCHES_PER_BUS * regulated * self._q_limits
        for _ in range(most_steps):
            progress(self._fraction_done(), f"load factor {self.points[-1].factor:.3f}")
            try:
                error, ending = self._advance(length)
            except CorrectorError:
                length /= 4
                if length < SHORTEST_STEP:
                    return "The corrector found no further point, however short the step."
                continue
            if stop_at_nose and self.nose is not None:
                return "The nose was reached."
            if ending := ending or self._voltage_ending():
                return ending
            stretch = np.sqrt(WANTED_PREDICTION_ERROR / max(error, 1e-12))
            length = min(LONGEST_STEP, length * min(stretch, 2.0))
        return f"The curve was still going after {most_steps:,} steps."

    def _advance(self, length: float) -> tuple[float, str]:
        """Add a point. Returns the prediction's error, and why the curve ends, if it does."""
        corrector, start = self._corrector, self.points[-1]
        parameter = int(np.abs(self._tangent * self._weights).argmax())
        step = self._tangent * length / np.abs(self._tangent[:FACTOR]).max()

        @cache
        def at(share: float) -> Point:
            return corrector.correct(start.moved(share * step), parameter) if share else start

        def tangent_at(share: float) -> Floats:
            return np.asarray(corrector.tangent(at(share), parameter) * np.sign(step[parameter]))

        error = float(np.abs(at(1.0).voltage - start.moved(step).voltage).max())
        if error > LARGEST_PREDICTION_ERROR:
            raise CorrectorError
        share, bus = self._first_switch(at) if self._q_limits else (1.0, None)
        tangent = tangent_at(share)
        if self.nose is None and tangent[FACTOR] < 0:
            share = _root(lambda part: tangent_at(part)[FACTOR], share)
            self._add(at(share), tangent_at(share), is_nose=True)
        elif self.nose is not None and at(share).factor < 1:
            self.points.append(at(_root(lambda part: at(part).factor - 1, share)))
            return error, "The lower branch came back to the starting load."
        elif bus is None:
            self._add(at(share), tangent)
        else:
            self._switch(at(share), tangent, bus)
        has_turned = self.nose not in (None, len(self.points) - 1) and self._tangent[FACTOR] > 0
        return error, "The lower branch turned toward more load again." if has_turned else ""

    def _add(self, point: Point, tangent: Floats, is_nose: bool = False) -> None:
        if is_nose:
            self.nose = len(self.points)
        self.points.append(point)
        self._tangent = tangent

    def _first_switch(self, at: Callable[[float], Point]) -> tuple[float, int | None]:
        """The share of the step at which a bus first has to switch, and that bus."""
        floor = np.minimum(self._room_pu(at(0.0)), 0) - LIMIT_OVERSHOOT_PU

        @cache
        def room(share: float) -> Floats:
            return self._room_pu(at(share)) - floor

        def crossing(bus: int, end: float) -> float:
            return _root(lambda part: room(part)[bus], end)

        share, bus = 1.0, None
        while True:
            crossed = np.flatnonzero(room(share) < -LIMIT_OVERSHOOT_PU * (bus is not None))
            crossed = crossed[crossed != bus]
            if not len(crossed):
                return share, bus
            # Try the bus that crosses first by linear interpolation, then look for an earlier one.
            bus = int(crossed[(room(share)[crossed] / room(0.0)[crossed]).argmin()])
            share = crossing(bus, share)

    def _switch(self, point: Point, arriving: Floats, bus: int) -> None:
        """Go on the way that keeps the bus's new state valid, even if that is toward less load.

        For a bus that cannot be released both ways are valid, and the load keeps its direction.
        """
        corner = limits.switched(self._growth, self._corrector, point, bus)
        tangent = self._corrector.tangent(corner, FACTOR)
        nudge = tangent * 1e-6 / np.abs(tangent * self._weights).max()
        ahead, behind = (self._room_pu(corner.moved(way * nudge))[bus] for way in (1, -1))
        is_rising = ahead > behind if ahead != behind else arriving[FACTOR] > 0
        self.switches.append(Switch(len(self.points), bus))
        self._add(corner, tangent if is_rising else -tangent, self.nose is None and not is_rising)

    def _voltage_ending(self) -> str:
        vm_pu = np.abs(self.points[-1].voltage[self._growth.network.kind != DEAD])
        lowest_pu, highest_pu = VM_RANGE_PU
        if vm_pu.min() < lowest_pu:
            return f"A voltage fell below {lowest_pu:g} pu."
        return f"A voltage rose above {highest_pu:g} pu." if vm_pu.max() > highest_pu else ""

    def _fraction_done(self) -> float:
        """A guess until the nose is known."""
        if self.nose is None:
            return 0.5 * len(self.points) / (len(self.points) + 30)
        margin = max(self.points[self.nose].factor - 1, 1e-9)
        return float(np.clip(1 - 0.5 * (self.points[-1].factor - 1) / margin, 0.5, 1))


def _root(function: Callable[[float], float], end: float) -> float:
    if function(0.0) * function(end) > 0:
        return 0.0  # the event is at the start, to within rounding
    from scipy.optimize import brentq  # Slow to import, and most runs trace no curve.

    return float(brentq(function, 0.0, end, xtol=1e-9, disp=False))
