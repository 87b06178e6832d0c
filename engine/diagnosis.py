"""Why a run failed, or why its solution is not to be trusted, in sentences."""

import math

import numpy as np

from engine.arrays import Complexes, Flags
from engine.methods import auto, newton
from engine.methods.method import Attempt, Controls, Stop
from engine.methods.reactive_limits import iterate_within_limits
from engine.methods.smart_start import smart_voltage
from engine.methods.starts import flat_voltage
from engine.model.table import Table
from engine.network.equations import Equations, evaluate_mismatch
from engine.network.prepared import DEAD
from engine.operating_point import OperatingPoint
from engine.options import Options

MOST_NAMED = 3
FALSE_SOLUTION = "No grid could operate here."
_CONTROLS = Controls(tolerance_pu=1e-8, max_iterations=50)


def explain_failure(point: OperatingPoint, options: Options) -> list[str]:
    if point.attempt.stop == Stop.NO_SOURCE:
        return []
    with np.errstate(all="ignore"):
        return [_way_out(point, options), *_worst_buses(point), *_suspect_data(point)]


def explain_doubt(point: OperatingPoint, options: Options) -> list[str]:
    """A warning when the run found a solution other than the operating point."""
    network, voltage = point.network, point.attempt.voltage
    if not auto.is_doubtful(network, voltage):
        return []
    usual = _solve_by_auto(point, options)
    if usual.stop != Stop.CONVERGED or np.abs(usual.voltage - voltage).max() < 0.02:
        return []
    here, there = (np.abs(v[network.kind != DEAD]).min() for v in (voltage, usual.voltage))
    kind = "a low-voltage solution" if here < there - 0.01 else "a solution with extreme angles"
    route = usual.notes[0].replace("Auto solved it", "which the auto method finds")
    return [
        f"{FALSE_SOLUTION} It is {kind}: its lowest voltage is {here:.3f} pu, "
        f"against {there:.3f} pu at the operating point, {route}"
    ]


def _solve_by_auto(point: OperatingPoint, options: Options) -> Attempt:
    arguments = point.network, point.equations, flat_voltage(point.network).copy(), _CONTROLS
    if options.q_limits:
        return iterate_within_limits(auto.iterate, *arguments, None)[0]
    return auto.iterate(*arguments)


def _way_out(point: OperatingPoint, options: Options) -> str:
    network = point.network
    if (attempt := _solve_by_auto(point, options)).stop == Stop.CONVERGED:
        rounding_pu = 8 * np.finfo(float).eps * np.abs(network.admittance).max()
        if options.tolerance < rounding_pu and point.attempt.history[-1] < 100 * rounding_pu:
            return f"Rounding keeps the mismatch near {rounding_pu:.0e} pu: loosen the tolerance."
        return attempt.notes[0].replace("Auto solved", "A solution exists: the auto method solves")

    def solve_from(equations: Equations, voltage: Complexes) -> Attempt:
        brief = _CONTROLS._replace(max_iterations=10)
        if not options.q_limits:
            return newton.iterate(network, equations, voltage, brief)
        # Limits start with every bus at its set-point, which the last solution is not.
        start = smart_voltage(network, equations)
        return iterate_within_limits(newton.iterate, network, equations, start, brief, None)[0]

    share, _ = auto.raise_load(network, point.equations, solve_from)
    if share == 0:
        return "No solution was found even at a light load, so check the network's data."
    if share == 1:
        return "A solution exists, close to the largest load that the network can carry."
    digits = max(1, 1 - math.floor(math.log10(100 * share)))
    percent = math.floor(100 * share * 10**digits) / 10**digits
    limits = ", with reactive limits enforced" if options.q_limits else ""
    return f"There is no solution beyond {percent:g} % of this load{limits}."


def _worst_buses(point: OperatingPoint) -> list[str]:
    attempt = point.attempt
    mismatch = np.empty_like(attempt.voltage)
    largest = evaluate_mismatch(point.equations, attempt.voltage, mismatch.copy(), mismatch)
    if attempt.stop == Stop.UNSUITED or not math.isfinite(largest):
        return []
    if point.held is not None:
        mismatch.imag[point.held != 0] = 0
    size = np.abs(mismatch)[point.network.topology.place]
    rows = [row for row in np.argsort(-size)[:MOST_NAMED] if size[row] > 0]
    names = ", ".join(point.case.buses.element_name(row) for row in rows)
    return [f"The mismatch was largest at {names}."] if rows else []


def _suspect_data(point: OperatingPoint) -> list[str]:
    case, network = point.case, point.network
    branches, closed = case.branches, network.is_closed
    impedance_pu, tap = np.hypot(branches.r_pu, branches.x_pu), branches.tap_ratio
    # An impedance is large only against the power that it might have to carry.
    typical_load_pu = np.abs(case.loads.p_mw).sum() / max(len(case.loads), 1) / case.base_mva
    is_weak = closed & (impedance_pu > 5) & (impedance_pu * typical_load_pu > 5)
    is_off_nominal = network.is_running & (np.abs(case.generators.vm_pu - 1) > 0.2)
    huge_load = np.abs(case.loads.p_mw) > 100 * case.base_mva
    suspects: list[tuple[Table, Flags, str]] = [
        (branches, is_weak, "an impedance above 5 pu (is it in ohms?)"),
        (branches, closed & (tap > 0) & (np.abs(tap - 1) > 0.3), "a tap far from 1"),
        (case.generators, is_off_nominal, "a set-point far from 1 pu"),
        (case.loads, huge_load, "over 100 times the base power (is it in kW?)"),
    ]
    return [_suspect(table, rows, what) for table, rows, what in suspects if rows.any()]


def _suspect(table: Table, rows: Flags, what: str) -> str:
    first, *others = np.flatnonzero(rows).tolist()
    more = f", as do {len(others):,} more" if others else ""
    return f"Suspect data: {table.element_name(first)} has {what}{more}."
