"""The 6×6 admittance of each branch, in siemens: phases a, b, c at the from end, then the to."""

from collections import defaultdict

import numpy as np

from engine.arrays import Complexes, Flags, Floats
from engine.model.feeder import Feeder
from engine.model.feeder_elements import PHASES

# A switch with no code, and a source with no impedance, in ohms for each kV² of their base.
NEGLIGIBLE_OHM_PER_KV2 = 1e-8


def line_admittances(feeder: Feeder, is_live: Flags) -> Complexes:
    """`is_live` has a row a branch and a column a phase. Transformers come out as zero."""
    branches, codes = feeder.branches, feeder.line_codes
    alike = defaultdict(list)
    for row in np.flatnonzero(~branches.is_transformer & is_live.any(axis=1)).tolist():
        alike[branches.code[row], branches.phases[row], is_live[row].tobytes()].append(row)
    code_rows = {code: row for row, code in enumerate(codes.code)}
    base_kv = feeder.buses.base_kv[feeder.bus_positions["branches", "from_bus"]]
    ports = np.zeros((len(branches), 6, 6), complex)
    for (code, phases, _), rows in alike.items():
        if code:
            (impedance, charging), length = (
                codes.matrices(code_rows[code]),
                branches.length_km[rows],
            )
        else:
            impedance, charging = 1j * np.eye(len(phases)), np.zeros((len(phases),) * 2)
            length = NEGLIGIBLE_OHM_PER_KV2 * base_kv[rows] ** 2
        # A dead conductor carries no current, so it leaves the impedance matrix before inversion.
        kept = [k for k, phase in enumerate(phases) if is_live[rows[0], PHASES.index(phase)]]
        series = np.linalg.inv(impedance[np.ix_(kept, kept)]) / length[:, None, None]
        own = series + charging[np.ix_(kept, kept)] * length[:, None, None] / 2
        near = np.array([PHASES.index(phases[k]) for k in kept])
        terminals = np.r_[near, near + 3]
        ports[np.ix_(rows, terminals, terminals)] = np.block([[own, -series], [-series, own]])
    return ports


def transformer_admittance(feeder: Feeder, branch: int, row: int, to_tap: float) -> Complexes:
    """For the branch at one position, which is the transformer at another."""
    table, branches = feeder.transformers, feeder.branches
    incidence, nominal_kv = windings(feeder, branch, row)
    count = incidence.shape[1]
    rating_mva = table.rating_mva[row] / count
    per_volt = [
        incidence[0] / (nominal_kv[0] * table.from_tap[row]),
        incidence[1] / (nominal_kv[1] * to_tap),
    ]
    across = per_volt[0] - per_volt[1]
    leakage = 100 * rating_mva / (table.r_percent[row] + 1j * table.x_percent[row])
    core = rating_mva * (table.no_load_percent[row] - 1j * table.magnetising_percent[row]) / 100
    full = leakage * across.T @ across + core * per_volt[1].T @ per_volt[1]
    if branches.phases[branch] != "abc":
        return np.asarray(full[:6, :6])
    # No current leaves an ungrounded neutral, so it can be eliminated.
    reduced = full[:6, :6] - full[:6, 6:] @ np.linalg.pinv(full[6:, 6:], 1e-12) @ full[6:, :6]
    return np.asarray(reduced)


def windings(feeder: Feeder, branch: int, row: int) -> tuple[Floats, Floats]:
    """Which terminals each winding spans (side, winding, terminal), and each side's kV across one.

    Terminals 6 and 7 are the two neutrals.
    """
    table, branches = feeder.transformers, feeder.branches
    nominal_kv = np.array([table.from_kv[row], table.to_kv[row]])
    if branches.phases[branch] != "abc":
        incidence = np.zeros((2, 1, 8))
        ends = branches.phases[branch], branches.to_phases[branch] or branches.phases[branch]
        for side, phases in enumerate(ends):
            for sign, phase in zip((1, -1), phases, strict=False):
                incidence[side, 0, 3 * side + PHASES.index(phase)] = sign
        return incidence, nominal_kv

    kinds = table.from_winding[row], table.to_winding[row]
    high_side = int(nominal_kv[1] > nominal_kv[0])
    incidence = np.zeros((2, 3, 8))
    for side, kind in enumerate(kinds):
        spans = np.eye(3)
        if kind == "delta":
            is_backward = (
                kinds[1 - side] != "delta" and (side == high_side) != table.low_side_leads[row]
            )
            spans = spans - np.roll(spans, -1 if is_backward else 1, axis=1)
        else:
            nominal_kv[side] /= np.sqrt(3)
            incidence[side, :, 6 + side] = -1.0 * (kind == "wye")
        incidence[side, :, 3 * side : 3 * side + 3] = spans
    return incidence, nominal_kv


def source_impedance(feeder: Feeder) -> Complexes:
    """In ohms, between the three phases."""
    table = feeder.generators
    row = int(np.argmax(table.type == "source"))
    least = 1j * NEGLIGIBLE_OHM_PER_KV2 * feeder.buses.base_kv[feeder.source_rows[0]] ** 2
    positive, zero = (
        z if abs(z) > abs(least) else least
        for z in (
            complex(table.r1_ohm[row], table.x1_ohm[row]),
            complex(table.r0_ohm[row], table.x0_ohm[row]),
        )
    )
    return np.asarray(positive * np.eye(3) + (zero - positive) / 3)
