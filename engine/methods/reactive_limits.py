"""Reactive limits around any AC method: solve, switch the buses that need it, solve again."""

import numpy as np

from engine.arrays import Array, Complexes
from engine.methods.method import Attempt, Controls, Iterate, Stop
from engine.network.equations import Equations, surplus_power
from engine.network.prepared import PQ, PV, Network

AT_MINIMUM, REGULATING, AT_MAXIMUM = -1, 0, 1
# A bus that keeps changing its mind stays at its limit after this many returns to PV.
MAX_RETURNS = 3
MAX_ROUNDS = 100
MARGIN_PU = 1e-8


def iterate_within_limits(
    iterate: Iterate,
    network: Network,
    unlimited: Equations,
    voltage: Complexes,
    controls: Controls,
    total_iterations: int | None,
) -> tuple[Attempt, Array]:
    """The attempt with the history of all rounds, and the limit at which each bus is held.

    `controls` caps each round, and `total_iterations` all of them together.
    """
    held = np.full(len(voltage), REGULATING, np.int8)
    returns = np.zeros(len(voltage), np.int8)
    equations, history = unlimited, np.empty(1)
    notes: tuple[str, ...] = ()
    for _ in range(MAX_ROUNDS):
        if total_iterations is not None:
            controls = controls._replace(max_iterations=total_iterations - len(history) + 1)
        attempt = iterate(network, equations, voltage, controls)
        notes = notes or attempt.notes
        # A round opens with the mismatch that the switch made, in place of the converged one.
        voltage, history = attempt.voltage, np.concatenate([history[:-1], attempt.history])
        if attempt.stop != Stop.CONVERGED:
            return Attempt(voltage, history, attempt.stop, notes=notes), held
        wanted = _wanted_limits(network, unlimited, voltage, held, returns < MAX_RETURNS)
        if np.array_equal(wanted, held):
            return Attempt(voltage, history, Stop.CONVERGED, notes=notes), held
        released = (held != REGULATING) & (wanted == REGULATING)
        returns += released
        voltage[released] *= network.setpoint_pu[released] / np.abs(voltage[released])
        held, equations = wanted, hold_at_limits(network, unlimited, wanted)
    return Attempt(voltage, history, Stop.LIMITS_UNSETTLED, notes=notes), held


def hold_at_limits(network: Network, unlimited: Equations, held: Array) -> Equations:
    """The equations with each held bus turned into a PQ bus at its limit."""
    places = np.flatnonzero(held)
    limit_pu = np.where(held == AT_MAXIMUM, network.q_max_pu, network.q_min_pu)[places]
    kind, scheduled_pu = unlimited.kind.copy(), unlimited.scheduled_pu.copy()
    kind[places] = PQ
    scheduled_pu[places] += 1j * (limit_pu - network.generation_pu.imag[places])
    return unlimited._replace(kind=kind, scheduled_pu=scheduled_pu)


def _wanted_limits(
    network: Network, unlimited: Equations, voltage: Complexes, held: Array, may_return: Array
) -> Array:
    q_pu = (network.generation_pu + surplus_power(unlimited, voltage)).imag
    is_regulating = (network.kind == PV) & (held == REGULATING)
    wanted = held.copy()
    wanted[is_regulating & (q_pu > network.q_max_pu + MARGIN_PU)] = AT_MAXIMUM
    wanted[is_regulating & (q_pu < network.q_min_pu - MARGIN_PU)] = AT_MINIMUM
    # At its maximum yet above its set-point (or the reverse), a generator can regulate again.
    overshoots = held * (np.abs(voltage) - network.setpoint_pu) > MARGIN_PU
    wanted[overshoots & may_return & (network.q_max_pu > network.q_min_pu)] = REGULATING
    return wanted
