"""Both of Newton's Jacobians against finite differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.linalg.block_lu import to_sparse_blocks
from engine.methods import newton, rectangular
from engine.network.equations import equations_of, surplus_power
from engine.network.prepared import PQ, PV, prepare
from tests.engine.networks import random_mesh
from tests.support import random_case

pytestmark = [
    pytest.mark.parametrize("seed", range(3)),
    pytest.mark.parametrize("make_case", [random_case, random_mesh]),
]


def random_state(case, seed):
    random, size = np.random.default_rng(seed), len(case.buses)
    equations = equations_of(case, prepare(case))
    voltage = random.uniform(0.9, 1.1, size) * np.exp(1j * random.uniform(-0.3, 0.3, size))
    return equations, voltage, np.empty((len(equations.admittance), 4))


def assert_slopes(equations, blocks, value_after, has_second_equation):
    identity = np.eye(2 * len(equations.kind))
    steps = (1e-6 * identity).view(complex)
    slopes = np.transpose([(value_after(h) - value_after(-h)).view(float) / 2e-6 for h in steps])
    has_equation = np.column_stack([equations.kind <= PV, has_second_equation]).reshape(-1, 1)
    jacobian = to_sparse_blocks(equations.pattern, blocks).toarray()
    assert_allclose(jacobian, np.where(has_equation, slopes, identity), 0, 1e-6)


def test_polar(make_case, seed):
    equations, voltage, _ = random_state(make_case(seed), seed)
    blocks, _ = newton.linear_system(equations, voltage)

    def value_after(step):
        moved = voltage.copy()
        newton.take_step(moved, step)
        return surplus_power(equations, moved)

    assert_slopes(equations, blocks, value_after, equations.kind == PQ)


def test_rectangular(make_case, seed):
    equations, voltage, blocks = random_state(make_case(seed), seed)
    rectangular.fill_jacobian(equations, voltage, blocks)

    def value_after(step):
        power = surplus_power(equations, voltage + step)
        return power.real + 1j * np.where(
            equations.kind == PV, abs(voltage + step) ** 2, power.imag
        )

    assert_slopes(equations, blocks, value_after, equations.kind <= PV)
