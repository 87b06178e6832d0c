"""How loads and generation change with the load factor, which is 1 in the case as given."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Complexes, Floats
from engine.model.case import Case
from engine.model.columns import quoted
from engine.model.errors import CaseError
from engine.network.equations import Equations, load_parts_pu
from engine.network.prepared import DEAD, PQ, PV, Network, prepare


@dataclass(frozen=True)
class Growth:
    """Loads are in the three rows of `load_parts_pu`. A rate is the change per unit of factor."""

    network: Network
    load_pu: Complexes
    load_rate_pu: Complexes
    generation_rate_pu: Complexes
    notes: tuple[str, ...] = ()

    def equations_at(self, factor: float) -> Equations:
        network, load = self.network, self.load_pu + (factor - 1) * self.load_rate_pu
        scheduled = network.generation_pu + (factor - 1) * self.generation_rate_pu - load[0]
        size = None if load[1:].any() else 0
        pattern, varying = network.topology.pattern, (load[1, :size], load[2, :size])
        return Equations(pattern, network.admittance, network.kind, scheduled, *varying)

    def mismatch_rate(self, kind: Array, voltage: Complexes) -> Complexes:
        """The derivative of the mismatch by the factor."""
        (power, current, impedance), vm_pu = self.load_rate_pu, np.abs(voltage)
        rate = self.generation_rate_pu - power - (current + impedance * vm_pu) * vm_pu
        return np.asarray(rate.real * (kind <= PV) + 1j * rate.imag * (kind == PQ))

    def total_load_pu(self, factors: Floats) -> Floats:
        """The energised load, counted at 1 pu voltage."""
        is_live = self.network.kind != DEAD
        base, rate = (part.real[:, is_live].sum() for part in (self.load_pu, self.load_rate_pu))
        return np.asarray(base + (factors - 1) * rate)


def growth_of(case: Case, buses: Iterable[int | str] | None, toward: Case | None) -> Growth:
    network = prepare(case)
    load = load_parts_pu(case, network)
    if buses is not None and toward is not None:
        raise CaseError("give either buses or toward, not both")
    if toward is not None:
        return _toward(case, toward)
    if buses is not None:
        return Growth(network, load, load * _chosen(case, buses), np.zeros_like(load[0]))
    return Growth(network, load, load, _scheduled_part(network, network.generation_pu))


def _scheduled_part(network: Network, generation_pu: Complexes) -> Complexes:
    """A generator that holds a voltage has no schedule for Q."""
    return np.asarray(generation_pu.real + 1j * generation_pu.imag * (network.kind == PQ))


def _places(case: Case) -> dict[str, int]:
    labels = map(str, case.buses.bus.tolist())
    return dict(zip(labels, prepare(case).topology.place.tolist(), strict=True))


def _chosen(case: Case, buses: Iterable[int | str]) -> Array:
    if isinstance(buses, str) or not isinstance(buses, Iterable):
        raise CaseError(f"buses must be a list of buses, not {quoted(buses)}")
    places, is_chosen = _places(case), np.zeros(len(case.buses), bool)
    for bus in buses:
        if str(bus) not in places:
            raise CaseError(f"there is no bus {quoted(bus)} whose load could grow")
        is_chosen[places[str(bus)]] = True
    return is_chosen


def _toward(case: Case, target: Case) -> Growth:
    if not isinstance(target, Case):
        raise CaseError(f"toward needs a case from load_case, not {type(target).__name__}")
    network, other = prepare(case), prepare(target)
    places, other_places = _places(case), _places(target)
    shared = [label for label in places if label in other_places]
    here, there = (np.array([at[label] for label in shared], int) for at in (places, other_places))

    def rate(own: Complexes, targets: Complexes) -> Complexes:
        change = np.zeros_like(own)
        change[..., here] = targets[..., there] * target.base_mva / case.base_mva - own[..., here]
        # Rounding must not pass for growth.
        return np.where(np.abs(change) > 1e-12, change, 0)

    def differ(*names: str) -> bool:
        pairs = ((getattr(network, name)[here], getattr(other, name)[there]) for name in names)
        return not all(np.array_equal(*pair) for pair in pairs)

    differences = {
        "buses": places.keys() != other_places.keys(),
        "branches": _closed_branches(network) != _closed_branches(other),
        "shunts": differ("shunt_pu"),
        "voltage control": differ("kind", "setpoint_pu", "q_min_pu", "q_max_pu"),
    }
    notes: tuple[str, ...] = ()
    if names := [name for name, differs in differences.items() if differs]:
        listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
        notes = (f"The target also differs in its {listed}; only load and generation move.",)
    load = load_parts_pu(case, network)
    generation_rate = _scheduled_part(network, rate(network.generation_pu, other.generation_pu))
    return Growth(network, load, rate(load, load_parts_pu(target, other)), generation_rate, notes)


def _closed_branches(network: Network) -> list[tuple[object, ...]]:
    names = ("from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "tap_ratio", "shift_deg")
    columns = (getattr(network.branches, name)[network.is_closed].tolist() for name in names)
    return list(zip(*columns, strict=True))
