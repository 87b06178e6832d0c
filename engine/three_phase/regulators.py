"""Step regulators with line-drop compensation, around any method: solve, move taps, solve again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.methods.method import Attempt, Controls, Stop
from engine.three_phase.network import PhaseNetwork
from engine.three_phase.primitives import windings

MAX_ROUNDS = 60
# Regulators in series all see the same fall, so each makes up only part of it, as in OpenDSS.
SHARE_OF_CORRECTION = 0.7


class Relays(NamedTuple):
    """The regulators whose transformers are energised."""

    rows: Integers
    branches: Integers
    transformer_rows: Integers
    winding: Floats  # the monitored one: its sign at each phase of the to end
    base_kv: Floats
    winding_kv: Floats


def relays_of(network: PhaseNetwork) -> Relays:
    return network.memo.get(_relays, network)


def relay_volts(network: PhaseNetwork, voltage: Complexes) -> Floats:
    table, relays = network.feeder.regulators, relays_of(network)
    rows, terminals = relays.rows, voltage[network.branch_nodes[relays.branches]]
    volts = (terminals[:, 3:] * relays.winding).sum(axis=1) * relays.base_kv * 1e3 / np.sqrt(3)
    entering = np.einsum("kij,kj->ki", network.ports[relays.branches, 3:], terminals)
    base_amps = 1e3 * network.feeder.base_mva / (np.sqrt(3) * relays.base_kv)
    amps = -(entering * (relays.winding > 0)).sum(axis=1) * base_amps
    drop = (table.r_volts + 1j * table.x_volts)[rows] * amps / table.ct_amps[rows]
    return np.asarray(np.abs(volts / table.pt_ratio[rows] - drop))


def iterate_with_control(
    solve: Callable[[PhaseNetwork, Complexes, Controls], Attempt],
    network: PhaseNetwork,
    voltage: Complexes,
    controls: Controls,
    total_iterations: int | None,
) -> tuple[Attempt, PhaseNetwork]:
    """The attempt with the history of all rounds, and the network at its final taps."""
    if not network.memo.get(_has_control, network):
        return solve(network, voltage, controls), network
    history = np.empty(1)
    for _ in range(MAX_ROUNDS):
        if total_iterations is not None:
            controls = controls._replace(max_iterations=total_iterations - len(history) + 1)
        attempt = solve(network, voltage, controls)
        voltage, history = attempt.voltage, np.concatenate([history[:-1], attempt.history])
        attempt = attempt._replace(history=history)
        taps = _next_taps(network, voltage) if attempt.stop == Stop.CONVERGED else network.to_taps
        if np.array_equal(taps, network.to_taps):
            return attempt, network
        network = network.with_taps(taps)
    return attempt._replace(stop=Stop.TAPS_UNSETTLED), network


def _has_control(network: PhaseNetwork) -> bool:
    return bool(network.feeder.regulators.controlled[relays_of(network).rows].any())


def _next_taps(network: PhaseNetwork, voltage: Complexes) -> Floats:
    table, relays = network.feeder.regulators, relays_of(network)
    rows = relays.rows
    shortfall_volts = table.target_volts[rows] - relay_volts(network, voltage)
    step = ((table.max_tap - table.min_tap) / table.steps)[rows]
    needed = np.round(shortfall_volts * table.pt_ratio[rows] / (1e3 * relays.winding_kv) / step)
    count = np.sign(shortfall_volts) * np.maximum(np.trunc(SHARE_OF_CORRECTION * abs(needed)), 1)
    moves = table.controlled[rows] & (abs(shortfall_volts) > table.band_volts[rows] / 2)
    taps = network.to_taps.copy()
    moved = np.clip(
        taps[relays.transformer_rows] + count * step, table.min_tap[rows], table.max_tap[rows]
    )
    taps[relays.transformer_rows[moves]] = moved[moves]
    return taps


def _relays(network: PhaseNetwork) -> Relays:
    feeder = network.feeder
    branch_of = {feeder.branches.code[branch]: branch for branch in network.transformer_rows}
    rows = [row for row, code in enumerate(feeder.regulators.code) if code in branch_of]
    branches = np.array([branch_of[feeder.regulators.code[row]] for row in rows], int)
    transformer_rows = np.array([network.transformer_rows[branch] for branch in branches], int)
    wound = [windings(feeder, *place) for place in zip(branches, transformer_rows, strict=True)]
    return Relays(
        np.array(rows, int),
        branches,
        transformer_rows,
        np.array([incidence[1, 0, 3:6] for incidence, _ in wound]).reshape(-1, 3),
        feeder.buses.base_kv[feeder.bus_positions["branches", "to_bus"][branches]],
        np.array([nominal_kv[1] for _, nominal_kv in wound]),
    )
