"""The tables of a three-phase feeder, in physical units.

A `phase` of one letter is connected to ground, and one of two letters between those phases.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags, Floats
from engine.model.elements import BusTable, loop_problems
from engine.model.errors import Problem
from engine.model.table import Table, column

PHASES = "abc"
CONNECTIONS = ("a", "b", "c", "ab", "bc", "ca")
CONDUCTORS = ("abc", "a", "b", "c", "ab", "ac", "bc", "ba", "ca", "cb")
WINDINGS = ("grounded-wye", "wye", "delta")


class _PerPhase(Table):
    def element_name(self, position: int) -> str:
        return f"{super().element_name(position)} phase {self['phase'][position]}"


class _Coded(Table):
    def row_problems(self) -> list[Problem]:
        return self.flag(pd.Index(self["code"]).duplicated(), "code", "this code is listed twice")

    def element_name(self, position: int) -> str:
        return f"{self.noun} {self['code'][position]}"


@dataclass(frozen=True, eq=False, repr=False)
class FeederBuses(BusTable):
    """A bus has the phases that its branches bring. `base_kv` is line to line."""

    bus: Array = column("bus", "Bus")
    name: Array = column("text", "Name", default="")
    base_kv: Floats = column("number", "Base", "kV", positive=True)
    vm_min_pu: Floats = column("number", "V min", "pu", default=0.95, at_least=0)
    vm_max_pu: Floats = column("number", "V max", "pu", default=1.05, at_least=0)


@dataclass(frozen=True, eq=False, repr=False)
class FeederLoads(_PerPhase):
    """Power at `rated_kv` across the load (0: the bus's nominal). Limits are per unit of that.

    As in OpenDSS, a load is an impedance above `vm_max_pu` and below `vm_low_pu`, and its current
    runs in a straight line from there to `vm_min_pu`. The exponents serve the exponential model.
    """

    key = "loads"
    noun = "load"

    bus: Array = column("bus", "Bus")
    phase: Array = column("choice", "Phase", choices=CONNECTIONS)
    p_mw: Floats = column("number", "P", "MW")
    q_mvar: Floats = column("number", "Q", "MVAr", default=0.0)
    in_service: Flags = column("flag", "On", default=True)
    model: Array = column(
        "choice", "Model", default="power", choices=("power", "current", "impedance", "exponential")
    )
    p_exponent: Floats = column("number", "P exponent", default=1.0, at_least=-10, at_most=10)
    q_exponent: Floats = column("number", "Q exponent", default=2.0, at_least=-10, at_most=10)
    rated_kv: Floats = column("number", "Rated", "kV", default=0.0, at_least=0)
    vm_low_pu: Floats = column("number", "V low", "pu", default=0.0, at_least=0)
    vm_min_pu: Floats = column("number", "V min", "pu", default=0.0, at_least=0)
    vm_max_pu: Floats = column("number", "V max", "pu", default=inf, positive=True)
    name: Array = column("text", "Name", default="")

    def row_problems(self) -> list[Problem]:
        return self.flag(self.vm_min_pu > self.vm_max_pu, "vm_min_pu", "is above V max")


@dataclass(frozen=True, eq=False, repr=False)
class FeederGenerators(_PerPhase):
    """The one source, and the co-generators.

    The source is `vm_pu` of its bus's base, at `va_deg`, behind its sequence impedances. A
    co-generator makes constant P and Q (a third on each phase when "abc"), and is an impedance
    outside its limits, which are per unit of `rated_kv` across each phase (0: the bus's nominal).
    """

    key = "generators"
    noun = "generator"

    bus: Array = column("bus", "Bus")
    type: Array = column("choice", "Type", default="cogenerator", choices=("source", "cogenerator"))
    phase: Array = column("choice", "Phase", default="abc", choices=("abc", *CONNECTIONS))
    p_mw: Floats = column("number", "P", "MW", default=0.0)
    q_mvar: Floats = column("number", "Q", "MVAr", default=0.0)
    in_service: Flags = column("flag", "On", default=True)
    vm_pu: Floats = column("number", "Source V", "pu", default=1.0, positive=True, at_most=3)
    va_deg: Floats = column("number", "Source angle", "°", default=0.0)
    r1_ohm: Floats = column("number", "R1", "Ω", default=0.0, at_least=0)
    x1_ohm: Floats = column("number", "X1", "Ω", default=0.0)
    r0_ohm: Floats = column("number", "R0", "Ω", default=0.0)
    x0_ohm: Floats = column("number", "X0", "Ω", default=0.0)
    rated_kv: Floats = column("number", "Rated", "kV", default=0.0, at_least=0)
    vm_min_pu: Floats = column("number", "V min", "pu", default=0.0, at_least=0)
    vm_max_pu: Floats = column("number", "V max", "pu", default=inf, positive=True)

    def row_problems(self) -> list[Problem]:
        is_source = self.type == "source"
        problems = self.flag(is_source & (self.phase != "abc"), "phase", "a source has all three")
        if is_source.sum() != 1:
            cause = f"a feeder needs exactly one source, and has {is_source.sum()}"
            problems.append(Problem(cause, self.key, None, "type"))
        return problems

    def element_name(self, position: int) -> str:
        noun = "source" if self.type[position] == "source" else self.noun
        return f"{noun} at bus {self.bus[position]}"


@dataclass(frozen=True, eq=False, repr=False)
class FeederShunts(_PerPhase):
    """Capacitors: `b_mvar` at `rated_kv` across each (0: the bus's nominal)."""

    key = "shunts"
    noun = "capacitor"

    bus: Array = column("bus", "Bus")
    phase: Array = column("choice", "Phase", choices=CONNECTIONS)
    b_mvar: Floats = column("number", "Q made", "MVAr", default=0.0)
    in_service: Flags = column("flag", "On", default=True)
    rated_kv: Floats = column("number", "Rated", "kV", default=0.0, at_least=0)


@dataclass(frozen=True, eq=False, repr=False)
class FeederBranches(Table):
    """Lines, switches and transformers. `code` names a row of line_codes or of transformers.

    `phases` lists a line's conductors in the order of its code's matrices. A transformer is
    three-phase when it is "abc"; otherwise `phases` and `to_phases` (blank: the same) are the
    terminals of its two windings. A switch with no code has no impedance to speak of.
    """

    key = "branches"
    noun = "branch"

    from_bus: Array = column("bus", "From")
    to_bus: Array = column("bus", "To")
    in_service: Flags = column("flag", "On", default=True)
    phases: Array = column(
        "choice", "Phases", default="abc", choices=(*CONDUCTORS, "acb", "bac", "bca", "cab", "cba")
    )
    type: Array = column(
        "choice", "Type", default="line", choices=("line", "switch", "transformer")
    )
    code: Array = column("text", "Code", default="")
    length_km: Floats = column("number", "Length", "km", default=0.0, at_least=0)
    rating_a: Floats = column("number", "Rating", "A", default=0.0, at_least=0)
    to_phases: Array = column("choice", "To phases", default="", choices=("", *CONDUCTORS))
    name: Array = column("text", "Name", default="")

    @property
    def is_transformer(self) -> Flags:
        transformer: Flags = self.type == "transformer"
        return transformer

    @property
    def far_phases(self) -> Array:
        return np.where(self.to_phases == "", self.phases, self.to_phases)

    def row_problems(self) -> list[Problem]:
        is_short = ~self.is_transformer & (self.code != "") & (self.length_km == 0)
        is_whole = np.array([len(phases) == 3 for phases in self.phases], bool)
        is_unit = self.is_transformer & ~is_whole & (self.far_phases != "abc")
        is_crossed = ~is_unit & (self.far_phases != self.phases)
        is_shuffled = self.is_transformer & is_whole & (self.phases != "abc")
        return [
            *loop_problems(self),
            *self.flag(is_short, "length_km", "a line needs a length"),
            *self.flag(
                is_crossed, "to_phases", "only a single-phase transformer can change phases"
            ),
            *self.flag(is_shuffled, "phases", "a three-phase transformer is on abc"),
        ]

    def element_name(self, position: int) -> str:
        name = f"{self.type[position]} {self.from_bus[position]}–{self.to_bus[position]}"
        is_unit = self.type[position] == "transformer" and self.phases[position] != "abc"
        return f"{name} phase {self.phases[position]}" if is_unit else name


@dataclass(frozen=True, eq=False, repr=False)
class LineCodes(_Coded):
    """Symmetric matrices as their lower triangles, row by row: 1, 3 or 6 numbers. B is total."""

    key = "line_codes"
    noun = "line code"

    code: Array = column("text", "Code")
    r_ohm_km: Array = column("numbers", "R", "Ω/km")
    x_ohm_km: Array = column("numbers", "X", "Ω/km")
    b_us_km: Array = column("numbers", "B", "µS/km", default=())

    def matrices(self, position: int) -> tuple[Array, Array]:
        """Series impedance in ohms, and total charging in siemens, for one kilometre."""
        r, x = _symmetric(self.r_ohm_km[position]), _symmetric(self.x_ohm_km[position])
        charging = self.b_us_km[position]
        return r + 1j * x, 1e-6j * _symmetric(charging) if charging else np.zeros_like(r)

    def row_problems(self) -> list[Problem]:
        problems = super().row_problems()
        for position, r in enumerate(self.r_ohm_km):
            sizes = {len(r), len(self.x_ohm_km[position]), len(self.b_us_km[position]) or len(r)}
            if len(sizes) > 1 or len(r) not in (1, 3, 6):
                cause = "R, X and B must each be 1, 3 or 6 numbers, and the same count"
            elif np.linalg.matrix_rank(z := self.matrices(position)[0]) < len(z):
                cause = "the impedance matrix is singular"
            else:
                continue
            problems.append(Problem(cause, self.key, position + 1, "r_ohm_km"))
        return problems


@dataclass(frozen=True, eq=False, repr=False)
class Transformers(_Coded):
    """Two windings. kV is line to line if three-phase, and across the winding if single-phase.

    R and X are both windings' together. Between wye and delta, the low side lags by 30° unless
    `low_side_leads`. The magnetising branch is on the to winding.
    """

    key = "transformers"
    noun = "transformer"

    code: Array = column("text", "Code")
    to_tap: Floats = column("number", "To tap", "pu", default=1.0, positive=True)
    from_tap: Floats = column("number", "From tap", "pu", default=1.0, positive=True)
    from_winding: Array = column("choice", "From winding", default=WINDINGS[0], choices=WINDINGS)
    to_winding: Array = column("choice", "To winding", default=WINDINGS[0], choices=WINDINGS)
    from_kv: Floats = column("number", "From", "kV", positive=True)
    to_kv: Floats = column("number", "To", "kV", positive=True)
    rating_mva: Floats = column("number", "Rating", "MVA", positive=True)
    r_percent: Floats = column("number", "R", "%", default=0.0, at_least=0)
    x_percent: Floats = column("number", "X", "%")
    no_load_percent: Floats = column("number", "No-load loss", "%", default=0.0, at_least=0)
    magnetising_percent: Floats = column("number", "Magnetising", "%", default=0.0, at_least=0)
    low_side_leads: Flags = column("flag", "Leads", default=False)

    def row_problems(self) -> list[Problem]:
        shorted = np.hypot(self.r_percent, self.x_percent) < 1e-9
        return super().row_problems() + self.flag(
            shorted, "x_percent", "R and X cannot both be zero"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Regulators(_Coded):
    """Moves the to tap of the transformer `code`, by its first phase. Volts are the relay's."""

    key = "regulators"
    noun = "regulator"

    code: Array = column("text", "Transformer")
    controlled: Flags = column("flag", "Auto", default=True)
    target_volts: Floats = column("number", "Target", "V", default=120.0, positive=True)
    band_volts: Floats = column("number", "Band", "V", default=3.0, positive=True)
    pt_ratio: Floats = column("number", "PT ratio", default=60.0, positive=True)
    ct_amps: Floats = column("number", "CT rating", "A", default=300.0, positive=True)
    r_volts: Floats = column("number", "R drop", "V", default=0.0)
    x_volts: Floats = column("number", "X drop", "V", default=0.0)
    min_tap: Floats = column("number", "Lowest tap", "pu", default=0.9, positive=True)
    max_tap: Floats = column("number", "Highest tap", "pu", default=1.1, positive=True)
    steps: Floats = column("number", "Steps", default=32.0, at_least=1, at_most=1000)

    def row_problems(self) -> list[Problem]:
        cause = "must be below the highest tap"
        return super().row_problems() + self.flag(self.min_tap >= self.max_tap, "min_tap", cause)


def _symmetric(triangle: tuple[float, ...]) -> Floats:
    size = int(np.sqrt(2 * len(triangle)))
    matrix = np.zeros((size, size))
    matrix[np.tril_indices(size)] = triangle
    return matrix + np.tril(matrix, -1).T
