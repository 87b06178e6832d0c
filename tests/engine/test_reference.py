"""Every public case against MATPOWER's solution of it."""

from functools import cache

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import engine
from tests.support import needs_reference, reference_names, reference_path

pytestmark = needs_reference
TOLERANCES = {"vm_pu": 1e-6, "va_deg": 1e-4}
POWER_TOLERANCE_PU = 1e-6


@cache
def load(name):
    return engine.load_case(reference_path("cases", f"{name}.m"))


@pytest.mark.parametrize(
    ("name", "suffix", "table"),
    [
        (name, suffix, table)
        for suffix, table in (
            (".bus.csv", "buses"),
            (".branch.csv", "branches"),
            (".gen.csv", "generators"),
            (".qlim.bus.csv", "buses"),
        )
        for name in reference_names("solutions", suffix)
    ],
)
def test_solution(name, suffix, table):
    case = load(name)
    result = engine.solve(case, start="stored", q_limits="qlim" in suffix)
    assert result.converged
    for column, expected in pd.read_csv(reference_path("solutions", name + suffix)).items():
        tolerance = TOLERANCES.get(column, POWER_TOLERANCE_PU * case.base_mva)
        assert_allclose(getattr(result, table)[column], expected, 0, tolerance, err_msg=column)


@pytest.mark.parametrize("name", reference_names("cases", ".m"))
@pytest.mark.parametrize(("method", "allowance"), [("nr", 0), ("fdxb", 1), ("fdbx", 1)])
def test_flat_start_iterations(name, method, allowance):
    summary = pd.read_csv(reference_path("solutions", "summary.csv"), index_col=0, dtype=str)
    expected, result = summary.loc[name], engine.solve(load(name), method)
    if name == "case16am":
        # MATPOWER stalls on its near-zero impedance, which the engine raises to 1e-7 pu.
        assert expected[method] == "fails" and result.converged
        return
    assert result.converged == (expected[method] != "fails")
    if expected[method] == "other solution":
        assert result.buses.vm_pu.min() < float(expected.vm_min) - 0.01
    elif result.converged:
        assert abs(result.iterations - int(expected[method])) <= allowance
        assert result.buses.vm_pu.min() == pytest.approx(float(expected.vm_min), abs=1e-6)


@pytest.mark.parametrize(
    ("bundled", "name"),
    {
        "bahawalpur5": "bahawalpur5",
        "wood6": "case6ww",
        "wscc9": "case9",
        "radial10": "case10ba",
        "radial33": "case33bw",
        "radial69": "case69",
        "ieee30": "case_ieee30",
        "ieee30-opf": "case30",
        **{f"ieee{size}": f"case{size}" for size in (14, 39, 57, 118, 300)},
        **{f"pegase{size}": f"case{size}pegase" for size in (1354, 2869)},
    }.items(),
)
def test_bundled_cases_are_the_public_ones(bundled, name):
    buses = engine.solve(engine.load_case(bundled)).buses
    expected = pd.read_csv(reference_path("solutions", f"{name}.bus.csv"))
    for column, tolerance in TOLERANCES.items():
        assert_allclose(buses[column], expected[column], 0, tolerance)
