"""`trace_pv_curve`, and what it returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.methods.reactive_limits import AT_MAXIMUM, AT_MINIMUM, REGULATING
from engine.model.case import Case
from engine.model.feeder import AnyCase
from engine.network.prepared import DEAD, Network
from engine.progress import Progress, ignore_progress
from engine.result import Result
from engine.solving import solve
from engine.studies.balanced import require_balanced
from engine.studies.continuation.corrector import Point
from engine.studies.continuation.growth import Growth, growth_of
from engine.studies.continuation.limits import room_pu
from engine.studies.continuation.plain_newton import NewtonTrials, try_newton
from engine.studies.continuation.tracer import Tracer

_EVENTS = {AT_MAXIMUM: "at maximum", AT_MINIMUM: "at minimum", REGULATING: "regulating"}
_TRACING_SHARE = 0.8  # of the progress, when Newton's trials follow


@dataclass(frozen=True, eq=False)
class PvCurve:
    """Without a nose, `converged` is False, the nose's figures are NaN and there is no weakest bus.

    Load is counted at 1 pu voltage, whatever its model.
    """

    reason: str  # why the curve ends where it does
    notes: list[str]
    points: pd.DataFrame = field(repr=False)
    vm_pu: Floats = field(repr=False)  # a row a point, and a column a bus
    buses: pd.DataFrame = field(repr=False)
    events: pd.DataFrame = field(repr=False)
    nose: int | None = None  # its row in `points`
    max_load_factor: float = math.nan
    weakest_bus: int | str | None = None  # the one with the lowest voltage at the nose
    vm_at_nose_pu: float = math.nan
    margin_mw: float = math.nan
    margin_percent: float = math.nan  # of the case's whole load
    limiting_bus: int | str | None = None  # the one whose reactive limit makes the nose, if any
    newton: NewtonTrials | None = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        return self.nose is not None


def trace_pv_curve(
    case: AnyCase,
    q_limits: bool = False,
    *,
    release_limits: bool = False,
    buses: Iterable[int | str] | None = None,
    toward: Case | None = None,
    with_newton: bool = False,
    progress: Progress = ignore_progress,
) -> PvCurve:
    """Raise the load to the nose of the PV curve, and follow the lower branch back.

    All loads and scheduled generation grow together, unless `buses` names the loads that grow,
    or `toward` is a case whose loads and generation are reached at a factor of 2.
    A generator that reaches a reactive limit stays there, as in MATPOWER. With `release_limits`
    it regulates again once its voltage passes its set-point, as in `solve`.
    `with_newton` also tries plain Newton-Raphson along the way.
    """
    case = require_balanced(case, "the PV curve")
    growth = growth_of(case, buses, toward)
    progress(0.0, "the starting point")
    base = solve(case, "auto", q_limits=q_limits)
    tracer = Tracer(growth, _point_of(base, growth.network), q_limits, release_limits)
    share = _TRACING_SHARE if with_newton else 1.0
    if base.converged:
        reason = tracer.run(lambda done, words: progress(share * done, words))
    else:
        tracer.points.clear()
        reason = f"No solution was found at the starting load. {base.reason}"
    curve = _curve(case, growth, tracer, reason)
    if q_limits and not release_limits and curve.converged:
        curve.notes.extend(
            _notes_on_release(growth, tracer, lambda _, words: progress(share, words))
        )
    if not (with_newton and curve.converged):
        return curve

    def report(done: float, words: str) -> None:
        progress(share + (1 - share) * done, words)

    trials = try_newton(case, growth, curve.max_load_factor, q_limits, report)
    return replace(curve, newton=trials)


def _notes_on_release(growth: Growth, held: Tracer, progress: Progress) -> list[str]:
    """Staying at a limit can move the nose either way; say so when it does."""
    assert held.nose is not None
    upper = held.points[: held.nose + 1]
    if all(room_pu(growth, point, may_release=True).min() > -1e-5 for point in upper):
        return []
    released = Tracer(growth, upper[0], q_limits=True, may_release=True)
    released.run(progress, stop_at_nose=True)
    factor = released.points[-1].factor
    if released.nose is None or abs(factor - upper[-1].factor) < 1e-4:
        return []
    return [
        "A generator stays at a reactive limit after its voltage has passed its set-point. "
        f"If generators can leave their limits, the nose is at a load factor of {factor:.4f}."
    ]


def _point_of(result: Result, network: Network) -> Point:
    buses, limit = result.buses, result.generators["at_q_limit"].to_numpy()
    voltage = buses["vm_pu"].to_numpy() * np.exp(1j * np.radians(buses["va_deg"].to_numpy()))
    held = np.full(len(voltage), REGULATING, np.int8)
    held[network.generator_place[limit == "max"]] = AT_MAXIMUM
    held[network.generator_place[limit == "min"]] = AT_MINIMUM
    return Point(np.nan_to_num(voltage)[network.topology.order], 1.0, held)


def _curve(case: Case, growth: Growth, tracer: Tracer, reason: str) -> PvCurve:
    network, nose, labels = growth.network, tracer.nose, case.buses.bus.tolist()
    factors = np.array([point.factor for point in tracer.points])
    load_mw = growth.total_load_pu(factors) * case.base_mva
    vm_pu = np.abs([point.voltage for point in tracer.points]).reshape(-1, len(labels))
    vm_pu = np.where(network.kind == DEAD, np.nan, vm_pu)[:, network.topology.place]
    is_lower = np.arange(len(factors)) > (len(factors) if nose is None else nose)
    points = {
        "load_factor": factors,
        "load_mw": load_mw,
        "vm_min_pu": np.nanmin(vm_pu, axis=1),
        "branch": np.where(is_lower, "lower", "upper"),
    }
    unknown = np.full(len(labels), np.nan)
    buses = {
        "bus": case.buses.bus,
        "vm_base_pu": vm_pu[0] if len(vm_pu) else unknown,
        "vm_nose_pu": unknown if nose is None else vm_pu[nose],
    }
    bus_switched = {point: labels[network.topology.order[bus]] for point, bus in tracer.switches}
    events = [
        (point, factors[point], bus_switched[point], _EVENTS[tracer.points[point].held[bus]])
        for point, bus in tracer.switches
    ]
    if nose is None and len(factors) > 1:
        reason = f"No nose was found up to a load factor of {factors.max():,.4f}. {reason}"
    curve = PvCurve(
        reason,
        list(growth.notes),
        pd.DataFrame(points),
        vm_pu,
        pd.DataFrame(buses),
        pd.DataFrame(events, columns=["point", "load_factor", "bus", "event"]),
    )
    if nose is None:
        return curve
    weakest, margin_mw = int(np.nanargmin(vm_pu[nose])), float(load_mw[nose] - load_mw[0])
    return replace(
        curve,
        nose=nose,
        max_load_factor=float(factors[nose]),
        weakest_bus=labels[weakest],
        vm_at_nose_pu=float(vm_pu[nose, weakest]),
        margin_mw=margin_mw,
        margin_percent=float(100 * margin_mw / load_mw[0]) if load_mw[0] > 0 else math.nan,
        limiting_bus=bus_switched.get(nose),
    )
