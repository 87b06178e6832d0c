"""The printed tables of the papers that GridLens implements, to the precision that they allow."""

import pytest
from numpy.testing import assert_allclose

import engine
from dashboard.papers.printed import load_paper
from tests.support import AC_METHODS, MESH_METHODS


def printed(paper, table):
    """With its misprints put right."""
    return load_paper(paper).tables[table].corrected()


def assert_voltages(result, table, within_pu, within_deg):
    bus, vm_pu, va_deg = table.to_numpy().T
    assert result.buses.bus.tolist() == bus.tolist()
    assert_allclose(result.buses.vm_pu, vm_pu, 0, within_pu)
    assert_allclose(result.buses.va_deg, va_deg, 0, within_deg)


@pytest.mark.parametrize("method", MESH_METHODS)
def test_shakil(method):
    case = engine.load_case("bahawalpur5")
    result = engine.solve(case, method, q_limits=True)
    assert_voltages(result, printed("shakil", "voltages"), 1e-4, 0.001)
    flows = result.branches[["p_from_mw", "q_from_mvar", "p_to_mw", "q_to_mvar"]] / case.base_mva
    ends = result.branches[["from_bus", "to_bus"]]
    assert_allclose(ends.join(flows), printed("shakil", "flows"), 0, 4e-4)


@pytest.mark.parametrize("method", MESH_METHODS)
def test_thakor(method):
    result = engine.solve(engine.load_case("wood6"), method)
    columns = ["from_bus", "to_bus", "rating_mva", "p_from_mw", "q_from_mvar"]
    assert_allclose(result.branches[columns], printed("thakor", "flows"), 0, 0.011)
    generators = printed("thakor", "generators")
    assert_allclose(result.generators.q_mvar[1:], generators.q_mvar[1:], 0, 0.011)
    assert_allclose(
        result.generators[["bus", "p_mw", "q_mvar"]].iloc[0], generators.iloc[0], 0, 0.001
    )


@pytest.mark.parametrize("method", MESH_METHODS)
def test_sharma(method):
    result = engine.solve(engine.load_case("ieee30-saadat"), method)
    assert_voltages(result, printed("sharma", "voltages"), 0.001, 0.02)


@pytest.mark.parametrize(("name", "row"), [("radial10", 0), ("radial33", 1)])
@pytest.mark.parametrize("method", AC_METHODS)
def test_singh_feeders(method, name, row):
    _, loss_kw, vm_pu, bus = printed("singh", "feeders").iloc[row]
    result = engine.solve(engine.load_case(name), method)
    assert 1e3 * result.loss_mw == pytest.approx(loss_kw, abs=0.005)
    lowest = result.buses.loc[result.buses.vm_pu.idxmin()]
    assert (lowest.bus, lowest.vm_pu) == (bus, pytest.approx(vm_pu, abs=5e-5))
