"""Lines and switches, and the line codes that they use."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Array, Floats
from engine.formats.opendss import values
from engine.formats.opendss.draft import Draft
from engine.formats.opendss.geometry import MAX_CONDUCTORS, geometry_constants, kron_reduced
from engine.formats.opendss.script import END, Element
from engine.formats.opendss.vocabulary import KM_PER_UNIT

_SEQUENCE = {"r1": 0.058, "x1": 0.1206, "r0": 0.1784, "x0": 0.4047, "c1": 3.4, "c0": 1.6}
_SWITCH = {"r1": 1.0, "x1": 1.0, "r0": 1.0, "x0": 1.0, "c1": 1.1, "c0": 1.0}
_MATRICES = ("rmatrix", "xmatrix", "cmatrix")


@dataclass
class _Constants:
    """Ohms and nanofarads for one unit of length, by sequence unless a matrix is given."""

    size: int = 3
    sequence: dict[str, float] = field(default_factory=_SEQUENCE.copy)
    matrices: dict[str, Floats] = field(default_factory=dict)
    unit_km: float | None = None
    rating_a: float = 0.0
    # The line code or geometry that these still are, unchanged.
    code: str = ""

    def assign(self, name: str, text: str, frequency_hz: float) -> None:
        if name in _MATRICES:
            self.matrices[name[0]] = values.matrix(text, self.size)
        elif name in _SEQUENCE:
            self.sequence[name], self.matrices = values.number(text), {}
        elif name in ("b1", "b0"):
            nanofarads = 1e3 * values.number(text) / (2 * np.pi * frequency_hz)
            self.sequence[f"c{name[1]}"], self.matrices = nanofarads, {}

    def settle(self) -> None:
        """OpenDSS takes one conductor that is given by sequence as a positive-sequence model."""
        if self.size == 1 and not self.matrices:
            self.sequence |= {f"{part}0": self.sequence[f"{part}1"] for part in "rxc"}

    def matrix(self, letter: str) -> Floats:
        if letter in self.matrices:
            return self.matrices[letter]
        positive, zero = self.sequence[f"{letter}1"], self.sequence[f"{letter}0"]
        return positive * np.eye(self.size) + (zero - positive) / 3

    def set_matrices(self, impedance: Array, capacitance: Floats) -> None:
        self.size = len(impedance)
        self.matrices = {"r": impedance.real, "x": impedance.imag, "c": capacitance}


def add_line(draft: Draft, line: Element) -> None:
    constants, length, unit_km = _follow(draft, line)
    if constants.size > 3:
        raise ValueError("a line of more than three conductors is not modelled")
    is_switch = values.is_yes(line.latest.get("switch", "no"))
    if not (unit_km or constants.unit_km or is_switch):
        draft.remark("Lengths with no unit count as metres, which affects only distances", line)
    unit_km = unit_km or constants.unit_km or KM_PER_UNIT["m"]
    (from_bus, near), (to_bus, far) = (
        values.terminal(line.latest.get(end, ""), constants.size) for end in ("bus1", "bus2")
    )
    phases = values.letters(near[:-1])
    if values.letters(far[:-1]) != phases:
        raise ValueError("a line that joins different phases at its two ends is not modelled")
    draft.add(
        "branches",
        line,
        from_bus=from_bus,
        to_bus=to_bus,
        in_service=line.in_service,
        phases=phases,
        type="switch" if is_switch else "line",
        code=_code_for(draft, line, constants, constants.unit_km or unit_km),
        length_km=length * unit_km,
        rating_a=constants.rating_a,
        name=line.name,
    )


def _follow(draft: Draft, line: Element) -> tuple[_Constants, float, float | None]:
    """The constants, the length and its unit, once every assignment is made in its order."""
    constants, length, unit_km = _Constants(), 1.0, None
    for name, text in line.properties:
        if name == "linecode":
            constants = _line_code(draft, draft.script.find(name, text))
        elif name == "geometry":
            constants = _geometry(draft, line, draft.script.find("linegeometry", text))
        elif name == "length":
            length = values.number(text)
        elif name == "units":
            unit_km = values.unit_km(text)
        elif name == "normamps":
            constants.rating_a = values.number(text)
        elif name == "phases" and values.count(text, 3, name) != constants.size:
            if constants.matrices:
                raise ValueError(f"phases={text}, but its impedances are for {constants.size}")
            constants.size = values.count(text, 3, name)
            constants.settle()
        elif name == "switch" and values.is_yes(text):
            constants = _Constants(constants.size, _SWITCH.copy(), rating_a=constants.rating_a)
            length, unit_km = 0.001, None
        elif name in (*_MATRICES, *_SEQUENCE, "b1", "b0"):
            constants.assign(name, text, draft.settings.frequency_hz)
            constants.code, constants.unit_km = "", None
        elif name == END:
            constants.settle()
    if "geometry" in line.latest and constants.code and unit_km is None:
        unit_km = KM_PER_UNIT["m"]
    return constants, length, unit_km


def _line_code(draft: Draft, code: Element) -> _Constants:
    draft.check_frequency(code)
    constants, neutral = _Constants(code=code.name, rating_a=code.number("normamps", 0)), 0
    for name, text in code.properties:
        if name == "nphases":
            size = values.count(text, MAX_CONDUCTORS, name)
            if size != constants.size:
                constants.size, constants.matrices = size, {}
        elif name == "units":
            constants.unit_km = values.unit_km(text)
        elif name == END:
            constants.settle()
        elif name == "neutral":
            neutral = values.count(text, constants.size, name)
        elif name == "kron" and values.is_yes(text) and constants.matrices and constants.size > 1:
            kept = [row for row in range(constants.size) if row + 1 != (neutral or constants.size)]
            impedance = kron_reduced(constants.matrix("r") + 1j * constants.matrix("x"), kept)
            constants.set_matrices(impedance, constants.matrix("c")[np.ix_(kept, kept)])
        else:
            constants.assign(name, text, draft.settings.frequency_hz)
    return constants


def _geometry(draft: Draft, line: Element, geometry: Element) -> _Constants:
    if not line.latest.get("earthmodel", draft.settings.earth_model).startswith("c"):
        draft.remark("The modified Carson equations replace the script's earth model", line)
    earth_ohm_m = line.number("rho", 100)
    if earth_ohm_m <= 0:
        raise ValueError("rho must be above zero")
    impedance, capacitance, rating_a = geometry_constants(
        geometry, draft.script, draft.settings.frequency_hz, earth_ohm_m
    )
    constants = _Constants(unit_km=1.0, rating_a=rating_a, code=geometry.name)
    constants.set_matrices(impedance, capacitance)
    return constants


def _code_for(draft: Draft, line: Element, constants: _Constants, unit_km: float) -> str:
    """The name of a line code that holds these constants, added if it is new."""
    scales = {"r": 1.0, "x": 1.0, "c": 2e-3 * np.pi * draft.settings.frequency_hz}
    row = {}
    for column, letter in {"r_ohm_km": "r", "x_ohm_km": "x", "b_us_km": "c"}.items():
        per_km = (constants.matrix(letter) * scales[letter] / unit_km).tolist()
        row[column] = [
            float(f"{value:.12g}") for at, whole in enumerate(per_km) for value in whole[: at + 1]
        ]
    code = constants.code or str(line)
    if draft.line_codes.get(code, row) != row:
        code = str(line)
    if code not in draft.line_codes:
        draft.line_codes[code] = row
        draft.add("line_codes", line, code=code, **row)
    return code
