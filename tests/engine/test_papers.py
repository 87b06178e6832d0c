"""The printed tables of the papers that GridLens implements, to the precision that they allow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import engine
from tests.support import AC_METHODS

# Shakil, Rashid, Hussain and Umer (2020). Table 5: bus, pu, degrees.
SHAKIL_BUSES = [
    (1, 1.0, 0.0),
    (2, 1.0, -1.2425),
    (3, 0.999, -1.2735),
    (4, 0.997, -1.6759),
    (5, 0.9964, -1.7847),
]
# Table 6: from, to, then P and Q at each end in pu.
SHAKIL_FLOWS = [
    (1, 2, 0.3618, -0.1685, -0.3587, 0.1163),
    (1, 3, 0.1691, -0.0414, -0.1685, -0.0049),
    (2, 3, 0.0502, 0.0216, -0.0502, -0.0615),
    (2, 4, 0.1734, 0.0204, -0.1732, -0.0588),
    (2, 5, 0.0691, -0.0001, -0.069, -0.0291),
    (3, 4, 0.051, -0.0148, -0.0509, -0.0048),
    (4, 5, 0.0351, -0.0279, -0.035, -0.0217),
]
# Thakor, Rabari, Shah, Patel and Ahir: from, to, limit in MVA, MW, MVAr.
# They print P again for Q on line 1–5; 11.25 is the right value.
THAKOR_FLOWS = [
    (1, 2, 40, 28.69, -15.41),
    (1, 4, 60, 43.58, 20.12),
    (1, 5, 50, 35.6, 11.25),
    (2, 3, 40, 2.93, -12.26),
    (2, 4, 70, 33.09, 46.05),
    (2, 5, 30, 15.51, 15.35),
    (2, 6, 90, 26.24, 12.39),
    (3, 5, 70, 19.11, 23.17),
    (3, 6, 80, 43.77, 60.72),
    (4, 5, 20, 4.083, -4.94),
    (5, 6, 40, 1.61, -9.66),
]
# Sharma, Batish, Khan and Arya, Table 1: bus, pu, degrees.
SHARMA_BUSES = [
    (1, 1.06, 0.0),
    (2, 1.043, -5.497),
    (3, 1.022, -8.004),
    (4, 1.013, -9.661),
    (5, 1.01, -14.381),
    (6, 1.012, -11.398),
    (7, 1.003, -13.15),
    (8, 1.01, -12.115),
    (9, 1.051, -14.434),
    (10, 1.044, -16.024),
    (11, 1.082, -14.434),
    (12, 1.057, -15.302),
    (13, 1.071, -15.302),
    (14, 1.042, -16.191),
    (15, 1.038, -16.278),
    (16, 1.045, -15.88),
    (17, 1.039, -16.188),
    (18, 1.028, -16.884),
    (19, 1.025, -17.052),
    (20, 1.029, -16.852),
    (21, 1.032, -16.468),
    (22, 1.033, -16.455),
    (23, 1.027, -16.662),
    (24, 1.022, -16.83),
    (25, 1.019, -16.424),
    (26, 1.001, -16.842),
    (27, 1.026, -15.912),
    (28, 1.011, -12.057),
    (29, 1.006, -17.136),
    (30, 0.995, -18.015),
]

pytestmark = pytest.mark.parametrize("method", AC_METHODS)


def assert_voltages(result, printed, within_pu, within_deg):
    bus, vm_pu, va_deg = np.transpose(printed)
    assert result.buses.bus.tolist() == bus.tolist()
    assert_allclose(result.buses.vm_pu, vm_pu, 0, within_pu)
    assert_allclose(result.buses.va_deg, va_deg, 0, within_deg)


def test_shakil(method):
    case = engine.load_case("bahawalpur5")
    result = engine.solve(case, method, q_limits=True)
    assert_voltages(result, SHAKIL_BUSES, 1e-4, 0.001)
    flows = result.branches[["p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"]] / case.base_mva
    ends = result.branches[["from_bus", "to_bus"]]
    assert_allclose(ends.join(flows), SHAKIL_FLOWS, 0, 4e-4)


def test_thakor(method):
    result = engine.solve(engine.load_case("wood6"), method)
    columns = ["from_bus", "to_bus", "rating_mva", "p_from_mw", "q_from_mvar"]
    assert_allclose(result.branches[columns], THAKOR_FLOWS, 0, 0.011)
    assert_allclose(result.generators.q_mvar[1:], [74.35, 89.62], 0, 0.011)
    # The paper's 107.86 + j15.869 at the slack is a little off.
    assert_allclose(result.generators[["p_mw", "q_mvar"]].iloc[0], [107.875, 15.956], 0, 0.001)


def test_sharma(method):
    result = engine.solve(engine.load_case("ieee30-saadat"), method)
    assert_voltages(result, SHARMA_BUSES, 0.001, 0.02)


@pytest.mark.parametrize(
    ("name", "loss_kw", "bus", "vm_pu"),
    [("radial10", 783.78, 10, 0.8375), ("radial33", 202.68, 18, 0.9131)],
)
def test_singh_feeders(method, name, loss_kw, bus, vm_pu):
    result = engine.solve(engine.load_case(name), method)
    assert 1e3 * result.loss_mw == pytest.approx(loss_kw, abs=0.005)
    lowest = result.buses.loc[result.buses.vm_pu.idxmin()]
    assert (lowest.bus, lowest.vm_pu) == (bus, pytest.approx(vm_pu, abs=5e-5))
