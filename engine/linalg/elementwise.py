"""Work on whole vectors, in forms that LLVM turns into SIMD loops."""

from math import factorial

import numpy as np

from engine.arrays import Array, Floats
from engine.linalg.kernel import kernel

# Up to this angle, the series below are exact to rounding.
SERIES_REACH_RAD = 1.3
_COSINE = tuple((-1) ** term / factorial(2 * term) for term in range(9, -1, -1))
_SINE = tuple((-1) ** term / factorial(2 * term + 1) for term in range(9, -1, -1))
_ALL_BUT_SIGN = 2**63 - 1


@kernel
def phasor(magnitude: float, angle_rad: float) -> complex:
    return complex(magnitude * np.cos(angle_rad), magnitude * np.sin(angle_rad))


@kernel
def small_phasor(magnitude: float, angle_rad: float) -> complex:
    """`phasor` by Taylor series, for an angle within SERIES_REACH_RAD."""
    square, cosine, sine = angle_rad * angle_rad, 0.0, 0.0
    for term in range(len(_COSINE)):
        cosine, sine = cosine * square + _COSINE[term], sine * square + _SINE[term]
    return complex(magnitude * cosine, magnitude * sine * angle_rad)


@kernel
def largest_magnitude(values: Floats) -> float:
    """Infinite if there is a NaN. The bits of |x| sort as |x| does, with NaN above all."""
    bits, largest = values.view(np.int64), 0
    for index in range(len(bits)):
        largest = max(largest, bits[index] & _ALL_BUT_SIGN)
    magnitude = np.int64(largest).view(np.float64)
    return np.inf if np.isnan(magnitude) else float(magnitude)


@kernel
def copy(source: Array, target: Array) -> None:
    """Numba's slice assignment is several times slower, and slow to compile."""
    for index in range(len(source)):
        target[index] = source[index]
