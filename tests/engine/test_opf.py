"""The optimal power flow, against published optima and against plain power flows."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from engine import CaseError, load_case, solve, solve_opf
from engine.model.edits import AddRow, SetCell, apply_edits
from tests.support import random_case, reference_path, two_buses

MATPOWER = [
    *("case6ww", "case9", "case14", "case30", "case30pwl", "case_ieee30", "case39", "case57"),
    *("case118", "case300", "case24_ieee_rts", "case1354pegase"),
]
PGLIB = ["5_pjm", *(f"{size}_ieee" for size in (14, 30, 57, 118, 300)), "1354_pegase"]


def edited(case, table, row, **cells):
    return apply_edits(case, [SetCell(table, row, name, value) for name, value in cells.items()])


def two_plants(**branch):
    """50 MW of load beside a plant at 30 $/MWh, and a lossless line from one at 10."""
    generators = {"bus": [1, 2], "p_min_mw": [0, 0], "cost_model": ["polynomial"] * 2}
    return two_buses(
        buses={"bus": [1, 2], "type": ["slack", "pv"], "vm_min_pu": [1, 1], "vm_max_pu": [1, 1]},
        generators=generators | {"cost_terms": ["10 0", "30 0"]},
        branches=[{"from_bus": 1, "to_bus": 2, "x_pu": 0.1, **branch}],
    )


@pytest.mark.parametrize(
    ("folder", "answers", "name"),
    [("cases", "solutions/opf.csv", name) for name in MATPOWER]
    + [("pglib", "pglib/objectives.csv", f"pglib_opf_case{name}") for name in PGLIB],
)
def test_costs_match_the_reference(folder, answers, name):
    expected = pd.read_csv(reference_path(answers), index_col="case")["cost_per_hour"][name]
    optimum = solve_opf(load_case(reference_path(folder, f"{name}.m")))
    assert optimum.cost_per_hour == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("objective", ["cost", "losses"])
@pytest.mark.parametrize("seed", range(4))
def test_a_power_flow_at_the_set_points_gives_the_optimum(seed, objective):
    random, case = np.random.default_rng(seed), random_case(seed)
    for row in range(1, len(case.generators) + 1):
        terms = (random.uniform(0.01, 0.1), random.uniform(5, 30), 0)
        limits = {"p_min_mw": 0, "p_max_mw": 80, "q_min_mvar": -60, "q_max_mvar": 60}
        case = edited(case, "generators", row, cost_model="polynomial", cost_terms=terms, **limits)
    shares = {
        "current_percent": 40 * random.random(12),
        "impedance_percent": 60 * random.random(12),
    }
    case = case.with_columns({"loads": shares})
    optimum = solve_opf(case, objective)
    flow = solve(apply_edits(case, optimum.set_points))
    for table, columns in (("buses", ["vm_pu", "va_deg"]), ("generators", ["p_mw"])):
        ours, plain = (getattr(result, table)[columns] for result in (optimum, flow))
        np.testing.assert_allclose(ours, plain, atol=1e-5)
    assert flow.violations.empty


@pytest.mark.parametrize(
    ("objective", "figure"), [("cost", "cost_per_hour"), ("losses", "loss_mw")]
)
def test_shadow_prices_are_what_easing_a_limit_gains(objective, figure):
    case, step = load_case("ieee30-opf"), 1e-4
    optimum = solve_opf(case, objective)
    columns = {"thermal": "rating_mva", "voltage": "vm_{}_pu", "active": "p_{}_mw"}
    limits = optimum.binding.sort_values("shadow_price").groupby("kind").tail(1)
    assert len(limits) >= 2
    for limit in limits.itertuples():
        sign, end = (1, "max") if limit.side == "high" else (-1, "min")
        cell = {columns[limit.kind].format(end): limit.limit + sign * step}
        eased = solve_opf(edited(case, limit.table, limit.row, **cell), objective)
        gain = getattr(optimum, figure) - getattr(eased, figure)
        assert gain / step == pytest.approx(limit.shadow_price, rel=0.02)


def test_an_angle_limit_splits_the_prices_and_a_pair_of_zeros_is_none():
    optimum = solve_opf(two_plants(angle_max_deg=1))
    assert optimum.generators["p_mw"][0] == pytest.approx(1000 * np.sin(np.radians(1)))
    assert optimum.buses["price_p"].tolist() == pytest.approx([10, 30])
    price = optimum.binding.set_index("kind")["shadow_price"]["angle"]
    assert price == pytest.approx(20 * 1000 * np.cos(np.radians(1)) * np.pi / 180)
    free = solve_opf(two_plants(angle_min_deg=0, angle_max_deg=0))
    assert free.cost_per_hour == pytest.approx(500)


def test_a_piecewise_plant_runs_up_to_the_bend_where_it_turns_dearer():
    curve = {"cost_model": "piecewise", "cost_terms": "0 0 20 200 60 1800"}
    optimum = solve_opf(edited(two_plants(), "generators", 1, **curve))
    assert optimum.generators["p_mw"].tolist() == pytest.approx([20, 30])
    assert optimum.cost_per_hour == pytest.approx(1100)


@pytest.mark.parametrize(
    ("model", "terms", "cause"),
    [
        ("polynomial", "", "needs its coefficients"),
        ("piecewise", "0 0 10", "two or more pairs"),
        ("piecewise", "10 0 10 5", "must rise"),
        ("piecewise", "0 0 10 300 20 400", "slope falls at 10 MW"),
    ],
)
def test_a_malformed_cost_names_its_row(model, terms, cause):
    with pytest.raises(CaseError, match=f"generators, row 2, column cost_terms: .*{cause}"):
        solve_opf(edited(two_plants(), "generators", 2, cost_model=model, cost_terms=terms))


def test_no_costs_are_invented():
    with pytest.raises(CaseError, match="no costs"):
        solve_opf(two_buses())
    optimum = solve_opf(two_buses(), "losses")
    assert optimum.converged
    assert np.isnan(optimum.cost_per_hour)


def test_solar_without_a_cost_keeps_its_schedule():
    solar = AddRow("generators", {"bus": 30, "p_mw": 5})
    optimum = solve_opf(apply_edits(load_case("ieee30-opf"), [solar]))
    assert optimum.generators[["p_mw", "q_mvar"]].iloc[-1].tolist() == pytest.approx([5, 0])
    assert "bus 30 has no cost" in optimum.notes[0]


def test_a_dead_island_has_no_price_and_is_unserved():
    optimum = solve_opf(edited(load_case("ieee30-opf"), "branches", 34, in_service=False))
    assert optimum.unserved_mw == pytest.approx(3.5)
    assert optimum.buses["bus"][optimum.buses["price_p"].isna()].tolist() == [26]


def test_an_infeasible_case_names_a_relaxation_that_is_just_enough():
    case = load_case("ieee30-opf").scale_loads(1.2)
    failed = solve_opf(case)
    assert not failed.converged
    assert failed.buses.empty
    assert "Rating of line 6–8" in failed.reason
    (limit,) = failed.relaxations.itertuples()
    for share in (0.98, 1.02):
        eased = edited(case, "branches", limit.row, rating_mva=limit.limit + share * limit.excess)
        assert solve_opf(eased).converged == (share > 1)


def test_progress_can_stop_the_solver():
    def stop(fraction, _words):
        if fraction > 0.1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        solve_opf(load_case("ieee30-opf"), progress=stop)


def test_casadi_is_imported_only_when_needed():
    code = "import engine, sys; sys.exit('casadi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
