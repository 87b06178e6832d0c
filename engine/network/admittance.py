"""The two-port admittances of π branches."""

import numpy as np

from engine.arrays import Complexes, Flags, Floats
from engine.model.elements import Branches

# Rounding alone keeps the mismatch above 1e-8 pu across anything smaller. The drop across this
# much is a ten-millionth of a per unit for each per unit of current.
SMALLEST_IMPEDANCE_PU = 1e-7


def is_near_zero(branches: Branches) -> Flags:
    near_zero: Flags = np.hypot(branches.r_pu, branches.x_pu) < SMALLEST_IMPEDANCE_PU
    return near_zero


def series_impedance(branches: Branches) -> Complexes:
    reactance = np.where(is_near_zero(branches), SMALLEST_IMPEDANCE_PU, branches.x_pu)
    return branches.r_pu + 1j * reactance


def tap_ratios(branches: Branches) -> Floats:
    return np.where(branches.tap_ratio == 0, 1.0, branches.tap_ratio)


def nonzero_reactance(branches: Branches) -> Floats:
    """For matrices that neglect resistance: a branch with no reactance lends its R instead."""
    reactance = series_impedance(branches).imag
    return np.where(reactance == 0, np.abs(branches.r_pu), reactance)


def two_ports(
    is_closed: Flags,
    impedance_pu: Complexes,
    charging_pu: Floats | float,
    ratio: Floats | float,
    shift_deg: Floats | float,
) -> Complexes:
    """Rows from-from, from-to, to-from and to-to, with a column a branch; zero when open."""
    series = is_closed / np.where(is_closed, impedance_pu, 1)
    own = series + 0.5j * charging_pu * is_closed
    tap = ratio * np.exp(1j * np.radians(shift_deg))
    return np.stack([own / np.square(ratio), -series / np.conj(tap), -series / tap, own])
