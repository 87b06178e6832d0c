"""The AC optimal power flow in polar voltages. Vectors over buses are in elimination order."""

import casadi
import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.model.case import Case
from engine.network.equations import load_parts_pu
from engine.network.prepared import DEAD, SLACK, Network
from engine.studies.opf.costs import segments
from engine.studies.opf.limits import LimitReport, Limits, Range
from engine.studies.opf.program import Block, Expression, Program, Solution

# Nearer than this is at the limit; an interior-point method never quite arrives.
_AT_LIMIT_PU = 1e-5
_LEAST_EXCESS_PU = 1e-6
# An elastic voltage stays above this, clear of the false solutions at zero.
_LOWEST_VOLTAGE_PU = 0.3


class Formulation:
    """The variables and constraints. If `is_elastic`, every limit may give."""

    def __init__(self, case: Case, network: Network, limits: Limits, is_elastic: bool) -> None:
        self.program = Program()
        self._case, self._network, self._limits = case, network, limits
        self._is_elastic = is_elastic
        self._bounded: list[tuple[Range, Block]] = []
        self._excesses: list[tuple[Range, bool, Expression, Block]] = []
        self._ratings: list[Block] = []

        self._live = network.topology.place[limits.voltage.rows]
        is_fixed = np.isin(network.kind, (SLACK, DEAD))
        start_rad, freedom = network.slack_angle_rad, np.where(is_fixed, 0, np.inf)
        va, self._va = self.program.variable(start_rad, start_rad - freedom, start_rad + freedom)
        vm = self._limited(limits.voltage, 1.0, _LOWEST_VOLTAGE_PU)
        vm = self._at_buses(self._live, vm)
        self._p, q = self._limited(limits.active, 0.0), self._limited(limits.reactive, 0.0)

        topology = network.topology
        across = _pick(va, topology.from_place) - _pick(va, topology.to_place)
        v_from, v_to = _pick(vm, topology.from_place), _pick(vm, topology.to_place)
        from_from, from_to, to_from, to_to = network.two_ports
        self._at_from = _entering(from_from, from_to, v_from, v_to, across)
        self._at_to = _entering(to_to, to_from, v_to, v_from, -across)
        self._balances = self._balance(vm, False, self._p), self._balance(vm, True, q)
        self._limit_branches(across)

    def cost_per_hour(self) -> Expression:
        generators, rows = self._case.generators, self._limits.active.rows
        models, terms = generators.cost_model[rows], generators.cost_terms[rows]
        p_mw = self._p * self._case.base_mva
        total = casadi.MX(0)
        if len(smooth := np.flatnonzero(models == "polynomial")):
            total += _polynomial_cost(terms[smooth], _pick(p_mw, smooth))
        if len(bent := np.flatnonzero(models == "piecewise")):
            total += self._piecewise_cost(terms[bent], _pick(p_mw, bent))
        return total

    def loss_mw(self) -> Expression:
        return casadi.sum1(self._at_from[0] + self._at_to[0]) * self._case.base_mva

    def total_excess_pu(self) -> Expression:
        """A plain sum, so that as few limits give as can."""
        return casadi.sum1(casadi.vertcat(*(symbol for _, _, symbol, _ in self._excesses)))

    def voltage(self, solution: Solution) -> Complexes:
        vm_pu = np.zeros(len(self._network.kind))
        vm_pu[self._live] = solution.values(self._bounded[0][1])
        return np.asarray(vm_pu * np.exp(1j * solution.values(self._va)))

    def output_mva(self, solution: Solution) -> Complexes:
        p_pu, q_pu = (solution.values(block) for _, block in self._bounded[1:3])
        output = np.zeros(len(self._case.generators), np.complex128)
        output[self._limits.active.rows] = (p_pu + 1j * q_pu) * self._case.base_mva
        return output

    def prices(self, solution: Solution) -> Floats:
        """What one more MW, and one more MVAr, of load adds to the objective; in input order."""
        prices = np.full((2, len(self._case.buses)), np.nan)
        prices[:, self._limits.voltage.rows] = [solution.multipliers(b) for b in self._balances]
        return prices / self._case.base_mva

    def binding(self, solution: Solution) -> list[LimitReport]:
        found = []
        for limits, block in self._bounded:
            price, value = solution.multipliers(block), solution.values(block)
            gap = abs(np.where(price > 0, limits.high, limits.low) - value)
            # A generator with no range has nothing to dispatch.
            is_choice = (limits.low < limits.high) | (limits.table is not self._case.generators)
            binds = np.flatnonzero(is_choice & (gap < _AT_LIMIT_PU) & (abs(price) > _AT_LIMIT_PU))
            found += [limits.report(i, price[i] > 0, abs(price[i])) for i in binds.tolist()]
        thermal = self._limits.thermal
        price = 2 * sum(map(solution.multipliers, self._ratings)) / thermal.high
        gap = -np.maximum(*map(solution.values, self._ratings))
        binds = np.flatnonzero((gap < _AT_LIMIT_PU) & (price > _AT_LIMIT_PU))
        return [thermal.report(i, True, price[i]) for i in binds.tolist()] + found

    def exceeded(self, solution: Solution) -> list[LimitReport]:
        """The largest in per unit first."""
        found = [
            (excess, limits.report(index, is_high, excess=excess))
            for limits, is_high, _, block in self._excesses
            for index, excess in enumerate(solution.values(block))
            if excess > _LEAST_EXCESS_PU
        ]
        return [report for _, report in sorted(found, key=lambda pair: -pair[0])]

    def _limited(self, limits: Range, unbounded_start: float, floor: float = -np.inf) -> Expression:
        has_middle = np.isfinite(limits.low) & np.isfinite(limits.high)
        start = np.full(len(limits.rows), unbounded_start)
        if limits.kind != "voltage":
            start[has_middle] = (limits.low[has_middle] + limits.high[has_middle]) / 2
        within, block = self.program.variable(start, limits.low, limits.high)
        self._bounded.append((limits, block))
        return within + self._excess(limits, True) - self._excess(limits, False, floor)

    def _excess(self, limits: Range, is_high: bool, floor: float = -np.inf) -> Expression:
        if not self._is_elastic:
            return casadi.DM.zeros(len(limits.rows))
        is_limited = np.isfinite(limits.high if is_high else limits.low)
        room = np.zeros(len(limits.rows))
        room[is_limited] = np.inf if is_high else np.maximum(limits.low[is_limited] - floor, 0)
        symbol, block = self.program.variable(np.zeros(len(room)), 0, room)
        self._excesses.append((limits, is_high, symbol, block))
        return symbol

    def _at_buses(self, places: Integers, values: Expression) -> Expression:
        shape, columns = (len(self._network.kind), len(places)), list(range(len(places)))
        incidence = casadi.DM(casadi.Sparsity.triplet(*shape, places.tolist(), columns), 1.0)
        return casadi.densify(casadi.mtimes(incidence, values))

    def _balance(self, vm: Expression, is_reactive: bool, generated: Expression) -> Block:
        network, part = self._network, np.imag if is_reactive else np.real
        power, current, impedance = part(load_parts_pu(self._case, network))
        impedance = impedance + part(network.shunt_pu.conj())
        shortfall = (
            (vm * impedance + current) * vm
            + power
            + self._at_buses(network.topology.from_place, self._at_from[is_reactive])
            + self._at_buses(network.topology.to_place, self._at_to[is_reactive])
            - self._at_buses(network.generator_place[self._limits.active.rows], generated)
        )
        return self.program.constrain(_pick(shortfall, self._live), 0, 0)

    def _limit_branches(self, across: Expression) -> None:
        thermal, angle = self._limits.thermal, self._limits.angle
        # As shares of the rating, so that a small branch is held as exactly as a large one.
        allowed = 1 + self._excess(thermal, True) / casadi.DM(thermal.high)
        for p, q in (self._at_from, self._at_to):
            squared = _pick(p**2 + q**2, thermal.rows) / casadi.DM(thermal.high**2)
            self._ratings.append(self.program.constrain(squared - allowed**2, -np.inf, 0))
        within = _pick(across, angle.rows) - self._excess(angle, True) + self._excess(angle, False)
        self._bounded.append((angle, self.program.constrain(within, angle.low, angle.high)))

    def _piecewise_cost(self, terms: np.ndarray, p_mw: Expression) -> Expression:
        """Each cost is a variable that lies above all the lines of its curve."""
        lines = [segments(curve) for curve in terms]
        owner = np.repeat(np.arange(len(lines)), [len(slopes) for slopes, _ in lines])
        slopes, intercepts = np.concatenate(lines, axis=1)
        # In units of the dearest base MVA, to be of a size with the other variables.
        unit = max(abs(slopes).max(), 1.0) * self._case.base_mva
        cost, _ = self.program.variable(np.array([max(curve[1::2]) for curve in terms]) / unit)
        line = (_pick(p_mw, owner) * slopes + intercepts) / unit
        self.program.constrain(_pick(cost, owner) - line, 0, np.inf)
        return casadi.sum1(cost * unit)


def _pick(vector: Expression, positions: Integers) -> Expression:
    return vector[positions.tolist(), 0]


def _entering(
    own: Complexes, mutual: Complexes, near: Expression, far: Expression, across: Expression
) -> tuple[Expression, Expression]:
    """P and Q into each branch at one end."""
    in_phase, quadrature = near * far * casadi.cos(across), near * far * casadi.sin(across)
    own_g, own_b, g, b = map(casadi.DM, (own.real, own.imag, mutual.real, mutual.imag))
    return (
        near**2 * own_g + in_phase * g + quadrature * b,
        quadrature * g - in_phase * b - near**2 * own_b,
    )


def _polynomial_cost(terms: np.ndarray, p_mw: Expression) -> Expression:
    length = max(map(len, terms))
    padded = np.array([(0.0,) * (length - len(row)) + row for row in terms])
    cost: Expression = casadi.MX.zeros(len(terms))
    for coefficients in padded.T:
        cost = cost * p_mw + casadi.DM(coefficients)
    return casadi.sum1(cost)
