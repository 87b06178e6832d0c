"""Three-phase feeders made to order, and a check of their power balance."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pandas as pd

from engine import Case, Feeder

METHODS = ["nr", "zbus", "sweep", "fd-radial"]
KV = 12.47
EXPONENTS = {"power": 0, "current": 1, "impedance": 2}
LOAD_MODELS = [*EXPONENTS, "exponential"]
SOURCE = {"bus": 1, "type": "source"}


def line_code(code, conductors, random, charging=1):
    """Mutual terms differ, as on an untransposed line."""
    is_own = np.eye(conductors, dtype=bool)[np.tril_indices(conductors)]

    def triangle(own, mutual):
        return tuple(np.where(is_own, own, mutual) * random.uniform(0.85, 1.15, len(is_own)))

    return {
        "code": code,
        "r_ohm_km": triangle(0.3, 0.1),
        "x_ohm_km": triangle(0.65, 0.27),
        "b_us_km": triangle(3.5 * charging, -0.8 * charging),
    }


def random_load(random, bus, phase):
    return {
        "bus": bus,
        "phase": phase,
        "p_mw": random.uniform(0.01, 0.12),
        "q_mvar": random.uniform(-0.01, 0.05),
        "model": str(random.choice(LOAD_MODELS)),
        "p_exponent": random.uniform(0.5, 1.8),
        "q_exponent": random.uniform(1, 4),
    }


def random_tables(seed, size=16):
    """A radial feeder as lists of rows. Buses 1 to 4 are a three-phase trunk."""
    random = np.random.default_rng(seed)
    impedance = {"r1_ohm": 0.05, "x1_ohm": 0.3, "r0_ohm": 0.1, "x0_ohm": 0.5} if seed % 2 else {}
    source = SOURCE | impedance | {"vm_pu": 1.03, "va_deg": random.uniform(-40, 40)}
    phases_at, branches, loads = {1: "abc"}, [], []
    for bus in range(2, size + 1):
        parent = bus - 1 if bus <= 4 else int(random.integers(1, bus))
        count = 3 if bus <= 4 else random.integers(1, 5)
        phases = phases_at[bus] = "".join(random.permutation(list(phases_at[parent]))[:count])
        ends = (parent, bus) if random.random() < 0.7 else (bus, parent)
        branch = {"from_bus": ends[0], "to_bus": ends[1], "phases": phases}
        line = {"code": f"wires{len(phases)}", "length_km": random.uniform(0.2, 1.5)}
        branches.append(branch | ({"type": "switch"} if bus % 6 == 0 else line))
        loads += [random_load(random, bus, p) for p in connections(phases) if random.random() < 0.6]

    def scattered(count):
        buses = random.integers(2, size + 1, count).tolist()
        return [{"bus": b, "phase": str(random.choice(connections(phases_at[b])))} for b in buses]

    places = [*scattered(2), {"bus": 3, "phase": "abc"}]
    return {
        "buses": [{"bus": int(bus), "base_kv": KV} for bus in random.permutation(size) + 1],
        "loads": loads,
        "generators": [source, *(place | {"p_mw": 0.09, "q_mvar": 0.02} for place in places)],
        "shunts": [place | {"b_mvar": 0.05} for place in scattered(3)],
        "branches": branches,
        "line_codes": [line_code(f"wires{count}", count, random) for count in (1, 2, 3)],
    }


def connections(phases):
    pairs = ("".join(pair).replace("ac", "ca") for pair in combinations(sorted(phases), 2))
    return [*phases, *pairs]


def random_feeder(seed, size=16):
    return Feeder(**random_tables(seed, size))


def with_transformer(seed, from_winding, to_winding, load_phases):
    """A random feeder whose bus 4 feeds buses 101 and 102 at 4.16 kV."""
    tables, random = random_tables(seed, 8), np.random.default_rng(seed)
    tables["buses"] += [{"bus": bus, "base_kv": 4.16} for bus in (101, 102)]
    tables["line_codes"].append(line_code("uncharged", 3, random, charging=0))
    tables["branches"] += [
        {"from_bus": 4, "to_bus": 101, "type": "transformer", "code": "bank"},
        {"from_bus": 101, "to_bus": 102, "code": "uncharged", "length_km": 0.5},
    ]
    tables["loads"] += [random_load(random, bus, p) for bus in (101, 102) for p in load_phases]
    bank = {"code": "bank", "from_winding": from_winding, "to_winding": to_winding}
    rating = {"from_kv": KV, "to_kv": 4.16, "rating_mva": 2, "r_percent": 1, "x_percent": 6}
    return Feeder(**tables, transformers=[bank | rating | {"to_tap": 1.025}])


def balanced_twins(seed, size=12):
    """One radial network, as a `Case` and as a `Feeder` with transposed, coupled lines."""
    random, base_ohm = np.random.default_rng(seed), KV**2 / 100
    own, mutual, own_us, mutual_us = 0.3 + 0.65j, 0.1 + 0.27j, 3.5, -0.8
    buses = np.arange(1, size + 1)
    ends = {"from_bus": [random.integers(1, bus) for bus in buses[1:]], "to_bus": buses[1:]}
    km = random.uniform(0.2, 2, size - 1)
    p_mw, q_mvar = random.uniform(0.1, 0.6, size), random.uniform(0, 0.3, size)
    models = random.choice(list(EXPONENTS), size)
    wye, delta = ("a", "b", "c"), ("ab", "bc", "ca")
    case = Case(
        buses={"bus": buses, "type": ["slack"] + ["pq"] * (size - 1)},
        loads={
            "bus": buses,
            "p_mw": p_mw,
            "q_mvar": q_mvar,
            "current_percent": 100.0 * (models == "current"),
            "impedance_percent": 100.0 * (models == "impedance"),
        },
        generators=[{"bus": 1, "vm_pu": 1.02}, {"bus": 5, "p_mw": 0.4, "q_mvar": 0.1}],
        shunts=[{"bus": size, "b_mvar": 0.3}],
        branches=ends
        | {
            "r_pu": (own - mutual).real * km / base_ohm,
            "x_pu": (own - mutual).imag * km / base_ohm,
            "b_pu": (own_us - mutual_us) * 1e-6 * km * base_ohm,
        },
    )

    def triangle(diagonal, other):
        return (diagonal, other, diagonal, other, other, diagonal)

    feeder = Feeder(
        buses={"bus": buses, "base_kv": [KV] * size},
        loads={
            "bus": buses.repeat(3),
            "phase": [phase for bus in buses for phase in (wye if bus % 2 else delta)],
            "p_mw": p_mw.repeat(3) / 3,
            "q_mvar": q_mvar.repeat(3) / 3,
            "model": models.repeat(3).tolist(),
        },
        generators=[SOURCE | {"vm_pu": 1.02}, {"bus": 5, "p_mw": 0.4, "q_mvar": 0.1}],
        shunts=[{"bus": size, "phase": p, "b_mvar": 0.1} for p in (wye if seed % 2 else delta)],
        branches=ends | {"code": ["line"] * (size - 1), "length_km": km},
        line_codes=[
            {
                "code": "line",
                "r_ohm_km": triangle(own.real, mutual.real),
                "x_ohm_km": triangle(own.imag, mutual.imag),
                "b_us_km": triangle(own_us, mutual_us),
            }
        ],
    )
    return case, feeder


def phasors(table, magnitude="vm_pu", angle="va_deg"):
    return (table[magnitude] * np.exp(1j * np.radians(table[angle]))).to_numpy()


def meaningful_pu(result):
    """Each phase's voltage to ground, or to the next phase where it floats."""
    buses = result.buses
    return np.where(buses.floating, phasors(buses, "line_vm_pu", "line_va_deg"), phasors(buses))


