"""Seeded random feeders and meshes with mixed load models."""

import numpy as np

from engine import Case
from tests.support import random_case

TABLES = ("buses", "loads", "generators", "shunts", "branches")


def with_tables(case, **tables):
    tables = {"base_mva": case.base_mva} | tables
    return Case(**({name: getattr(case, name).to_frame() for name in TABLES} | tables))


def with_mixed_loads(case, seed):
    shares = 100 * np.random.default_rng(seed).dirichlet([0.5] * 3, len(case.loads))
    loads = case.loads.to_frame()
    return with_tables(
        case, loads=loads.assign(current_percent=shares[:, 0], impedance_percent=shares[:, 1])
    )


def random_mesh(seed, size=12):
    return with_mixed_loads(random_case(seed, size), seed)


def random_feeder(seed, size=20, loops=0, pv_buses=0):
    """Two islands with a slack each, and a dead bus. Branches point either way, some are doubled,
    and some have taps and shifts. One generator runs at a fixed P and Q."""
    random = np.random.default_rng(seed)
    feeds = [(random.choice(np.arange(node % 2, node, 2)[-3:]), node) for node in range(2, size)]
    doubled = [feeds[row] for row in random.integers(len(feeds), size=2)]
    ties = [random.choice(size, 2, replace=False) for _ in range(loops)]
    ends = random.permuted(np.array([*feeds, *doubled, *ties, (2, size)]), axis=1)
    count = len(ends)
    x_pu = random.uniform(0.01, 0.05, count)
    is_transformer = random.random(count) < 0.2
    generating = random.choice(np.arange(2, size), pv_buses + 1, replace=False)
    types = np.array(["slack"] * 2 + ["pq"] * (size - 1), object)
    types[generating[1:]] = "pv"
    case = Case(
        buses={"bus": np.arange(size + 1), "type": types, "va_deg": [1] + [0] * size},
        loads={
            "bus": np.arange(size + 1),
            "p_mw": random.uniform(0, 150 / size, size + 1),
            "q_mvar": random.uniform(0, 60 / size, size + 1),
        },
        generators={
            "bus": [0, 1, *generating],
            "p_mw": random.uniform(0, 5, pv_buses + 3),
            "q_mvar": random.uniform(0, 2, pv_buses + 3),
            "vm_pu": random.uniform(1.0, 1.01, pv_buses + 3),
            "q_min_mvar": [-10] * (pv_buses + 3),
            "q_max_mvar": [10] * (pv_buses + 3),
        },
        shunts={"bus": random.choice(size, 2), "g_mw": [0.5, 0], "b_mvar": [-2, 5]},
        branches={
            "from_bus": ends[:, 0],
            "to_bus": ends[:, 1],
            "r_pu": x_pu * random.uniform(0.2, 1.2, count),
            "x_pu": x_pu,
            "b_pu": random.uniform(0, 0.005, count),
            "tap_ratio": random.uniform(0.98, 1.02, count) * is_transformer,
            "shift_deg": random.uniform(-2, 2, count) * is_transformer,
            "in_service": np.arange(count) < count - 1,
        },
    )
    return with_mixed_loads(case, seed)
