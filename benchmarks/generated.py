"""Radial feeders of any size."""

import numpy as np

from engine import Case, Feeder

BASE_KV = 12.47
LOAD_MW = 6.0
LATERAL_BUSES = 10  # on average
POSITIVE_SEQUENCE_OHM_KM = 0.19 + 0.38j
LOWER_TRIANGLES = {
    "r_ohm_km": (0.28, 0.10, 0.29, 0.09, 0.10, 0.28),
    "x_ohm_km": (0.65, 0.31, 0.63, 0.24, 0.26, 0.66),
    "b_us_km": (3.6, -1.1, 3.8, -0.4, -0.7, 3.4),
}


def generated_feeder(size: int, seed: int = 0) -> Feeder:
    """A trunk of a tenth of the buses, with laterals and sub-laterals of one to three phases.

    The trunk is 4 km long and the load 6 MW at any size, so the voltage drop stays alike.
    """
    random, trunk_size = np.random.default_rng(seed), size // 10
    phases_at, branches, loads = ["abc"], [], []
    for bus in range(1, size):
        parent, phases = bus - 1, phases_at[-1]
        if bus == trunk_size or (bus > trunk_size and random.random() < 1 / LATERAL_BUSES):
            parent = int(random.integers(trunk_size if random.random() < 0.6 else bus))
            kept = random.permutation(list(phases_at[parent]))[: random.integers(1, 5)]
            phases = "".join(sorted(kept))
        phases_at.append(phases)
        span_km = 4 / trunk_size if bus < trunk_size else 0.1
        line = {"code": f"wires{len(phases)}", "length_km": span_km * random.uniform(0.5, 1.5)}
        branches.append({"from_bus": parent + 1, "to_bus": bus + 1, "phases": phases, **line})
        is_delta = len(phases) > 1 and random.random() < 0.2
        pair = phases[random.integers(len(phases) - 1) :][:2] if is_delta else ""
        p_mw = LOAD_MW / size * random.uniform(0.2, 1.8)
        loads.append(
            {
                "bus": bus + 1,
                "phase": pair.replace("ac", "ca") or phases[random.integers(len(phases))],
                "p_mw": p_mw,
                "q_mvar": p_mw * random.uniform(0.2, 0.6),
                "model": ("power", "power", "current", "impedance")[random.integers(4)],
            }
        )
    source = {"r1_ohm": 0.02, "x1_ohm": 0.2, "r0_ohm": 0.02, "x0_ohm": 0.2}
    return Feeder(
        buses={"bus": np.arange(1, size + 1), "base_kv": np.full(size, BASE_KV)},
        generators=[{"bus": 1, "type": "source", "vm_pu": 1.04, **source}],
        loads=loads,
        branches=branches,
        line_codes=[
            {"code": f"wires{wires}"}
            | {name: terms[:count] for name, terms in LOWER_TRIANGLES.items()}
            for wires, count in ((1, 1), (2, 3), (3, 6))
        ],
    )


def three_wire_feeder(size: int) -> Feeder:
    """The same with three phases at every bus and only wye loads, as power-grid-model needs."""
    feeder = generated_feeder(size)
    lines = len(feeder.branches)
    return feeder.with_columns(
        {
            "branches": {"phases": ["abc"] * lines, "code": ["wires3"] * lines},
            "loads": {"phase": [phases[0] for phases in feeder.loads.phase]},
        }
    )


def balanced_feeder(size: int) -> Case:
    """The same tree and loads, balanced and at constant power."""
    feeder, base_mva = generated_feeder(size), 10.0
    branches, loads = feeder.branches, feeder.loads
    impedance_pu = POSITIVE_SEQUENCE_OHM_KM * branches.length_km * base_mva / BASE_KV**2
    return Case(
        base_mva=base_mva,
        buses={
            "bus": feeder.buses.bus,
            "base_kv": feeder.buses.base_kv,
            "type": ["slack"] + ["pq"] * (size - 1),
        },
        generators={"bus": [1], "vm_pu": feeder.generators.vm_pu},
        loads={"bus": loads.bus, "p_mw": loads.p_mw, "q_mvar": loads.q_mvar},
        branches={
            "from_bus": branches.from_bus,
            "to_bus": branches.to_bus,
            "r_pu": impedance_pu.real,
            "x_pu": impedance_pu.imag,
        },
    )
