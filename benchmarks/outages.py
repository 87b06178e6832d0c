"""AC N-1 over every branch: ours beside lightsim2grid's, and on two threads beside one."""

import numpy as np
import pandas as pd
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
from pypower.idx_brch import RATE_A, SHIFT, TAP

import engine
from benchmarks.cases import case_path, load_balanced
from benchmarks.report import Report
from benchmarks.solvers import LightSim
from benchmarks.timing import interleaved_medians_ms

CASE = "case1354pegase"
ROUNDS = 5
MAX_ITERATIONS = 10  # lightsim2grid's own default; more would only prolong its failures
PEER_TARGET, THREADS_TARGET = 3.0, 1.6
LARGEST_LOADING_GAP_PERCENT = 1e-2
ONE, TWO, PEER = "GridLens, 1 thread", "GridLens, 2 threads", "lightsim2grid, 1 thread"


class LightSimScreening:
    """Warm-started from the base. It skips an outage that splits the grid."""

    def __init__(self, name: str) -> None:
        self.solver = LightSim(name)
        branch = self.solver.matrices["branch"]
        # It numbers the lines first, and then the transformers.
        self.rows = np.argsort((branch[:, TAP] != 0) | (branch[:, SHIFT] != 0), kind="stable")
        rating_mva = branch[self.rows, RATE_A]
        self.weights = 1 / np.where(rating_mva > 0, rating_mva, np.inf)

    def screen(self) -> pd.DataFrame:
        analysis = ContingencyAnalysisCPP(self.solver.grid)
        analysis.change_algorithm(self.solver.algorithm)
        analysis.init_from_n_powerflow = True
        analysis.add_all_n1()
        analysis.compute(self.solver.flat.copy(), MAX_ITERATIONS, self.solver.tolerance_mva)
        voltage_pu = analysis.get_voltages()
        flows_mva = analysis.compute_branch_results().view(complex)
        # An outage at a time, which stays in the cache and is faster than all at once.
        loadings = [(np.abs(flows).T * self.weights).max() for flows in flows_mva]
        return pd.DataFrame(
            {
                "branch": self.rows[np.ravel(analysis.my_defaults())] + 1,
                "status": np.where(analysis.converged_mask(), "solved", "unsolved"),
                "vm_min_pu": [np.abs(row).min() for row in voltage_pu],
                "max_loading_percent": 100 * np.array(loadings),
            }
        )


def solved_count(table: pd.DataFrame) -> int:
    return int(table.status.isin(["solved", "islanded"]).sum())


def check_against(report: Report, name: str, table: pd.DataFrame, ours: pd.DataFrame) -> str:
    """Compare the outages that leave the grid whole, and return the cell for the voltage gap."""
    whole, our_whole = (
        rows[rows.status == "solved"].set_index("branch")[["vm_min_pu", "max_loading_percent"]]
        for rows in (table, ours)
    )
    report.require(set(whole.index) == set(our_whole.index), f"{name} solves other outages.")
    vm_gap_pu, loading_gap = (whole - our_whole).abs().max()
    report.require(
        loading_gap < LARGEST_LOADING_GAP_PERCENT,
        f"{name}: a highest loading differs by {loading_gap:.2g} points.",
    )
    return report.difference(name, vm_gap_pu)


def main() -> int:
    case = load_balanced(case_path(CASE))
    calls = {
        PEER: LightSimScreening(CASE).screen,
        ONE: lambda: engine.screen_outages(case, threads=1).table,
        TWO: lambda: engine.screen_outages(case, threads=2).table,
    }
    tables = {name: call() for name, call in calls.items()}
    times_ms = interleaved_medians_ms(calls, ROUNDS)
    rates = {name: 1e3 * solved_count(tables[name]) / times_ms[name] for name in calls}
    ratios = {ONE: (PEER, PEER_TARGET), TWO: (ONE, THREADS_TARGET)}
    report = Report()
    report.header(
        ("Solver",),
        (
            "Outages",
            "Solved",
            "Time, ms",
            "Solved per s",
            "Against the row above",
            "Target",
            "ΔV, pu",
        ),
    )
    for name, table in tables.items():
        cells = ("", "", "")
        if name in ratios:
            other, target = ratios[name]
            cells = (
                *report.ratio(f"{name} against {other}", rates[name] / rates[other], target),
                check_against(report, other, tables[other], table),
            )
        counts = f"{len(table):,}", f"{solved_count(table):,}"
        report.row(name, *counts, f"{times_ms[name]:,.0f}", f"{rates[name]:,.0f}", *cells)
    return report.finish("lightsim2grid")
