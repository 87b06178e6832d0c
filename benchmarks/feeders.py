"""The three-phase methods beside each other and OpenDSS: `python -m benchmarks.feeders`.

Exits with status 1 if an answer differs, if OpenDSS beats our fastest method, or if an iteration
of `fd-radial` grows faster than the feeder.
"""

import sys
from typing import NamedTuple

import numpy as np

import engine
from benchmarks.feeder_solvers import Answer, FeederMethod, OpenDss
from benchmarks.generated import generated_feeder
from benchmarks.timing import interleaved_medians_ms

METHODS = ("fd-radial", "sweep", "zbus", "nr")
PEER = "OpenDSS"
SIZES = (1_000, 10_000)
ROUNDS = 51
ACCURACY_PU = 1e-6
LARGEST_DIFFERENCE_PU = 1e-5
TOLERANCES = np.logspace(-1, -13, 49)
# Linear growth is 1 and quadratic 2. The margin is for the larger feeder's cache misses.
LARGEST_GROWTH_EXPONENT = 1.2


class Row(NamedTuple):
    answer: Answer
    time_ms: float
    error_pu: float  # from the same solver's tightly converged answer
    difference_pu: float  # from OpenDSS's

    @property
    def iteration_ms(self) -> float:
        return self.time_ms / self.answer.iterations


class Yardstick:
    """The largest difference between two answers; line to line where a bus floats."""

    def __init__(self, feeder: engine.Feeder) -> None:
        self.floating = engine.solve(feeder, "zbus").bus_summary.floating.to_numpy()
        self.base_volts = 1e3 * feeder.buses.base_kv[:, None] / np.sqrt(3)

    def difference_pu(self, one: Answer, other: Answer) -> float:
        gap = (one.volts - other.volts) / self.base_volts
        line_gap = (gap - np.roll(gap, -1, axis=1)) / np.sqrt(3)
        return float(np.abs(np.where(self.floating[:, None], line_gap, gap)).max())


def calibrate(solver: FeederMethod | OpenDss, yardstick: Yardstick) -> tuple[Answer, Answer]:
    """Leave it at the loosest tolerance that is accurate. Return that answer and the tightest."""
    answers = {}
    for tolerance in TOLERANCES:
        solver.set_tolerance(tolerance)
        if not (answer := solver.answer()).converged:
            break  # rounding error allows no better
        answers[tolerance] = answer
    *_, tightest = answers.values()
    chosen = max(
        tolerance
        for tolerance, answer in answers.items()
        if yardstick.difference_pu(answer, tightest) <= ACCURACY_PU
    )
    solver.set_tolerance(chosen)
    return answers[chosen], tightest


def compare_on(feeder: engine.Feeder) -> dict[str, Row]:
    solvers: dict[str, FeederMethod | OpenDss] = {m: FeederMethod(feeder, m) for m in METHODS}
    solvers[PEER] = peer = OpenDss(feeder)
    yardstick = Yardstick(feeder)
    answers = {name: calibrate(solver, yardstick) for name, solver in solvers.items()}
    # The restart is a call of its own, so that OpenDSS is not charged for it.
    calls = {"restart": peer.restart, **{name: solver.solve for name, solver in solvers.items()}}
    times_ms = interleaved_medians_ms(calls, ROUNDS)
    return {
        name: Row(
            answer,
            times_ms[name],
            yardstick.difference_pu(answer, tightest),
            yardstick.difference_pu(answer, answers[PEER][1]),
        )
        for name, (answer, tightest) in answers.items()
    }


def report(title: str, rows: dict[str, Row]) -> list[str]:
    """Print the rows, and return the targets that they miss."""
    for name, row in rows.items():
        print(
            f"| {title} | {name} | {row.answer.unknowns:,} | {row.answer.iterations} "
            f"| {row.time_ms:.3f} | {row.iteration_ms:.3f} "
            f"| {rows[PEER].time_ms / row.time_ms:.2f}× "
            f"| {row.error_pu:.0e} | {row.difference_pu:.0e} |"
        )
    missed = [
        f"{name} differs from {PEER} on {title}."
        for name, row in rows.items()
        if not row.difference_pu < LARGEST_DIFFERENCE_PU
    ]
    if min(rows[method].time_ms for method in METHODS) > rows[PEER].time_ms:
        missed.append(f"{PEER} is the fastest on {title}.")
    return missed


def with_fixed_taps(name: str) -> engine.Feeder:
    feeder = engine.load_case(name)
    assert isinstance(feeder, engine.Feeder)
    return feeder.with_columns({"regulators": {"controlled": [False] * len(feeder.regulators)}})


def main() -> int:
    print(
        "| Feeder | Method | Unknowns | Iterations | Time, ms | Per iteration, ms "
        f"| Speed against {PEER} | Error, pu | ΔV from {PEER}, pu |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    missed = report("ieee123", compare_on(with_fixed_taps("ieee123")))
    iteration_ms = []
    for size in SIZES:
        rows = compare_on(generated_feeder(size))
        missed += report(f"{size:,} buses", rows)
        iteration_ms.append(rows["fd-radial"].iteration_ms)
    exponent = np.polyfit(np.log(SIZES), np.log(iteration_ms), 1)[0]
    print(f"\nAn iteration of fd-radial grows as the number of buses to the power {exponent:.2f}.")
    if exponent > LARGEST_GROWTH_EXPONENT:
        missed.append("That is faster than linear growth.")
    for line in missed:
        print(line, file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
