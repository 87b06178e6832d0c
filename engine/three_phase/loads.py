"""Loads and co-generators as elements between two nodes, and the current that each draws."""

from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats, Integers
from engine.linalg.kernel import kernel
from engine.model.feeder import Feeder
from engine.three_phase.network import PhaseNetwork, element_nodes, rated_voltage_pu

_EXPONENTS = {"power": 0.0, "current": 1.0, "impedance": 2.0, "exponential": 0.0}
# The columns of `Elements.shape`. The edge exponent sets the power at the two voltage limits.
_RATED, _P_EXPONENT, _Q_EXPONENT, _EDGE_EXPONENT, _LOW, _MIN, _MAX = range(7)


class Elements(NamedTuple):
    """The live loads, then the live co-generators, whose power is negative."""

    nodes: Integers
    slots: Integers
    shape: Floats
    power_pu: Complexes


class Layout(NamedTuple):
    """All of `Elements` that does not depend on the loads' power."""

    elements: Elements
    load_rows: Integers
    generator_rows: Integers


def elements_of(feeder: Feeder, network: PhaseNetwork) -> Elements:
    """Kept for as long as the loads stay the same."""
    holder = network.memo.get(_last_elements)
    seen, elements = holder[0]
    if seen is not feeder.loads:
        holder[0] = feeder.loads, (elements := _with_power(feeder, network))
    return elements  # type: ignore[no-any-return, unused-ignore]


def _last_elements() -> list[Any]:
    return [(None, None)]


def _with_power(feeder: Feeder, network: PhaseNetwork) -> Elements:
    (elements, rows, _), loads = layout_of(feeder, network), feeder.loads
    power_pu = elements.power_pu.copy()
    power_pu[: len(rows)] = (loads.p_mw + 1j * loads.q_mvar)[rows] * (3 / feeder.base_mva)
    return Elements(elements.nodes, elements.slots, elements.shape, power_pu)


def layout_of(feeder: Feeder, network: PhaseNetwork) -> Layout:
    """Kept for as long as the loads change only in P and Q."""
    columns = [
        array for name, array in vars(feeder.loads).items() if name not in ("p_mw", "q_mvar")
    ]
    holder = network.memo.get(_last_layout)
    seen, layout = holder[0]
    if layout is None or any(old is not new for old, new in zip(seen, columns, strict=True)):
        holder[0] = columns, (layout := _lay_out(feeder, network))
    return layout  # type: ignore[no-any-return, unused-ignore]


def _last_layout() -> list[Any]:
    return [([], None)]


def _lay_out(feeder: Feeder, network: PhaseNetwork) -> Layout:
    loads, buses = feeder.loads, feeder.bus_positions["loads", "bus"]
    nodes, is_live = element_nodes(network.node, buses, loads.phase)
    edge = np.array([_EXPONENTS[model] for model in loads.model])
    is_exponential = loads.model == "exponential"
    shape = np.column_stack(
        [
            rated_voltage_pu(feeder, buses, nodes, loads.rated_kv),
            *(np.where(is_exponential, own, edge) for own in (loads.p_exponent, loads.q_exponent)),
            edge,
            loads.vm_low_pu,
            loads.vm_min_pu,
            loads.vm_max_pu,
        ]
    )
    rows = np.flatnonzero(is_live & loads.in_service)
    made_nodes, made_shape, made_pu, made_rows = _cogenerators(feeder, network)
    nodes = np.vstack([nodes[rows], made_nodes])
    power_pu = np.r_[np.zeros(len(rows), complex), -made_pu]
    elements = Elements(
        nodes, network.pair_slots(nodes), np.vstack([shape[rows], made_shape]), power_pu
    )
    return Layout(elements, rows, made_rows)


def _cogenerators(
    feeder: Feeder, network: PhaseNetwork
) -> tuple[Integers, Floats, Complexes, Integers]:
    table = feeder.generators
    units = np.flatnonzero((table.type == "cogenerator") & table.in_service)
    counts = np.where(table.phase[units] == "abc", 3, 1)
    rows = np.repeat(units, counts)
    phases = [
        part for phase in table.phase[units] for part in (phase if phase == "abc" else [phase])
    ]
    buses = feeder.bus_positions["generators", "bus"][rows]
    nodes, is_live = element_nodes(network.node, buses, np.array(phases, object))
    shape = np.zeros((len(rows), 7))
    shape[:, _RATED] = rated_voltage_pu(feeder, buses, nodes, table.rated_kv[rows])
    shape[:, _MIN], shape[:, _MAX] = table.vm_min_pu[rows], table.vm_max_pu[rows]
    power_pu = (
        (table.p_mw + 1j * table.q_mvar)[rows] / np.repeat(counts, counts) * 3 / feeder.base_mva
    )
    return nodes[is_live], shape[is_live], power_pu[is_live], rows[is_live]


@kernel
def power_and_slope(elements: Elements, index: int, across: complex) -> tuple[complex, complex]:
    """The power that an element draws at this voltage, and |V| times its derivative by |V|."""
    # Only numbers go further: a call that took the arrays would count references to each.
    shape = elements.shape
    return _power_and_slope_at(
        np.sqrt(across.real**2 + across.imag**2) / shape[index, _RATED],
        elements.power_pu[index],
        (shape[index, _P_EXPONENT], shape[index, _Q_EXPONENT], shape[index, _EDGE_EXPONENT]),
        (shape[index, _LOW], shape[index, _MIN], shape[index, _MAX]),
    )


@kernel
def _power_and_slope_at(
    u: float,
    rated: complex,
    exponents: tuple[float, float, float],
    limits: tuple[float, float, float],
) -> tuple[complex, complex]:
    (p_exponent, q_exponent, edge_exponent), (low, least, most) = exponents, limits
    if u <= low:
        return rated * u * u, 2 * rated * u * u
    if u <= least:
        gradient = (_raised(least, edge_exponent) / least - low) / (least - low)
        share = u * (low + gradient * (u - low))
        return rated * share, rated * (share + gradient * u * u)
    if u > most:
        share = _raised(most, edge_exponent) * (u / most) ** 2
        return rated * share, 2 * rated * share
    p, q = rated.real * _raised(u, p_exponent), rated.imag * _raised(u, q_exponent)
    return complex(p, q), complex(p * p_exponent, q * q_exponent)


@kernel
def _raised(base: float, exponent: float) -> float:
    if exponent == 0:
        return 1.0
    if exponent == 1:
        return base
    return base * base if exponent == 2 else float(base**exponent)


@kernel
def current_of(elements: Elements, index: int, across: complex) -> complex:
    power, _ = power_and_slope(elements, index, across)
    return power.conjugate() * across * (1 / (across.real**2 + across.imag**2))


@kernel
def drawn_currents(elements: Elements, voltage: Complexes, drawn: Complexes) -> None:
    """Fill in the current that the elements take from each node."""
    nodes = elements.nodes
    for node in range(len(drawn)):
        drawn[node] = 0
    for index in range(len(nodes)):
        near, far = nodes[index, 0], nodes[index, 1]
        current = current_of(elements, index, voltage[near] - voltage[far])
        drawn[near] += current
        drawn[far] -= current


@kernel
def element_powers(elements: Elements, voltage: Complexes) -> Complexes:
    powers = np.empty(len(elements.nodes), np.complex128)
    for index in range(len(powers)):
        across = voltage[elements.nodes[index, 0]] - voltage[elements.nodes[index, 1]]
        powers[index] = power_and_slope(elements, index, across)[0]
    return powers
