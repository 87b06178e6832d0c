"""The tables of a feeder at the voltages where a method ended."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Array, Complexes, Flags, Floats
from engine.methods.method import Attempt
from engine.model.feeder import Feeder, phase_mask
from engine.model.feeder_elements import PHASES
from engine.network.prepared import sum_by_place
from engine.three_phase import connectivity, loads, regulators
from engine.three_phase.network import GROUND, NUMERICAL_GROUNDING, PhaseNetwork
from engine.violations import Violation, beyond_limits

UNBALANCE_LIMIT_PERCENT = 2.0
_NAMES = np.array(list(PHASES), object)
_PAIRS = np.array(["ab", "bc", "ca"], object)
_TURN = np.exp(2j * np.pi / 3 * np.arange(3))


@dataclass
class FeederPoint:
    case: Feeder
    network: PhaseNetwork
    attempt: Attempt

    def loss_mw(self) -> float:
        return float(self._flows_mva.real.sum())

    def unserved_mw(self) -> float:
        table, served = self.case.loads, loads.layout_of(self.case, self.network).load_rows
        return float(np.delete(table.p_mw * table.in_service, served).sum())

    def buses(self) -> pd.DataFrame:
        buses, (rows, phases) = self.case.buses, np.nonzero(self.case.phases_present())
        to_ground, between = self._to_ground[rows, phases], self._between[rows, phases]
        base_volts = 1e3 * buses.base_kv[rows]
        return pd.DataFrame(
            {
                "bus": buses.bus[rows],
                "phase": _NAMES[phases],
                "vm_pu": abs(to_ground),
                "va_deg": np.angle(to_ground, deg=True),
                "volts": abs(to_ground) * base_volts / np.sqrt(3),
                "floating": self._is_floating[rows, phases],
                "line_to_line": _PAIRS[phases],
                "line_vm_pu": abs(between),
                "line_va_deg": np.angle(between, deg=True),
                "line_volts": abs(between) * base_volts,
                "distance_km": self._distance_km[rows],
                "energised": self.network.node[rows, phases] != GROUND,
            }
        )

    def bus_summary(self) -> pd.DataFrame:
        case, size = self.case, len(self.case.buses)
        voltage = np.where(self._is_floating, self._between, self._to_ground)
        is_live = (self.network.node != GROUND).any(axis=1)
        load_mva, made_mva = self._element_mva
        load = sum_by_place(case.bus_positions["loads", "bus"], load_mva, size)
        made = sum_by_place(case.bus_positions["generators", "bus"], made_mva, size)
        kind = np.where(is_live, "pq", "de-energised").astype(object)
        kind[case.source_rows[is_live[case.source_rows]]] = "slack"
        first_phase = np.isfinite(voltage).argmax(axis=1)
        positive, negative = (abs(self._to_ground @ turn) for turn in (_TURN, _TURN.conj()))
        return pd.DataFrame(
            {
                "bus": case.buses.bus,
                "vm_pu": np.fmin.reduce(abs(voltage), axis=1),
                "va_deg": np.angle(voltage[np.arange(size), first_phase], deg=True),
                "p_load_mw": load.real,
                "q_load_mvar": load.imag,
                "p_generated_mw": made.real,
                "q_generated_mvar": made.imag,
                "vm_min_pu": case.buses.vm_min_pu,
                "vm_max_pu": case.buses.vm_max_pu,
                "type": kind,
                "energised": is_live,
                "name": case.buses.name,
                "vm_highest_pu": np.fmax.reduce(abs(voltage), axis=1),
                "unbalance_percent": 100 * negative / positive,
                "distance_km": self._distance_km,
                "floating": self._is_floating.any(axis=1),
            }
        )

    def branches(self) -> pd.DataFrame:
        table = self.case.branches
        at_from, at_to = self._flows_mva[:, :3].sum(axis=1), self._flows_mva[:, 3:].sum(axis=1)
        by_power = 100 * np.maximum(abs(at_from), abs(at_to)) / self._rating_mva
        by_current = self._line_loading_percent.max(axis=1)
        loading_percent = np.where(table.is_transformer, by_power, by_current)
        return pd.DataFrame(
            {
                "from_bus": table.from_bus,
                "to_bus": table.to_bus,
                **_flow_columns(at_from, at_to, loading_percent),
                "rating_mva": self._rating_mva,
                "in_service": table.in_service,
            }
        )

    def branch_phases(self) -> pd.DataFrame:
        table = self.case.branches
        rows, phases = np.nonzero(phase_mask(table.phases) | phase_mask(table.far_phases))
        at_from, at_to = self._flows_mva[rows, phases], self._flows_mva[rows, phases + 3]
        columns = _flow_columns(at_from, at_to, self._line_loading_percent[rows, phases])
        # Power crosses between phases in a transformer, so only its total loss means anything.
        shared = self._flows_mva.sum(axis=1)[rows] / np.bincount(rows)[rows]
        loss = np.where(table.is_transformer[rows], shared, at_from + at_to)
        return pd.DataFrame(
            {
                "row": rows + 1,
                "from_bus": table.from_bus[rows],
                "to_bus": table.to_bus[rows],
                "phase": _NAMES[phases],
                "current_a": self._amps[rows, phases],
                **columns,
                "loss_mw": loss.real,
                "loss_mvar": loss.imag,
            }
        )

    def generators(self) -> pd.DataFrame:
        table, made_mva = self.case.generators, self._element_mva[1]
        is_live = (self.network.node != GROUND).any(axis=1)
        return pd.DataFrame(
            {
                "bus": table.bus,
                "p_mw": made_mva.real,
                "q_mvar": made_mva.imag,
                "q_min_mvar": -np.inf,
                "q_max_mvar": np.inf,
                "at_q_limit": "",
                "in_service": table.in_service
                & is_live[self.case.bus_positions["generators", "bus"]],
            }
        )

    def regulators(self) -> pd.DataFrame:
        table, relays = self.case.regulators, regulators.relays_of(self.network)
        rows, tap = relays.rows, self.network.to_taps[relays.transformer_rows]
        low, high = table.min_tap[rows], table.max_tap[rows]
        return pd.DataFrame(
            {
                "transformer": table.code[rows],
                "controlled": table.controlled[rows],
                "tap": tap,
                "step": np.round(
                    (tap - (low + high) / 2) / (high - low) * table.steps[rows]
                ).astype(int),
                "relay_volts": regulators.relay_volts(self.network, self.attempt.voltage),
                "band_low_volts": (table.target_volts - table.band_volts / 2)[rows],
                "band_high_volts": (table.target_volts + table.band_volts / 2)[rows],
                "at_limit": np.isclose(tap, low) | np.isclose(tap, high),
            }
        )

    def violations(
        self, buses: pd.DataFrame, branches: pd.DataFrame, _: pd.DataFrame
    ) -> list[Violation]:
        table, limit = self.case.buses, UNBALANCE_LIMIT_PERCENT
        is_low = buses["vm_pu"] < table.vm_min_pu
        worst_pu = np.where(is_low, buses["vm_pu"], buses["vm_highest_pu"])
        return [
            *beyond_limits("voltage", table, worst_pu, table.vm_min_pu, table.vm_max_pu),
            *beyond_limits(
                "thermal", self.case.branches, branches["loading_percent"], -np.inf, 100
            ),
            *beyond_limits("unbalance", table, buses["unbalance_percent"], -np.inf, limit),
        ]

    def notes(self) -> list[str]:
        floating = np.flatnonzero(self._is_floating.any(axis=1))
        if not len(floating):
            return []
        others = f" and {len(floating) - 1:,} more" if len(floating) > 1 else ""
        return [
            f"There is no ground at bus {self.case.buses.bus[floating[0]]}{others}, so voltages "
            f"there are line to line. For the numerics, each transformer phase in a floating "
            f"section is grounded through {NUMERICAL_GROUNDING * 1e6:g} ppm of its rating."
        ]

    @cached_property
    def _to_ground(self) -> Complexes:
        node = self.network.node
        return np.where(node == GROUND, np.nan, self.attempt.voltage[node])

    @cached_property
    def _between(self) -> Complexes:
        return np.asarray((self._to_ground - np.roll(self._to_ground, -1, axis=1)) / np.sqrt(3))

    @cached_property
    def _is_floating(self) -> Flags:
        return np.asarray(self.network.section != connectivity.GROUNDED)

    @cached_property
    def _distance_km(self) -> Floats:
        return self.network.memo.get(connectivity.distances_km, self.case)

    @cached_property
    def _currents_pu(self) -> Complexes:
        terminals = self.attempt.voltage[self.network.branch_nodes]
        return np.asarray(np.einsum("kij,kj->ki", self.network.ports, terminals))

    @cached_property
    def _flows_mva(self) -> Complexes:
        terminals = self.attempt.voltage[self.network.branch_nodes]
        return np.asarray(terminals * self._currents_pu.conj() * self.case.base_mva / 3)

    @cached_property
    def _base_kv(self) -> Floats:
        ends = [self.case.bus_positions["branches", end] for end in ("from_bus", "to_bus")]
        return np.repeat(self.case.buses.base_kv[np.column_stack(ends)], 3, axis=1)

    @cached_property
    def _amps(self) -> Floats:
        return np.asarray(
            abs(self._currents_pu) * 1e3 * self.case.base_mva / np.sqrt(3) / self._base_kv
        )

    @cached_property
    def _rating_a(self) -> Floats:
        table = self.case.branches
        return np.where((table.rating_a > 0) & ~table.is_transformer, table.rating_a, np.nan)

    @cached_property
    def _line_loading_percent(self) -> Floats:
        return np.asarray(
            100 * np.maximum(self._amps[:, :3], self._amps[:, 3:]) / self._rating_a[:, None]
        )

    @cached_property
    def _rating_mva(self) -> Floats:
        table, transformers = self.case.branches, self.case.transformers
        conductors = phase_mask(table.phases).sum(axis=1)
        rating_mva: Floats = conductors * self._rating_a * self._base_kv[:, 0] / np.sqrt(3) / 1e3
        by_code = dict(zip(transformers.code, transformers.rating_mva, strict=True))
        rating_mva[table.is_transformer] = [
            by_code[code] for code in table.code[table.is_transformer]
        ]
        return rating_mva

    @cached_property
    def _element_mva(self) -> tuple[Complexes, Complexes]:
        """What each load draws, and what each generator makes."""
        case, network, voltage = self.case, self.network, self.attempt.voltage
        _, load_rows, generator_rows = loads.layout_of(case, network)
        powers = loads.element_powers(loads.elements_of(case, network), voltage)
        drawn = sum_by_place(load_rows, powers[: len(load_rows)], len(case.loads))
        made = sum_by_place(generator_rows, -powers[len(load_rows) :], len(case.generators))
        at_source = voltage[network.source_nodes]
        current = np.linalg.solve(network.source_impedance, network.source_voltage - at_source)
        made[case.generators.type == "source"] = at_source @ current.conj()
        phase_mva = complex(case.base_mva / 3)
        return drawn * phase_mva, made * phase_mva


def _flow_columns(
    at_from: Complexes, at_to: Complexes, loading_percent: Floats
) -> dict[str, Array]:
    return {
        "p_from_mw": at_from.real,
        "q_from_mvar": at_from.imag,
        "p_to_mw": at_to.real,
        "q_to_mvar": at_to.imag,
        "loading_percent": loading_percent,
        "loss_mw": (at_from + at_to).real,
        "loss_mvar": (at_from + at_to).imag,
    }
