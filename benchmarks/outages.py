"""AC N-1 over every branch: ours beside lightsim2grid's, and on two threads beside one."""

import numpy as np
import pandas as pd
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
from pypower.idx_brch import RATE_A, SHIFT, TAP

import engine
from benchmarks.cases import case_path, load_balanced
from benchmarks.report import Report
from benchmarks.solvers import LAZY_LIGHTSIM, LightSim, with_lazy_jacobian
from benchmarks.timing import interleaved_medians_ms

CASE = "case1354pegase"
ROUNDS = 5
MAX_ITERATIONS = 20
LARGEST_LOADING_GAP_PERCENT = 1e-2
ONE, TWO, PEER = "GridLens, 1 thread", "GridLens, 2 threads", "lightsim2grid"
COMPARISONS = ((ONE, PEER, 3.0), (ONE, LAZY_LIGHTSIM, None), (TWO, ONE, 1.6))


class LightSimScreening:
    """Warm-started from the base. It skips an outage that splits the grid."""

    def __init__(self, name: str, is_lazy: bool) -> None:
        self.solver, self.is_lazy = LightSim(name), is_lazy
        branch = self.solver.matrices["branch"]
        # It numbers the lines first, and then the transformers.
        self.rows = np.argsort((branch[:, TAP] != 0) | (branch[:, SHIFT] != 0), kind="stable")
        rating_mva = branch[self.rows, RATE_A]
        self.weights = 1 / np.where(rating_mva > 0, rating_mva, np.inf)

    def screen(self) -> pd.DataFrame:
        analysis = ContingencyAnalysisCPP(self.solver.grid)
        analysis.change_algorithm(self.solver.algorithm)
        if self.is_lazy:
            analysis.set_algo_config(with_lazy_jacobian(analysis.get_algo_config()))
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
        ONE: lambda: engine.screen_outages(case, threads=1).table,
        TWO: lambda: engine.screen_outages(case, threads=2).table,
        PEER: LightSimScreening(CASE, is_lazy=False).screen,
        LAZY_LIGHTSIM: LightSimScreening(CASE, is_lazy=True).screen,
    }
    tables = {name: call() for name, call in calls.items()}
    times_ms = interleaved_medians_ms(calls, ROUNDS)
    rates = {name: 1e3 * solved_count(tables[name]) / times_ms[name] for name in calls}
    report = Report()
    report.header(
        ("Solver", "Against"),
        ("Solved", "Time, ms", "Solved per s", "Ratio", "Target", "ΔV, pu"),
    )
    for name, other, target in COMPARISONS:
        report.row(
            name,
            other,
            f"{solved_count(tables[name]):,} / {solved_count(tables[other]):,}",
            f"{times_ms[name]:,.0f} / {times_ms[other]:,.0f}",
            f"{rates[name]:,.0f} / {rates[other]:,.0f}",
            *report.ratio(f"{name} against {other}", rates[name] / rates[other], target),
            check_against(report, other, tables[other], tables[name]),
        )
    return report.finish("lightsim2grid")
