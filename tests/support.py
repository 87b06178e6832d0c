"""What tests in any folder share: the reference data, and networks made to order."""

from pathlib import Path

import numpy as np
import pytest

from engine import Case
from engine.methods.registry import METHODS

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"
AC_METHODS = [key for key, method in METHODS.items() if not method.is_approximation]

# `fd-radial` takes neither loops nor PV buses.
MESH_METHODS = [key for key in AC_METHODS if key != "fd-radial"]

needs_reference = pytest.mark.skipif(
    not REFERENCE.is_dir(), reason="the reference data in ../shared/reference are absent"
)


def reference_path(*parts):
    """A file under ../shared/reference. Skips the test when that folder is absent."""
    if not REFERENCE.is_dir():
        pytest.skip(needs_reference.kwargs["reason"])
    return REFERENCE.joinpath(*parts)


def reference_names(folder, suffix):
    """The stems of the files with this suffix, for `parametrize` under `needs_reference`."""
    stems = (path.name.removesuffix(suffix) for path in (REFERENCE / folder).glob(f"*{suffix}"))
    return sorted(stem for stem in stems if "." not in stem) or ["absent"]


def two_buses(**tables):
    """A slack feeding 50 MW and 20 MVAr over one lossless line. Any table can be replaced."""
    plain = {
        "buses": {"bus": [1, 2], "type": ["slack", "pq"]},
        "loads": {"bus": [2], "p_mw": [50], "q_mvar": [20]},
        "generators": {"bus": [1]},
        "branches": {"from_bus": [1], "to_bus": [2], "x_pu": [0.1]},
    }
    return Case(**(plain | tables))


def random_case(seed, size=12):
    """A solvable mesh with scattered bus numbers, taps, shifts, shunts and shared buses."""
    random = np.random.default_rng(seed)
    labels = random.choice(10_000, size, replace=False)
    tree = [(random.integers(node), node) for node in range(1, size)]
    chords = [random.choice(size, 2, replace=False) for _ in range(size // 2)]
    ends = labels[np.array(tree + chords)]
    count = len(ends)
    x_pu = random.uniform(0.05, 0.2, count)
    is_transformer = random.random(count) < 0.25
    generating = np.r_[0, random.integers(size, size=size // 3)]
    types = np.full(size, "pq", dtype=object)
    types[generating] = "pv"
    types[0] = "slack"
    listed = random.permutation(size)
    return Case(
        buses={"bus": labels[listed], "type": types[listed]},
        loads={
            "bus": random.choice(labels, size),
            "p_mw": random.uniform(0, 100 / size, size),
            "q_mvar": random.uniform(-10 / size, 40 / size, size),
        },
        generators={
            "bus": labels[generating],
            "p_mw": random.uniform(0, 100 / size, len(generating)),
            "vm_pu": random.uniform(1.0, 1.03, size)[generating],
            "q_min_mvar": random.uniform(-20, -2, len(generating)),
            "q_max_mvar": random.uniform(2, 20, len(generating)),
        },
        shunts={
            "bus": random.choice(labels, 2),
            "g_mw": random.uniform(0, 2, 2),
            "b_mvar": random.uniform(-5, 5, 2),
        },
        branches={
            "from_bus": ends[:, 0],
            "to_bus": ends[:, 1],
            "r_pu": x_pu * random.uniform(0, 0.4, count),
            "x_pu": x_pu,
            "b_pu": random.uniform(0, 0.02, count),
            "tap_ratio": random.uniform(0.97, 1.03, count) * is_transformer,
            "shift_deg": random.uniform(-3, 3, count) * is_transformer,
            "in_service": (np.arange(count) < len(tree)) | (random.random(count) < 0.8),
        },
    )
