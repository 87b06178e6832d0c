"""Newton's method with the load factor as one more unknown, and one unknown held.

A vector here is Newton's Δθ and Δ|V|/|V| for each bus in turn, and last the change of factor.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array, Complexes, Floats
from engine.linalg import block_lu
from engine.linalg.elementwise import largest_magnitude
from engine.methods.newton import linear_system, take_step
from engine.methods.reactive_limits import hold_at_limits
from engine.network.equations import Equations
from engine.studies.continuation.growth import Growth

FACTOR = -1  # its index in a vector
TOLERANCE_PU = 1e-8
MAX_ITERATIONS = 8


class CorrectorError(Exception):
    """There is no point of the curve near the prediction."""


class Point(NamedTuple):
    voltage: Complexes
    factor: float
    held: Array  # the reactive limit at which each bus is held

    def moved(self, change: Floats) -> "Point":
        voltage = self.voltage.copy()
        take_step(voltage, change[:FACTOR].view(np.complex128))
        return Point(voltage, self.factor + float(change[FACTOR]), self.held)


class Corrector:
    def __init__(self, growth: Growth) -> None:
        self._growth, self._pattern = growth, growth.network.topology.pattern
        self._factors = block_lu.allocate(self._pattern)

    def correct(self, point: Point, parameter: int) -> Point:
        """The point of the curve at which the unknown `parameter` is as it is in this one."""
        for _ in range(MAX_ITERATIONS):
            equations, jacobian, mismatch = self._linearise(point)
            largest_pu = largest_magnitude(mismatch.view(np.float64))
            if largest_pu < TOLERANCE_PU:
                return point
            if not np.isfinite(largest_pu):
                break
            point = point.moved(self._solve(equations, point, jacobian, mismatch, parameter, 0.0))
        raise CorrectorError

    def tangent(self, point: Point, parameter: int) -> Floats:
        """The derivative of every unknown by the unknown `parameter`, along the curve."""
        equations, jacobian, mismatch = self._linearise(point)
        return self._solve(equations, point, jacobian, np.zeros_like(mismatch), parameter, 1.0)

    def _linearise(self, point: Point) -> tuple[Equations, Floats, Complexes]:
        equations = self._growth.equations_at(point.factor)
        if point.held.any():
            equations = hold_at_limits(self._growth.network, equations, point.held)
        return equations, *linear_system(equations, point.voltage)

    def _solve(
        self,
        equations: Equations,
        point: Point,
        jacobian: Floats,
        mismatch: Complexes,
        parameter: int,
        change: float,
    ) -> Floats:
        """Solve J·Δx − rate·Δfactor = mismatch, with the parameter's change given."""
        pattern, factors = self._pattern, self._factors
        rate = self._growth.mismatch_rate(equations.kind, point.voltage)
        by_mismatch, by_rate = np.empty_like(rate), np.empty_like(rate)
        if block_lu.solve_guarded(pattern, jacobian, factors, rate, by_rate):
            block_lu.substitute(pattern.fill, factors, mismatch, by_mismatch)
            fixed = np.append(by_mismatch.view(np.float64), 0.0)
            free = np.append(by_rate.view(np.float64), 1.0)
            if free[parameter] and block_lu.is_accurate(pattern, jacobian, mismatch, by_mismatch):
                return np.asarray(fixed + free * (change - fixed[parameter]) / free[parameter])
        return self._solve_with_pivoting(jacobian, rate, mismatch, parameter, change)

    def _solve_with_pivoting(
        self, blocks: Floats, rate: Complexes, mismatch: Complexes, parameter: int, change: float
    ) -> Floats:
        """At the nose the Jacobian is singular, but with its border it is not."""
        size = 2 * len(rate) + 1
        jacobian = block_lu.to_sparse_blocks(self._pattern, blocks)
        upper = sparse.hstack([jacobian, sparse.csc_array(-rate.view(np.float64)[:, None])])
        bordered = sparse.vstack([upper, sparse.eye_array(1, size, k=parameter % size)], "csc")
        try:
            solution: Floats = splu(bordered).solve(np.append(mismatch.view(np.float64), change))
        except RuntimeError:
            raise CorrectorError from None
        if not np.isfinite(solution).all():
            raise CorrectorError
        return solution
