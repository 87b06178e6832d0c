"""Repeated flat-start Newton solves, ours beside each peer's: `python -m benchmarks.repeat_solve`.

Exits with status 1 if an answer differs, or a peer takes less than twice our time.
"""

import sys
from importlib.metadata import version

import numpy as np

from benchmarks.cases import PEGASE, case_path
from benchmarks.solvers import PEERS, Answer, GridLens
from benchmarks.timing import interleaved_medians_ms

ROUNDS = 101
REQUIRED_RATIO = 2.0
LARGEST_DIFFERENCE_PU = 1e-6


def difference_pu(ours: Answer, theirs: Answer) -> float:
    """The largest voltage difference; infinite or NaN if either solver failed."""
    if ours.voltage_pu.shape != theirs.voltage_pu.shape:
        return np.inf
    return float(np.abs(ours.voltage_pu - theirs.voltage_pu).max())


def compare_on(case_name: str) -> bool:
    """Print a row for each peer, and say whether every one meets the targets."""
    path = case_path(case_name)
    solvers = {"gridlens": GridLens(path), **{name: build(path) for name, build in PEERS.items()}}
    # This first solve also compiles, orders and analyses, for every solver.
    answers = {name: solver.answer() for name, solver in solvers.items()}
    times_ms = interleaved_medians_ms({name: s.solve for name, s in solvers.items()}, ROUNDS)
    ours, our_ms, passed = answers["gridlens"], times_ms["gridlens"], True
    for name in PEERS:
        ratio, gap_pu = times_ms[name] / our_ms, difference_pu(ours, answers[name])
        passed &= ratio >= REQUIRED_RATIO and gap_pu < LARGEST_DIFFERENCE_PU
        print(
            f"| {case_name} | {name} {version(name)} | {our_ms:.2f} | {times_ms[name]:.2f} "
            f"| {ratio:.1f}× | {ours.iterations} / {answers[name].iterations} | {gap_pu:.0e} |"
        )
    return passed


def main() -> int:
    print("| Case | Peer | GridLens, ms | Peer, ms | Ratio | Iterations | Largest ΔV, pu |")
    print("|---|---|--:|--:|--:|--:|--:|")
    missed = [name for name in PEGASE if not compare_on(name)]
    if missed:
        print(f"Too slow, or a different answer, on {', '.join(missed)}.", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
