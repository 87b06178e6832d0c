"""Our methods for radial networks beside power-grid-model's, at equal accuracy."""

import numpy as np

import engine
from benchmarks.calibration import LARGEST_DIFFERENCE_PU, MAX_ITERATIONS, Answer, calibrate
from benchmarks.cases import load_balanced
from benchmarks.generated import balanced_feeder, three_wire_feeder
from benchmarks.grid_model import GridModel
from benchmarks.report import Report
from benchmarks.timing import interleaved_medians_ms

METHODS = ("nr", "sweep", "zbus", "fd-radial")
PEER_METHODS = {"Peer's Newton": "newton_raphson", "Peer's iterative current": "iterative_current"}
SIZES = (1_000, 10_000)
ROUNDS = 51


class GridLens:
    def __init__(self, case: engine.Case | engine.Feeder, method: str) -> None:
        self.case, self.method, self.tolerance = case, method, 1e-8
        self.base_volts = 1e3 * case.buses.base_kv[:, None] / np.sqrt(3)

    def set_tolerance(self, tolerance: float) -> None:
        self.tolerance = tolerance

    def solve(self) -> engine.Result:
        return engine.solve(self.case, self.method, "flat", self.tolerance, MAX_ITERATIONS)

    def answer(self) -> Answer:
        result = self.solve()
        vm_pu, va_deg = result.buses[["vm_pu", "va_deg"]].to_numpy().T
        voltage_pu = (vm_pu * np.exp(1j * np.radians(va_deg))).reshape(len(self.base_volts), -1)
        return Answer(voltage_pu * self.base_volts, result.converged)


def compare(report: Report, title: str, case: engine.Case | engine.Feeder) -> None:
    ours = {method: GridLens(case, method) for method in METHODS}
    peers = {name: GridModel(case, method) for name, method in PEER_METHODS.items()}
    solvers: dict[str, GridLens | GridModel] = {**ours, **peers}

    def difference_pu(one: Answer, other: Answer) -> float:
        return float(np.abs((one.volts - other.volts) / ours["nr"].base_volts).max())

    answers = {name: calibrate(solver, difference_pu) for name, solver in solvers.items()}
    _, reference = answers[next(iter(peers))]
    gap_pu = np.max([difference_pu(answer, reference) for answer, _ in answers.values()])
    report.require(bool(gap_pu < LARGEST_DIFFERENCE_PU), f"The answers differ on {title}.")
    times_ms = interleaved_medians_ms({name: s.solve for name, s in solvers.items()}, ROUNDS)
    ratio = min(times_ms[name] for name in peers) / min(times_ms[name] for name in ours)
    times = (f"{time_ms:.3f}" for time_ms in times_ms.values())
    report.row(title, *times, f"{ratio:.2f}×", f"{gap_pu:.0e}")


def main() -> int:
    report = Report()
    times = (f"{name}, ms" for name in (*METHODS, *PEER_METHODS))
    report.header(("Feeder",), (*times, "Ratio of the fastest", "ΔV, pu"))
    for name in ("radial33", "radial69"):
        compare(report, name, load_balanced(name))
    for size in SIZES:
        compare(report, f"{size:,} buses", balanced_feeder(size))
    for size in SIZES:
        compare(report, f"{size:,} buses, three-phase", three_wire_feeder(size))
    return report.finish("power-grid-model")
