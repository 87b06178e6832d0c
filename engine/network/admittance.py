"""The two-port admittances of π branches."""

import numpy as np

from engine.arrays import Complexes, Flags, Floats
from engine.model.elements import Branches


def tap_ratios(branches: Branches) -> Floats:
    return np.where(branches.tap_ratio == 0, 1.0, branches.tap_ratio)


def nonzero_reactance(branches: Branches) -> Floats:
    """For matrices that neglect resistance: a branch with no reactance lends its R instead."""
    return np.where(branches.x_pu == 0, np.abs(branches.r_pu), branches.x_pu)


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
