"""The first Newton solve of a newly loaded case, with its ordering and result tables."""

from collections.abc import Callable

from benchmarks.cases import PEGASE
from benchmarks.report import Report
from benchmarks.solvers import GridLens, LightSim, PandaPower, PyPower, Solver
from benchmarks.timing import interleaved_medians_ms

TARGETS = {"pandapower": 8.0}
ROUNDS = 7
OURS = "GridLens"


def compare(report: Report, name: str) -> None:
    peers: dict[str, Solver] = {
        "pandapower": PandaPower(name),
        "lightsim2grid": LightSim(name),
        "PYPOWER": PyPower(name),
    }
    ours = GridLens(name)
    calls: dict[str, Callable[[], None]] = {}
    for key, solver in {OURS: ours, **peers}.items():
        solver.solve_first()  # compiles
        calls |= {f"reload {key}": solver.reload, key: solver.solve_first}
    times_ms = interleaved_medians_ms(calls, ROUNDS)
    for key, peer in peers.items():
        subject = f"The first solve against {key} on {name}"
        report.row(
            name,
            key,
            f"{times_ms[OURS]:.2f}",
            f"{times_ms[key]:.2f}",
            *report.ratio(subject, times_ms[key] / times_ms[OURS], TARGETS.get(key)),
            report.difference(subject, ours.answer().difference_pu(peer.answer())),
        )


def main() -> int:
    report = Report()
    report.header(("Case", "Peer"), ("GridLens, ms", "Peer, ms", "Ratio", "Target", "ΔV, pu"))
    for name in PEGASE:
        compare(report, name)
    return report.finish("pandapower", "lightsim2grid", "PYPOWER")
