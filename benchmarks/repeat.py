"""Repeated flat-start solves with changed loads, ours beside each peer's."""

from collections.abc import Callable, Mapping
from itertools import cycle

import numpy as np

from benchmarks.cases import PEGASE
from benchmarks.report import Report
from benchmarks.solvers import LAZY_LIGHTSIM, GridLens, LightSim, PandaPower, PyPower, Solver
from benchmarks.timing import interleaved_medians_ms

TARGETS = {"nr": 3.0, "fdxb": 1.5}  # against lightsim2grid, on the PEGASE cases
FAST_ROUNDS, SLOW_ROUNDS = 101, 5
LOAD_RANGE = (0.99, 1.01)
CHECKED_FACTOR = 1.005
OURS, FAST_PEER = "GridLens", "lightsim2grid"


def medians_ms(solvers: Mapping[str, Solver], rounds: int) -> dict[str, float]:
    """Every solver gets the same factors, a new one each round."""
    factors = np.random.default_rng(0).permutation(np.linspace(*LOAD_RANGE, rounds)).tolist()

    def call_of(solver: Solver) -> Callable[[], None]:
        upcoming = cycle(factors)
        return lambda: solver.solve_scaled(next(upcoming))

    return interleaved_medians_ms({name: call_of(s) for name, s in solvers.items()}, rounds)


def compare(report: Report, name: str, method: str) -> None:
    fast: dict[str, Solver] = {OURS: GridLens(name, method), FAST_PEER: LightSim(name, method)}
    slow: dict[str, Solver] = {}
    if method == "nr":
        fast[LAZY_LIGHTSIM], slow["pandapower"] = LightSim(name, is_lazy=True), PandaPower(name)
    slow["PYPOWER"] = PyPower(name, method)
    answers = {}
    for key, solver in (fast | slow).items():
        solver.solve_first()
        solver.solve_scaled(CHECKED_FACTOR)
        answers[key] = solver.answer()
    # Apart, or the slow peers would flush the caches between the fast ones' solves.
    times_ms = medians_ms(fast, FAST_ROUNDS) | medians_ms(slow, SLOW_ROUNDS)
    for peer in list(answers)[1:]:
        subject = f"{method} against {peer} on {name}"
        target = TARGETS[method] if peer == FAST_PEER and name in PEGASE else None
        report.row(
            name,
            method,
            peer,
            f"{times_ms[OURS]:.3f}",
            f"{times_ms[peer]:.3f}",
            *report.ratio(subject, times_ms[peer] / times_ms[OURS], target),
            f"{answers[OURS].iterations} / {answers[peer].iterations}",
            report.difference(subject, answers[OURS].difference_pu(answers[peer])),
        )


def main() -> int:
    report = Report()
    report.header(
        ("Case", "Method", "Peer"),
        ("GridLens, ms", "Peer, ms", "Ratio", "Target", "Iterations", "ΔV, pu"),
    )
    for method in TARGETS:
        for name in ("case118", *PEGASE):
            compare(report, name, method)
    return report.finish("lightsim2grid", "pandapower", "PYPOWER")
