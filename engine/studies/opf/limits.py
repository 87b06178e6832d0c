"""The limits that an optimum must keep, by MATPOWER's conventions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.model.case import Case
from engine.model.errors import Problem
from engine.model.table import Table
from engine.network.prepared import DEAD, PQ, SLACK, Network


class LimitReport(NamedTuple):
    """A limit that binds, with its `shadow_price`; or one that must give, by `excess`."""

    kind: str
    side: str  # "low" or "high"
    element: str
    limit: float
    unit: str
    shadow_price: float
    excess: float
    table: str
    row: int  # from 1


@dataclass(frozen=True)
class Range:
    """Limits of one kind on some rows of a table, in per unit or radians."""

    kind: str
    table: Table
    rows: Integers
    low: Floats
    high: Floats
    unit: str
    scale: float  # from per unit to `unit`

    def report(
        self, index: int, is_high: bool, price: float = np.nan, excess: float = np.nan
    ) -> LimitReport:
        row, limit = int(self.rows[index]), (self.high if is_high else self.low)[index]
        return LimitReport(
            self.kind,
            "high" if is_high else "low",
            self.table.element_name(row),
            float(limit * self.scale),
            self.unit,
            float(price / self.scale),
            float(excess * self.scale),
            self.table.key,
            row + 1,
        )


class Limits(NamedTuple):
    voltage: Range
    active: Range
    reactive: Range
    thermal: Range
    angle: Range


def held_generators(case: Case, network: Network) -> Flags:
    """Those whose P is not ours to choose: nothing says what more of it would cost, or allow."""
    generators, is_running = case.generators, network.is_running
    has_no_cost = generators.cost_model == "none"
    if (is_running & ~has_no_cost).any():
        return np.asarray(is_running & has_no_cost)
    is_slack = network.kind[network.generator_place] == SLACK
    return np.asarray(is_running & np.isinf(generators.p_max_mw) & ~is_slack)


def limits_of(case: Case, network: Network) -> Limits:
    buses, generators, branches = case.buses, case.generators, case.branches

    def over(
        kind: str, table: Table, where: Flags, low: Floats, high: Floats, unit: str, scale: float
    ) -> Range:
        rows = np.flatnonzero(where)
        return Range(kind, table, rows, low[rows] / scale, high[rows] / scale, unit, scale)

    is_held = held_generators(case, network)
    p_limits = generators.p_min_mw, generators.p_max_mw
    p_min, p_max = (np.where(is_held, generators.p_mw, limit) for limit in p_limits)
    # A plant that regulates nothing and states no range is not a boundless source of Q.
    q_limits = generators.q_min_mvar, generators.q_max_mvar
    keeps_q = (network.kind[network.generator_place] == PQ) & np.isinf(q_limits).all(axis=0)
    q_min, q_max = (np.where(keeps_q, generators.q_mvar, limit) for limit in q_limits)

    is_live = network.kind[network.topology.place] != DEAD
    is_running, base_mva = network.is_running, case.base_mva
    is_rated = network.is_closed & (branches.rating_mva > 0)
    no_floor = np.full(len(branches), -np.inf)
    least_deg, most_deg = _angle_limits_deg(case)
    is_bounded = network.is_closed & (np.isfinite(least_deg) | np.isfinite(most_deg))
    return Limits(
        over("voltage", buses, is_live, buses.vm_min_pu, buses.vm_max_pu, "pu", 1.0),
        over("active", generators, is_running, p_min, p_max, "MW", base_mva),
        over("reactive", generators, is_running, q_min, q_max, "MVAr", base_mva),
        over("thermal", branches, is_rated, no_floor, branches.rating_mva, "MVA", base_mva),
        over("angle", branches, is_bounded, least_deg, most_deg, "°", 180 / np.pi),
    )


def limit_problems(case: Case, network: Network) -> list[Problem]:
    least_deg, most_deg = _angle_limits_deg(case)
    is_crossed = network.is_closed & (least_deg > most_deg)
    return case.branches.flag(is_crossed, "angle_min_deg", "is above Angle max")


def _angle_limits_deg(case: Case) -> tuple[Floats, Floats]:
    """A full turn is no limit, and neither is a pair of zeros."""
    least, most = case.branches.angle_min_deg, case.branches.angle_max_deg
    is_free = (least == 0) & (most == 0)
    return (
        np.where(is_free | (least <= -360), -np.inf, least),
        np.where(is_free | (most >= 360), np.inf, most),
    )
