"""Branch flows and generator output at a solved operating point, in per unit."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.model.case import Case
from engine.network.admittance import nonzero_reactance, tap_ratios
from engine.network.prepared import PQ, SLACK, Network, sum_by_place


def ac_flows(network: Network, voltage: Complexes) -> tuple[Complexes, Complexes]:
    """The power entering each branch at its from end, and at its to end."""
    v_from, v_to = voltage[network.topology.from_place], voltage[network.topology.to_place]
    from_from, from_to, to_from, to_to = network.two_ports
    return (
        v_from * np.conj(from_from * v_from + from_to * v_to),
        v_to * np.conj(to_from * v_from + to_to * v_to),
    )


def dc_susceptance(network: Network) -> Floats:
    reactance = nonzero_reactance(network.branches) * tap_ratios(network.branches)
    return network.is_closed / np.where(network.is_closed, reactance, 1.0)


def dc_flows(network: Network, angle_rad: Floats) -> Floats:
    across_rad = angle_rad[network.topology.from_place] - angle_rad[network.topology.to_place]
    flows: Floats = dc_susceptance(network) * (across_rad - np.radians(network.branches.shift_deg))
    return flows


def dc_injections(network: Network, angle_rad: Floats) -> Floats:
    flows, size = dc_flows(network, angle_rad), len(angle_rad)
    leaving = sum_by_place(network.topology.from_place, flows, size)
    return leaving - sum_by_place(network.topology.to_place, flows, size) + network.shunt_pu.real


def generator_output(case: Case, network: Network, bus_generation_pu: Complexes) -> Complexes:
    """Share each bus's generation among its generators."""
    generators, running = case.generators, np.flatnonzero(network.is_running)
    place = network.generator_place[running]
    p_pu = generators.p_mw[running] / case.base_mva
    # The first generator on a slack bus takes up the balance.
    first = np.unique(place, return_index=True)[1]
    balancing = first[network.kind[place[first]] == SLACK]
    p_pu[balancing] += (bus_generation_pu - network.generation_pu).real[place[balancing]]

    limits = generators.q_min_mvar[running], generators.q_max_mvar[running]
    shared = _share_by_range(bus_generation_pu.imag, place, *(q / case.base_mva for q in limits))
    q_pu = np.where(network.kind[place] == PQ, generators.q_mvar[running] / case.base_mva, shared)
    output = np.zeros(len(generators), np.complex128)
    output[running] = p_pu + 1j * q_pu
    return output


def _share_by_range(bus_q: Floats, place: np.ndarray, q_min: Floats, q_max: Floats) -> Floats:
    """Put every generator on a bus at the same fraction of its reactive range."""

    def on_bus(values: Floats) -> Floats:
        return sum_by_place(place, values, len(bus_q))[place]

    total, count = bus_q[place], on_bus(np.ones(len(place)))
    finite = sum(np.where(np.isinf(limit), 0, np.abs(limit)) for limit in (q_min, q_max))
    # An unlimited generator gets a limit that is certain to be wide enough.
    wide = np.abs(total) + on_bus(np.asarray(finite))
    q_min, q_max = np.maximum(q_min, -wide), np.minimum(q_max, wide)
    bus_range = on_bus(q_max - q_min)
    share = np.divide(q_max - q_min, bus_range, out=1 / count, where=bus_range > 1e-12)
    return np.where(count == 1, total, q_min + share * (total - on_bus(q_min)))
