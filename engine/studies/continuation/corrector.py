"""Newton's method with the load factor as one more unknown, and one unknown held.

A vector here is Newton's Δθ and Δ|V|/|V| for each bus in turn, and last the change of factor.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array, Complexes, Floats
from engine.linalg import block_lu
from engine.methods.newton import fill_jacobian, take_step
from engine.methods.reactive_limits import hold_at_limits
from engine.network.equations import Equations, evaluate_mismatch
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
        self._jacobian = np.empty((len(growth.network.admittance), 4))
        self._factors = block_lu.allocate(self._pattern)

    def correct(self, point: Point, parameter: int) -> Point:
        """The point of the curve at which the unknown `parameter` is as it is in this one."""
        for _ in range(MAX_ITERATIONS):
            equations, power, mismatch, largest_pu = self._evaluate(point)
            if largest_pu < TOLERANCE_PU:
                return point
            if not np.isfinite(largest_pu):
                break
            point = point.moved(self._solve(equations, point, power, mismatch, parameter, 0.0))
        raise CorrectorError

    def tangent(self, point: Point, parameter: int) -> Floats:
        """The derivative of every unknown by the unknown `parameter`, along the curve."""
        equations, power, mismatch, _ = self._evaluate(point)
        return self._solve(equations, point, power, np.zeros_like(mismatch), parameter, 1.0)

    def _evaluate(self, point: Point) -> tuple[Equations, Complexes, Complexes, float]:
        equations = self._growth.equations_at(point.factor)
        if point.held.any():
            equations = hold_at_limits(self._growth.network, equations, point.held)
        power, mismatch = np.empty_like(point.voltage), np.empty_like(point.voltage)
        largest_pu = evaluate_mismatch(equations, point.voltage, power, mismatch)
        return equations, power, mismatch, largest_pu

    def _solve(
        self,
        equations: Equations,
        point: Point,
        power: Complexes,
        mismatch: Complexes,
        parameter: int,
        change: float,
    ) -> Floats:
        """Solve J·Δx − rate·Δfactor = mismatch, with the parameter's change given."""
        pattern, jacobian, factors = self._pattern, self._jacobian, self._factors
        fill_jacobian(equations, point.voltage, power, jacobian)
        rate = self._growth.mismatch_rate(equations.kind, point.voltage)
        by_mismatch, by_rate = np.empty_like(rate), np.empty_like(rate)
        if block_lu.solve_guarded(pattern, jacobian, factors, rate, by_rate):
            block_lu.substitute(pattern, factors, mismatch, by_mismatch)
            fixed = np.append(by_mismatch.view(np.float64), 0.0)
            free = np.append(by_rate.view(np.float64), 1.0)
            if free[parameter] and block_lu.is_accurate(pattern, jacobian, mismatch, by_mismatch):
                return np.asarray(fixed + free * (change - fixed[parameter]) / free[parameter])
        return self._solve_with_pivoting(rate, mismatch, parameter, change)

    def _solve_with_pivoting(
        self, rate: Complexes, mismatch: Complexes, parameter: int, change: float
    ) -> Floats:
        """At the nose the Jacobian is singular, but with its border it is not."""
        size = 2 * len(rate) + 1
        jacobian = block_lu.to_sparse_blocks(self._pattern, self._jacobian)
        upper = sparse.hstack([jacobian, sparse.csc_array(-rate.view(np.float64)[:, None])])
        bordered = sparse.vstack([upper, sparse.eye_array(1, size, k=parameter % size)], "csc")
        try:
            solution: Floats = splu(bordered).solve(np.append(mismatch.view(np.float64), change))
        except RuntimeError:
            raise CorrectorError from None
        if not np.isfinite(solution).all():
            raise CorrectorError
        return solution
