"""Overhead line geometries, by the modified Carson equations with Kron reduction."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import epsilon_0, mu_0

from engine.arrays import Array, Floats
from engine.formats.opendss import values
from engine.formats.opendss.script import Element, Script
from engine.formats.opendss.vocabulary import KM_PER_UNIT

MAX_CONDUCTORS = 12
# Of a solid round wire.
_GMR_PER_RADIUS = 0.7788
_AC_PER_DC_RESISTANCE = 1.02


@dataclass(frozen=True)
class _Wire:
    r_ohm_m: float
    gmr_m: float
    radius_m: float
    rating_a: float


def geometry_constants(
    geometry: Element, script: Script, frequency_hz: float, earth_ohm_m: float
) -> tuple[Array, Floats, float]:
    """Impedance in Ω/km, capacitance in nF/km, and the rating in amps."""
    wires, spots_m = _conductors(geometry, script)
    phase_count = values.count(geometry.latest.get("nphases", "3"), 3, "nphases")
    if len(wires) > phase_count and not values.is_yes(geometry.latest.get("reduce", "no")):
        raise ValueError(f"the separate neutral of {geometry} is not modelled: give it reduce=yes")
    apart_m = np.abs(spots_m[:, None] - spots_m)
    if (spots_m.imag <= 0).any() or np.count_nonzero(apart_m == 0) > len(wires):
        raise ValueError(f"the wires of {geometry} must be apart and above the ground")
    omega = 2 * np.pi * frequency_hz
    return_depth_m = 658.5 * np.sqrt(earth_ohm_m / frequency_hz)
    linkage = np.log(return_depth_m / (apart_m + np.diag([wire.gmr_m for wire in wires])))
    z_ohm_m = np.diag([wire.r_ohm_m for wire in wires]) + omega * mu_0 * (
        1 / 8 + 1j * linkage / (2 * np.pi)
    )
    to_image_m = np.abs(spots_m[:, None] - spots_m.conj())
    potential = np.log(to_image_m / (apart_m + np.diag([wire.radius_m for wire in wires])))
    c_farad_m = 2 * np.pi * epsilon_0 * np.linalg.inv(potential)
    kept = list(range(min(phase_count, len(wires))))
    rating_a = geometry.number("normamps", wires[0].rating_a)
    return 1e3 * kron_reduced(z_ohm_m, kept), 1e12 * c_farad_m[np.ix_(kept, kept)], rating_a


def kron_reduced(impedance: Array, kept: list[int]) -> Array:
    """The impedance of the kept conductors when the others are grounded at both ends."""
    return np.linalg.inv(np.linalg.inv(impedance)[np.ix_(kept, kept)])


def _conductors(geometry: Element, script: Script) -> tuple[list[_Wire], Array]:
    """The wires, and the place of each as x + j·height."""
    size = values.count(geometry.latest.get("nconds", "3"), MAX_CONDUCTORS, "nconds")
    given: list[dict[str, str]] = [{} for _ in range(size)]
    active, unit = given[0], "ft"
    for name, text in geometry.properties:
        if name == "cond":
            active = given[values.count(text, size, "cond") - 1]
            active.setdefault("units", unit)
        elif name == "wires":
            for conductor, wire in zip(given, values.words(text), strict=False):
                conductor["wire"] = wire
        elif name in ("wire", "x", "h", "units"):
            active[name] = text
            unit = text if name == "units" else unit
    if not all({"wire", "h"} <= conductor.keys() for conductor in given):
        raise ValueError(f"each conductor of {geometry} needs a wire and a height")
    spots_m = [
        complex(values.number(conductor.get("x", "0")), values.number(conductor["h"]))
        * _metres(conductor.get("units", "ft"))
        for conductor in given
    ]
    return [_wire(script.find("wiredata", one["wire"])) for one in given], np.array(spots_m)


def _wire(wire: Element) -> _Wire:
    latest = wire.latest
    radius_unit = latest.get("radunits", latest.get("gmrunits", "none"))
    radius_m = wire.number("radius", wire.number("diam", 0) / 2) * _metres(radius_unit)
    gmr_m = wire.number("gmrac", 0) * _metres(latest.get("gmrunits", radius_unit))
    gmr_m, radius_m = gmr_m or _GMR_PER_RADIUS * radius_m, radius_m or gmr_m / _GMR_PER_RADIUS
    resistance = wire.number("rac", _AC_PER_DC_RESISTANCE * wire.number("rdc", -1))
    radius_m = wire.number("capradius", 0) * _metres(radius_unit) or radius_m
    if resistance < 0 or min(gmr_m, radius_m) <= 0:
        raise ValueError(f"{wire} needs a resistance, and a GMR or a radius")
    r_ohm_m = resistance / _metres(latest.get("runits", "none"))
    return _Wire(r_ohm_m, gmr_m, radius_m, wire.number("normamps", 0))


def _metres(unit: str) -> float:
    return 1e3 * (values.unit_km(unit) or KM_PER_UNIT["m"])
