"""Every AC method against Newton-Raphson, and the load models against answers found on paper."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from tests.engine.dense import voltage_pu
from tests.engine.networks import random_feeder, random_mesh, with_tables
from tests.engine.test_reference import load
from tests.support import AC_METHODS, MESH_METHODS, needs_reference, reference_names, two_buses

FEEDERS = {"case10ba", "case16am", "case16ci", "case33bw", "case69", "case94pi"}
# Gauss-Seidel needs tens of thousands of iterations, or fails, on anything larger.
MOST_BUSES_FOR_GAUSS_SEIDEL = 60


def assert_agree(case, methods, **options):
    newton = engine.solve(case, **options)
    assert newton.converged
    for method in methods:
        result = engine.solve(case, method, **options)
        assert result.converged, method
        assert_allclose(voltage_pu(result), voltage_pu(newton), 0, 1e-6, err_msg=method)


def must_converge(method, name, size):
    return {
        "nr-rect": True,
        "auto": True,
        "fd-general": size < 5000 and name != "case94pi",
        "fd-radial": name in FEEDERS,
        "sweep": size <= 300,
        "zbus": size < 300 and name != "case39",
    }.get(method, size <= 30 and name not in FEEDERS)


@needs_reference
@pytest.mark.parametrize("name", reference_names("cases", ".m"))
def test_reference_cases(name):
    case = load(name)
    size, newton = len(case.buses), engine.solve(case, start="stored")
    for method in AC_METHODS:
        if method == "gs" and size > MOST_BUSES_FOR_GAUSS_SEIDEL:
            continue
        result = engine.solve(case, method, start="stored")
        assert result.converged or not must_converge(method, name, size), method
        if result.converged:
            assert_allclose(voltage_pu(result), voltage_pu(newton), 0, 1e-6, err_msg=method)


@pytest.mark.parametrize("seed", range(15))
def test_radial_networks(seed):
    assert_agree(random_feeder(seed, size=4 + 2 * seed), AC_METHODS)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("q_limits", [False, True])
def test_weak_meshes_and_meshes_with_pv_buses(seed, q_limits):
    assert_agree(random_feeder(seed, loops=seed % 4, pv_buses=2), MESH_METHODS, q_limits=q_limits)
    assert_agree(random_mesh(seed, size=3 + 2 * seed), MESH_METHODS, q_limits=q_limits)


@pytest.mark.parametrize("method", AC_METHODS)
def test_a_constant_impedance_load_is_a_shunt(method):
    case = random_feeder(1)
    loads = case.loads.to_frame().assign(current_percent=0, impedance_percent=100)
    shunts = {"bus": case.loads.bus, "g_mw": case.loads.p_mw, "b_mvar": -case.loads.q_mvar}
    as_load = engine.solve(with_tables(case, loads=loads, shunts=[]), method)
    as_shunt = engine.solve(with_tables(case, loads=[], shunts=shunts))
    assert as_load.converged
    assert_allclose(voltage_pu(as_load), voltage_pu(as_shunt), 0, 1e-7)


@pytest.mark.parametrize("method", AC_METHODS)
def test_a_constant_current_load_has_its_closed_form(method):
    case = two_buses(
        loads={"bus": [2], "p_mw": [80], "q_mvar": [30], "current_percent": [100]},
        branches={"from_bus": [1], "to_bus": [2], "r_pu": [0.05], "x_pu": [0.2]},
    )
    # With the load's voltage as the reference, the drop is fixed, and |V + drop| = 1.
    drop = (0.05 + 0.2j) * (0.8 - 0.3j)
    vm_pu = math.sqrt(1 - drop.imag**2) - drop.real
    far = engine.solve(case, method).buses.iloc[1]
    assert far.vm_pu == pytest.approx(vm_pu, abs=1e-8)
    assert far.va_deg == pytest.approx(-np.degrees(math.asin(drop.imag)), abs=1e-6)
    assert far.p_load_mw == pytest.approx(80 * vm_pu)
