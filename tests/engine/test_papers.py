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


def test_sharma_table_5_is_reproduced_up_to_the_papers_own_convergence(capfd):
    # PYPOWER gives the printed figures at its default tolerance of 1e-6. At 1e-10, these move by
    # one in the last printed digit, to the values here.
    fully_converged = {
        (8, "price_p"): 5.382168,
        (8, "price_q"): 1.404051,
        (21, "price_q"): 0.0164906,
        (25, "va_deg"): -2.072547,
        (29, "va_deg"): -1.849556,
        (2, "q_mvar"): 1.6758,
        (13, "q_mvar"): 35.922,
        (27, "q_mvar"): 31.7554,
    }
    optimum = engine.solve_opf(engine.load_case("ieee30-opf"))
    tables = ("optimum", optimum.buses, 3), ("dispatch", optimum.generators, 2)
    # A price of zero is printed as a blank.
    figures = {
        (bus, column): (figure, ours.set_index("bus")[column][bus], digits)
        for name, ours, digits in tables
        for (bus, column), figure in printed("sharma", name)
        .set_index("bus")
        .fillna(0)
        .stack()
        .items()
    }
    differing = {
        cell: value
        for cell, (figure, value, digits) in figures.items()
        if round(value, digits) != figure
    }
    assert len(figures) == 132
    assert differing == pytest.approx(fully_converged, rel=1e-4)
    assert (round(optimum.cost_per_hour, 2), round(optimum.loss_mw, 2)) == (576.89, 2.86)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "row"), [("radial10", 0), ("radial33", 1)])
@pytest.mark.parametrize("method", AC_METHODS)
def test_singh_feeders(method, name, row):
    _, loss_kw, vm_pu, bus = printed("singh", "feeders").iloc[row]
    result = engine.solve(engine.load_case(name), method)
    assert 1e3 * result.loss_mw == pytest.approx(loss_kw, abs=0.005)
    lowest = result.buses.loc[result.buses.vm_pu.idxmin()]
    assert (lowest.bus, lowest.vm_pu) == (bus, pytest.approx(vm_pu, abs=5e-5))
