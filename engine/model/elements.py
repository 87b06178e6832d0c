"""The tables of a balanced case. They follow MATPOWER's conventions."""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags, Floats
from engine.model.errors import Problem
from engine.model.table import Table, column


class BusTable(Table):
    """What the buses of a balanced case and of a feeder have in common."""

    key = "buses"
    noun = "bus"

    def row_problems(self) -> list[Problem]:
        return [
            *self.flag(pd.Index(self["bus"]).duplicated(), "bus", "this bus is listed twice"),
            *self.flag(self["vm_min_pu"] > self["vm_max_pu"], "vm_min_pu", "is above V max"),
        ]

    def element_name(self, position: int) -> str:
        return f"bus {self['bus'][position]}"


@dataclass(frozen=True, eq=False, repr=False)
class Buses(BusTable):
    bus: Array = column("bus", "Bus")
    name: Array = column("text", "Name", default="")
    type: Array = column("choice", "Type", default="pq", choices=("pq", "pv", "slack", "isolated"))
    base_kv: Floats = column("number", "Base", "kV", default=0.0, at_least=0)
    vm_pu: Floats = column("number", "Stored V", "pu", default=1.0, at_least=0)
    va_deg: Floats = column("number", "Stored angle", "°", default=0.0)
    vm_min_pu: Floats = column("number", "V min", "pu", default=0.9, at_least=0)
    vm_max_pu: Floats = column("number", "V max", "pu", default=1.1, at_least=0)

    def row_problems(self) -> list[Problem]:
        problems = super().row_problems()
        if not (self.type == "slack").any():
            problems.append(Problem("no bus is the slack bus", self.key, None, "type"))
        return problems


@dataclass(frozen=True, eq=False, repr=False)
class Loads(Table):
    """Power at 1 pu. What is neither constant current nor constant impedance is constant power."""

    key = "loads"
    noun = "load"

    bus: Array = column("bus", "Bus")
    p_mw: Floats = column("number", "P", "MW")
    q_mvar: Floats = column("number", "Q", "MVAr", default=0.0)
    in_service: Flags = column("flag", "On", default=True)
    current_percent: Floats = column(
        "number", "Const. I", "%", default=0.0, at_least=0, at_most=100
    )
    impedance_percent: Floats = column(
        "number", "Const. Z", "%", default=0.0, at_least=0, at_most=100
    )

    def row_problems(self) -> list[Problem]:
        too_much = self.current_percent + self.impedance_percent > 100 + 1e-9
        cause = "constant current and constant impedance come to more than 100 %"
        return self.flag(too_much, "impedance_percent", cause)


@dataclass(frozen=True, eq=False, repr=False)
class Generators(Table):
    """`cost_terms` is a polynomial in MW, highest power first, or pairs of MW and cost an hour."""

    key = "generators"
    noun = "generator"

    bus: Array = column("bus", "Bus")
    p_mw: Floats = column("number", "P", "MW", default=0.0)
    vm_pu: Floats = column("number", "V set", "pu", default=1.0, at_least=0, at_most=3)
    in_service: Flags = column("flag", "On", default=True)
    q_mvar: Floats = column("number", "Q", "MVAr", default=0.0)
    q_min_mvar: Floats = column("number", "Q min", "MVAr", default=-inf)
    q_max_mvar: Floats = column("number", "Q max", "MVAr", default=inf)
    p_min_mw: Floats = column("number", "P min", "MW", default=-inf)
    p_max_mw: Floats = column("number", "P max", "MW", default=inf)
    cost_model: Array = column(
        "choice", "Cost model", default="none", choices=("none", "polynomial", "piecewise")
    )
    cost_terms: Array = column("numbers", "Cost terms", default=())

    def row_problems(self) -> list[Problem]:
        on = self.in_service
        return [
            *self.flag(on & (self.vm_pu <= 0), "vm_pu", "a set-point must be above zero"),
            *self.flag(on & (self.q_min_mvar > self.q_max_mvar), "q_min_mvar", "is above Q max"),
            *self.flag(on & (self.p_min_mw > self.p_max_mw), "p_min_mw", "is above P max"),
        ]


@dataclass(frozen=True, eq=False, repr=False)
class Shunts(Table):
    """Power at 1 pu: `g_mw` is consumed, and a positive `b_mvar` is a capacitor."""

    key = "shunts"
    noun = "shunt"

    bus: Array = column("bus", "Bus")
    b_mvar: Floats = column("number", "Q made", "MVAr", default=0.0)
    g_mw: Floats = column("number", "P used", "MW", default=0.0)
    in_service: Flags = column("flag", "On", default=True)


@dataclass(frozen=True, eq=False, repr=False)
class Branches(Table):
    """π branches, with tap and shift at the from end. A tap of 0 is a line; rating 0, unrated."""

    key = "branches"
    noun = "branch"

    from_bus: Array = column("bus", "From")
    to_bus: Array = column("bus", "To")
    in_service: Flags = column("flag", "On", default=True)
    r_pu: Floats = column("number", "R", "pu", default=0.0)
    x_pu: Floats = column("number", "X", "pu")
    b_pu: Floats = column("number", "B total", "pu", default=0.0)
    rating_mva: Floats = column("number", "Rating", "MVA", default=0.0, at_least=0)
    tap_ratio: Floats = column("number", "Tap", "pu", default=0.0, at_least=0)
    shift_deg: Floats = column("number", "Shift", "°", default=0.0)
    angle_min_deg: Floats = column("number", "Angle min", "°", default=-360.0)
    angle_max_deg: Floats = column("number", "Angle max", "°", default=360.0)

    @property
    def is_transformer(self) -> Flags:
        transformer: Flags = (self.tap_ratio != 0) | (self.shift_deg != 0)
        return transformer

    def row_problems(self) -> list[Problem]:
        shorted = self.in_service & (np.hypot(self.r_pu, self.x_pu) < 1e-15)
        return [
            *loop_problems(self),
            *self.flag(
                shorted, "x_pu", "R and X cannot both be zero (for a closed switch, give X as 1e-7)"
            ),
        ]

    def element_name(self, position: int) -> str:
        noun = "transformer" if self.tap_ratio[position] or self.shift_deg[position] else "line"
        return f"{noun} {self.from_bus[position]}–{self.to_bus[position]}"


def loop_problems(branches: Table) -> list[Problem]:
    near, far = branches["from_bus"], branches["to_bus"]
    # One end's column may hold only numbers while the other's holds names as well.
    label_type = None if near.dtype == far.dtype else str
    is_loop = np.asarray(near, label_type) == np.asarray(far, label_type)
    return branches.flag(is_loop, "to_bus", "both ends are on the same bus")
