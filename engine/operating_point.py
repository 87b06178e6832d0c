"""The tables of a balanced network at the voltages where a method ended."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Array, Complexes
from engine.methods.method import Attempt
from engine.model.case import Case
from engine.network import flows
from engine.network.admittance import SMALLEST_IMPEDANCE_PU, is_near_zero
from engine.network.equations import Equations, demand_pu, injected_power
from engine.network.prepared import DEAD, PQ, SLACK, Network
from engine.violations import Violation, beyond_limits

_KIND_NAMES = np.array(["pq", "pv", "slack", "de-energised"], dtype=object)
_LIMIT_NAMES = np.array(["", "max", "min"], dtype=object)


@dataclass
class OperatingPoint:
    case: Case
    network: Network
    equations: Equations
    attempt: Attempt
    held: Array | None = None  # the reactive limit at which each bus is held

    def loss_mw(self) -> float:
        at_from, at_to = self._flows_mva
        return float((at_from + at_to).real.sum())

    def unserved_mw(self) -> float:
        return float(self._demand_mva.real[self.network.kind == DEAD].sum())

    def buses(self) -> pd.DataFrame:
        buses, place = self.case.buses, self.network.topology.place
        kind = np.where(self._held, PQ, self.network.kind)[place]
        is_live, voltage = kind != DEAD, self.attempt.voltage[place]
        dc_angle_rad = self.attempt.dc_angle_rad
        angle_rad = np.angle(voltage) if dc_angle_rad is None else dc_angle_rad[place]
        served = self._demand_mva[place] * is_live
        generated = self._generation_mva[place] * is_live
        return pd.DataFrame(
            {
                "bus": buses.bus,
                "vm_pu": np.where(is_live, np.abs(voltage), np.nan),
                "va_deg": np.where(is_live, np.degrees(angle_rad), np.nan),
                "p_load_mw": served.real,
                "q_load_mvar": served.imag,
                "p_generated_mw": generated.real,
                "q_generated_mvar": generated.imag,
                "vm_min_pu": buses.vm_min_pu,
                "vm_max_pu": buses.vm_max_pu,
                "type": _KIND_NAMES[kind],
                "energised": is_live,
                "name": buses.name,
            }
        )

    def branch_phases(self) -> pd.DataFrame:
        return pd.DataFrame()

    def regulators(self) -> pd.DataFrame:
        return pd.DataFrame()

    def branches(self) -> pd.DataFrame:
        branches, (at_from, at_to) = self.case.branches, self._flows_mva
        rating_mva = np.where(branches.rating_mva > 0, branches.rating_mva, np.nan)
        return pd.DataFrame(
            {
                "from_bus": branches.from_bus,
                "to_bus": branches.to_bus,
                "p_from_mw": at_from.real,
                "q_from_mvar": at_from.imag,
                "p_to_mw": at_to.real,
                "q_to_mvar": at_to.imag,
                "loading_percent": 100 * np.maximum(abs(at_from), abs(at_to)) / rating_mva,
                "loss_mw": (at_from + at_to).real,
                "loss_mvar": (at_from + at_to).imag,
                "rating_mva": rating_mva,
                "in_service": branches.in_service,
            }
        )

    def generators(self) -> pd.DataFrame:
        case, network = self.case, self.network
        output = flows.generator_output(case, network, self._generation_mva / case.base_mva)
        held = self._held[network.generator_place] * network.is_running
        return pd.DataFrame(
            {
                "bus": case.generators.bus,
                "p_mw": output.real * case.base_mva,
                "q_mvar": output.imag * case.base_mva * self._is_ac,
                "q_min_mvar": case.generators.q_min_mvar,
                "q_max_mvar": case.generators.q_max_mvar,
                "at_q_limit": _LIMIT_NAMES[held],
                "in_service": network.is_running,
            }
        )

    def violations(
        self, buses: pd.DataFrame, branches: pd.DataFrame, generators: pd.DataFrame
    ) -> list[Violation]:
        case = self.case
        found = beyond_limits("thermal", case.branches, branches["loading_percent"], -np.inf, 100.0)
        if not self._is_ac:
            return found
        vm_limits = case.buses.vm_min_pu, case.buses.vm_max_pu
        q_mvar = np.where(self.network.is_running, generators["q_mvar"], np.nan)
        q_limits = case.generators.q_min_mvar, case.generators.q_max_mvar
        return [
            *beyond_limits("voltage", case.buses, buses["vm_pu"], *vm_limits),
            *found,
            *beyond_limits("reactive", case.generators, q_mvar, *q_limits),
        ]

    def notes(self) -> list[str]:
        network, generators = self.network, self.case.generators
        notes = []
        if len(switches := np.flatnonzero(network.is_closed & is_near_zero(network.branches))):
            others = f" and {len(switches) - 1:,} more" if len(switches) > 1 else ""
            notes.append(
                f"The near-zero impedance of {network.branches.element_name(switches[0])}{others} "
                f"was solved as {SMALLEST_IMPEDANCE_PU:g} pu."
            )
        place = network.generator_place
        is_overruled = generators.vm_pu != network.setpoint_pu[place]
        overruled = generators.bus[network.is_running & (network.kind[place] != PQ) & is_overruled]
        if len(overruled):
            notes.append(
                f"Generators on bus {overruled[0]} have different set-points; the last one holds."
            )
        q_pu = self._generation_mva.imag / self.case.base_mva
        is_outside = (q_pu > network.q_max_pu + 1e-6) | (q_pu < network.q_min_pu - 1e-6)
        if self.held is not None and (is_outside & (network.kind == SLACK)).any():
            notes.append("The slack is outside its reactive range; it is never limited.")
        return notes

    @property
    def _is_ac(self) -> bool:
        return self.attempt.dc_angle_rad is None

    @cached_property
    def _held(self) -> Array:
        return np.zeros_like(self.network.kind) if self.held is None else self.held

    @cached_property
    def _demand_mva(self) -> Complexes:
        # What a dead bus lacks is counted at 1 pu.
        vm_pu = np.where(self.network.kind == DEAD, 1.0, np.abs(self.attempt.voltage))
        return demand_pu(self.case, self.network, vm_pu) * self.case.base_mva

    @cached_property
    def _generation_mva(self) -> Complexes:
        network, dc_angle_rad = self.network, self.attempt.dc_angle_rad
        if dc_angle_rad is None:
            injected_pu = injected_power(self.equations, self.attempt.voltage)
        else:
            injected_pu = flows.dc_injections(network, dc_angle_rad).astype(np.complex128)
        balance = injected_pu * self.case.base_mva + self._demand_mva
        scheduled = network.generation_pu * self.case.base_mva
        p_mw = np.where(network.kind == SLACK, balance.real, scheduled.real)
        q_mvar = np.where(network.kind == PQ, scheduled.imag, balance.imag)
        return np.asarray(p_mw + 1j * q_mvar * self._is_ac, np.complex128)

    @cached_property
    def _flows_mva(self) -> tuple[Complexes, Complexes]:
        base_mva = self.case.base_mva
        if self.attempt.dc_angle_rad is None:
            at_from, at_to = flows.ac_flows(self.network, self.attempt.voltage)
            return at_from * base_mva, at_to * base_mva
        flow_mw = flows.dc_flows(self.network, self.attempt.dc_angle_rad) * base_mva
        return flow_mw.astype(np.complex128), (0.0 - flow_mw).astype(np.complex128)
