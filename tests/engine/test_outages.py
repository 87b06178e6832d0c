"""N-1 screening against separate solves of the same edits."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import engine
from engine.model.edits import AddRow, SetCell, apply_edits
from engine.network.bridges import find_cuts
from tests.engine.networks import random_mesh
from tests.support import random_case, two_buses


def edit_of(outage):
    if pd.isna(outage.branch):
        return SetCell("generators", int(outage.generator), "in_service", False)
    return SetCell("branches", int(outage.branch), "in_service", False)


def broken_limits(result):
    found = result.violations
    found = found[found.kind.isin(["voltage", "thermal"])]
    return set(zip(found.kind, found.side, found.row, strict=True))


def assert_equals_separate_solves(case, q_limits=False, generators=True, count_limits=True):
    screening = engine.screen_outages(case, generators=generators, q_limits=q_limits)
    base = screening.base
    assert screening.converged
    assert list(screening.table.branch.dropna()) == list(
        np.flatnonzero(case.branches.in_service) + 1
    )
    for outage in screening.table.itertuples():
        edited = apply_edits(case, [edit_of(outage)])
        result = engine.solve(edited, "nr", q_limits=q_limits)
        if not result.converged or result.buses.vm_pu.min() < 0.7:
            result = engine.solve(edited, "auto", q_limits=q_limits)
        assert outage.unserved_mw == pytest.approx(result.unserved_mw, abs=1e-6), outage
        if not result.converged:
            assert outage.status == "diverged", outage
            assert np.isnan([outage.vm_min_pu, outage.max_loading_percent, outage.severity]).all()
            continue
        is_whole = result.buses.energised.equals(base.buses.energised)
        assert outage.status == ("solved" if is_whole else "islanded"), outage
        vm_pu, loading = result.buses.vm_pu, result.branches.loading_percent
        assert_allclose([outage.vm_min_pu, outage.vm_max_pu], [vm_pu.min(), vm_pu.max()], 0, 1e-6)
        assert_allclose(outage.max_loading_percent, loading.max(), 0, 1e-3)
        if count_limits:
            assert vm_pu[result.buses.bus == outage.vm_min_bus].min() < vm_pu.min() + 1e-6
            before, after = broken_limits(base), broken_limits(result)
            new = [kind for kind, *_ in after - before]
            assert outage.new_voltage_violations == new.count("voltage"), outage
            assert outage.new_overloads == new.count("thermal"), outage
            assert outage.base_violations == len(after & before), outage
    return screening.table


@pytest.mark.parametrize("name", ["wood6", "ieee30-opf", "radial33", "ieee39", "ieee57", "ieee13"])
def test_each_outage_equals_a_separate_solve(name):
    assert_equals_separate_solves(engine.load_case(name))


def test_each_outage_of_pegase1354_equals_a_separate_solve():
    case = engine.load_case("pegase1354")
    table = assert_equals_separate_solves(case, generators=False, count_limits=False)
    assert set(table.status) == {"solved", "islanded", "diverged"}


@pytest.mark.parametrize("name", ["ieee14", "ieee39"])
def test_reactive_limits_hold_after_an_outage(name):
    case = engine.load_case(name)
    limited = assert_equals_separate_solves(case, q_limits=True)
    free = engine.screen_outages(case, generators=True).table
    assert (limited.vm_min_pu < free.vm_min_pu - 1e-3).any()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("make_case", [random_case, random_mesh])
def test_random_networks(make_case, seed):
    assert_equals_separate_solves(make_case(seed))


def test_two_slacks_open_branches_and_shared_buses():
    edits = [
        SetCell("buses", 8, "type", "slack"),
        SetCell("branches", 17, "in_service", False),
        SetCell("loads", 3, "impedance_percent", 60),
        AddRow("buses", {"bus": 15}),
        AddRow("buses", {"bus": 16}),
        AddRow("branches", {"from_bus": 15, "to_bus": 16, "x_pu": 0.1}),
        AddRow("loads", {"bus": 16, "p_mw": 7}),
        *(AddRow("generators", {"bus": bus, "p_mw": 5, "vm_pu": 1.03}) for bus in (1, 2, 9, 16)),
    ]
    table = assert_equals_separate_solves(apply_edits(engine.load_case("ieee14"), edits))
    # With 9–14 open, bus 14 and its 14.9 MW hang from branch 20.
    assert_allclose(table.unserved_mw, 7 + 14.9 * table.branch.isin([20]))
    # Generator 5 is the only one on its slack bus.
    assert list(table.generator.dropna()) == [1, 2, 3, 4, 6, 7, 8, 9]


def test_parallel_lines_follow_the_closed_form():
    lines = {"from_bus": [1, 1], "to_bus": [2, 2], "x_pu": [0.1, 0.4], "rating_mva": [50, 50]}
    table = engine.screen_outages(two_buses(branches=lines)).table
    p, q, x = 0.5, 0.2, np.array([0.4, 0.1])
    square = 0.5 - q * x + np.sqrt(0.25 - q * x - (p * x) ** 2)
    loading = 200 * np.hypot(p, q) / np.sqrt(square)
    assert_allclose(table.vm_min_pu, np.sqrt(square), 0, 1e-8)
    assert_allclose(table.max_loading_percent, loading, 0, 1e-5)
    assert_allclose(table.severity, loading - 100 + 1000 * (0.9 - np.sqrt(square)).clip(0), 0, 1e-4)
    assert list(table.max_loading_branch) == [2, 1]
    assert list(table["rank"]) == [1, 2]


def test_diverged_outages_rank_first_and_the_rest_by_severity():
    ranked = engine.screen_outages(engine.load_case("ieee300")).table.sort_values("rank")
    diverged = (ranked.status == "diverged").sum()
    assert diverged and (ranked.status[:diverged] == "diverged").all()
    assert ranked.severity[diverged:].round(5).is_monotonic_decreasing
    assert list(ranked["rank"]) == list(range(1, len(ranked) + 1))


@pytest.mark.parametrize("name", ["radial69", "ieee34"])
def test_a_feeder_ranks_by_the_load_cut_off(name):
    case = engine.load_case(name)
    screening = engine.screen_outages(case)
    unserved_mw = screening.table.sort_values("rank").unserved_mw
    assert screening.ranked_by == "load cut off"
    assert unserved_mw.round(5).is_monotonic_decreasing
    assert unserved_mw.iloc[0] == pytest.approx(case.loads.p_mw.sum())


def test_among_equal_loads_the_outage_nearest_the_source_is_first():
    assert list(engine.screen_outages(engine.load_case("ieee4")).table["rank"]) == [1, 2, 3]


def test_threads_do_not_change_the_table():
    case = engine.load_case("ieee300")
    one, three = (engine.screen_outages(case, threads).table for threads in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


def test_progress_can_stop_the_work():
    fractions = []

    def stop_at_the_third(fraction, _words):
        fractions.append(fraction)
        if len(fractions) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        engine.screen_outages(engine.load_case("pegase1354"), progress=stop_at_the_third)
    assert 0 == fractions[0] < fractions[1] < fractions[2] < 0.1


def test_an_unsolved_base_gives_a_reason_and_no_rows():
    screening = engine.screen_outages(engine.load_case("ieee14").scale_loads(10))
    assert not screening.converged
    assert screening.reason
    assert screening.table.empty


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True, 10**6])
def test_a_bad_thread_count_is_named(threads):
    with pytest.raises(engine.CaseError, match="threads must be a whole number"):
        engine.screen_outages(two_buses(), threads)


@pytest.mark.parametrize("seed", range(10))
def test_cuts_are_what_no_source_reaches(seed):
    random, size = np.random.default_rng(seed), 25
    tail, head = random.integers(size, size=(2, 28))
    sources = random.choice(size, 2, replace=False)

    def reached(is_kept):
        edges = np.ones(is_kept.sum()), (tail[is_kept], head[is_kept])
        island = connected_components(sparse.csr_array(edges, (size, size)), directed=False)[1]
        return set(np.flatnonzero(np.isin(island, island[sources])))

    cuts, whole = find_cuts(size, tail, head, sources), reached(np.ones(28, bool))
    for edge in range(28):
        lost = whole - reached(np.arange(28) != edge)
        assert set(cuts.nodes[cuts.first[edge] : cuts.end[edge]]) == lost
