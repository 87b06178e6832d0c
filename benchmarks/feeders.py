"""The three-phase methods beside each other and OpenDSS.

It fails if an answer differs, if OpenDSS beats our fastest method, or if an iteration
of `fd-radial` grows faster than the feeder.
"""

from typing import NamedTuple

import numpy as np

import engine
from benchmarks.calibration import LARGEST_DIFFERENCE_PU, Answer, calibrate
from benchmarks.feeder_solvers import FeederMethod, OpenDss
from benchmarks.generated import generated_feeder
from benchmarks.report import Report
from benchmarks.timing import interleaved_medians_ms

METHODS = ("fd-radial", "sweep", "zbus", "nr")
PEER = "OpenDSS"
SIZES = (1_000, 10_000)
ROUNDS = 51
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


def compare_on(feeder: engine.Feeder) -> dict[str, Row]:
    solvers: dict[str, FeederMethod | OpenDss] = {m: FeederMethod(feeder, m) for m in METHODS}
    solvers[PEER] = peer = OpenDss(feeder)
    yardstick = Yardstick(feeder)
    answers = {name: calibrate(solver, yardstick.difference_pu) for name, solver in solvers.items()}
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


def add_rows(report: Report, title: str, rows: dict[str, Row]) -> None:
    for name, row in rows.items():
        report.row(
            title,
            name,
            f"{row.answer.unknowns:,}",
            row.answer.iterations,
            f"{row.time_ms:.3f}",
            f"{row.iteration_ms:.3f}",
            f"{rows[PEER].time_ms / row.time_ms:.2f}×",
            f"{row.error_pu:.0e}",
            f"{row.difference_pu:.0e}",
        )
        agrees = row.difference_pu < LARGEST_DIFFERENCE_PU
        report.require(agrees, f"{name} differs from {PEER} on {title}.")
    fastest_ms = min(rows[method].time_ms for method in METHODS)
    report.require(fastest_ms <= rows[PEER].time_ms, f"{PEER} is the fastest on {title}.")


def with_fixed_taps(name: str) -> engine.Feeder:
    feeder = engine.load_case(name)
    assert isinstance(feeder, engine.Feeder)
    return feeder.with_columns({"regulators": {"controlled": [False] * len(feeder.regulators)}})


def main() -> int:
    report = Report()
    report.header(
        ("Feeder", "Method"),
        (
            "Unknowns",
            "Iterations",
            "Time, ms",
            "Per iteration, ms",
            f"Speed against {PEER}",
            "Error, pu",
            f"ΔV from {PEER}, pu",
        ),
    )
    add_rows(report, "ieee123", compare_on(with_fixed_taps("ieee123")))
    iteration_ms = []
    for size in SIZES:
        rows = compare_on(generated_feeder(size))
        add_rows(report, f"{size:,} buses", rows)
        iteration_ms.append(rows["fd-radial"].iteration_ms)
    exponent = np.polyfit(np.log(SIZES), np.log(iteration_ms), 1)[0]
    print(f"\nAn iteration of fd-radial grows as the number of buses to the power {exponent:.2f}.")
    report.require(exponent <= LARGEST_GROWTH_EXPONENT, "fd-radial grows faster than linearly.")
    return report.finish("OpenDSSDirect.py")