def node_kv(result):
    buses = result.buses
    nodes = zip(buses.bus, buses.phase, strict=True)
    return dict(zip(nodes, phasors(buses, "volts") / 1e3, strict=True))


def rows_of(table):
    frame = pd.DataFrame({name: table[name] for name in table.columns()})
    return frame[frame.in_service].itertuples()


def _devices(feeder):
    """Bus, connection, nominal MVA drawn, and the exponents of P and Q."""
    for load in rows_of(feeder.loads):
        p, q = (EXPONENTS.get(load.model, own) for own in (load.p_exponent, load.q_exponent))
        yield load.bus, load.phase, complex(load.p_mw, load.q_mvar), p, q
    for shunt in rows_of(feeder.shunts):
        yield shunt.bus, shunt.phase, -1j * shunt.b_mvar, 2, 2
    for unit in rows_of(feeder.generators):
        phases = "abc" if unit.phase == "abc" else [unit.phase]
        for phase in phases if unit.type == "cogenerator" else ():
            yield unit.bus, phase, -complex(unit.p_mw, unit.q_mvar) / len(phases), 0, 0


def drawn_mva(feeder, result):
    """What the loads, capacitors and co-generators take from each node at the solved voltages."""
    kv, drawn = node_kv(result), defaultdict(complex)
    base_kv = dict(zip(feeder.buses.bus, feeder.buses.base_kv, strict=True))
    live = set(result.buses.bus[result.buses.energised])
    for bus, phases, nominal, p_exponent, q_exponent in _devices(feeder):
        if bus not in live:
            continue
        terminals = {p: sign * kv[bus, p] for p, sign in zip(phases, (1, -1), strict=False)}
        across = sum(terminals.values())
        level = abs(across) / base_kv[bus] * (np.sqrt(3) if len(phases) == 1 else 1)
        power = complex(nominal.real * level**p_exponent, nominal.imag * level**q_exponent)
        for phase, voltage in terminals.items():
            drawn[bus, phase] += power * voltage / across
    return drawn


def assert_power_balances(feeder, result):
    """At every node to 1 VA, and over the whole feeder, from the result's tables alone."""
    assert result.converged, result.reason
    leaving = drawn_mva(feeder, result)
    net_load_mw = sum(leaving.values()).real
    for flow in result.branch_phases.itertuples():
        leaving[flow.from_bus, flow.phase] += complex(flow.p_from_mw, flow.q_from_mvar)
        leaving[flow.to_bus, flow.phase] += complex(flow.p_to_mw, flow.q_to_mvar)
    source = result.generators.iloc[0]
    supplied = sum(leaving.pop((1, phase)) for phase in "abc")
    assert abs(supplied - complex(source.p_mw, source.q_mvar)) < 1e-6
    assert {node: mva for node, mva in leaving.items() if not abs(mva) < 1e-6} == {}
    assert abs(source.p_mw - net_load_mw - result.loss_mw) < 1e-6
