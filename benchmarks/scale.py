"""Time and peak memory from 10,000 to 70,000 buses, each case in a process of its own."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import engine
from benchmarks.cases import case_path, load_balanced
from benchmarks.report import Report
from benchmarks.timing import interleaved_medians_ms

CASES = ("case_ACTIVSg10k", "case13659pegase", "case_ACTIVSg25k", "case_ACTIVSg70k")
# Each method with its cap on iterations. XB needs several hundred on case_ACTIVSg10k.
METHODS = {"nr": 30, "fdxb": 1_000}
STARTS = ("flat", "smart", "stored")  # from the least help to the most
ROUNDS = 5
LOAD_STEP = 1e-5  # the slack takes all of a change, and on these cases it cannot take much
LARGEST_PEAK_MB = 1_000


class Repeated(NamedTuple):
    start: str
    iterations: int
    time_ms: float


class Measured(NamedTuple):
    buses: int
    read_s: float
    first_ms: float
    repeated: dict[str, Repeated]
    difference_pu: float  # between the methods' magnitudes
    peak_mb: float


def solve(case: engine.Case, method: str, start: str) -> engine.Result:
    return engine.solve(case, method, start, max_iterations=METHODS[method])


def solve_with_tables(case: engine.Case, start: str) -> tuple[object, ...]:
    result = solve(case, "nr", start)
    return result.buses, result.branches, result.generators


def first_solution(case: engine.Case, method: str) -> tuple[str, engine.Result]:
    for start in STARTS:
        if (result := solve(case, method, start)).converged:
            return start, result
    raise ArithmeticError(f"{method} converges from no start on {case.name}.")


def solve_next(case: engine.Case, method: str, start: str, factors: list[float]) -> None:
    if not solve(case.scale_loads(factors.pop()), method, start).converged:
        raise ArithmeticError(f"{method} fails on {case.name} with changed loads.")


def peak_memory_mb() -> float:
    # On Linux, getrusage would also count what the parent held when it forked.
    with suppress(FileNotFoundError):
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes / 1e6


def measure(name: str) -> Measured:
    small = load_balanced("ieee14")
    for start in STARTS:
        solve_with_tables(small, start)  # compiles
    began = perf_counter()
    case = load_balanced(case_path(name))
    read_s = perf_counter() - began
    # The starts are tried on a twin, so that the case itself has nothing stored yet.
    twin = engine.Case(
        base_mva=case.base_mva,
        about=case.about,
        **{key: {c: table[c] for c in table.columns()} for key, table in case.tables.items()},
    )
    solutions = {method: first_solution(twin, method) for method in METHODS}
    began = perf_counter()
    solve_with_tables(case, solutions["nr"][0])
    first_ms = 1e3 * (perf_counter() - began)
    factors = [1 + LOAD_STEP * step for step in range(ROUNDS)]
    calls = {
        method: partial(solve_next, case, method, start, factors.copy())
        for method, (start, _) in solutions.items()
    }
    times_ms = interleaved_medians_ms(calls, ROUNDS)
    repeated = {
        method: Repeated(start, result.iterations, times_ms[method])
        for method, (start, result) in solutions.items()
    }
    one, other = (result.buses.vm_pu for _, result in solutions.values())
    gap_pu = float((one - other).abs().max())
    return Measured(len(case.buses), read_s, first_ms, repeated, gap_pu, peak_memory_mb())


def main() -> int:
    report = Report()
    report.header(
        ("Case", "Start, nr / fdxb"),
        (
            "Buses",
            "Read, s",
            "First solve, ms",
            *(f"Repeated {method}, ms" for method in METHODS),
            "Iterations",
            "ΔV, pu",
            "Peak, MB",
        ),
    )
    for name in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            try:
                measured = process.submit(measure, name).result()
            except ArithmeticError as error:
                report.missed.append(str(error))
                continue
        repeated = measured.repeated.values()
        report.row(
            name,
            " / ".join(each.start for each in repeated),
            f"{measured.buses:,}",
            f"{measured.read_s:.1f}",
            f"{measured.first_ms:,.0f}",
            *(f"{each.time_ms:,.0f}" for each in repeated),
            " / ".join(str(each.iterations) for each in repeated),
            report.difference(f"fdxb against nr on {name}", measured.difference_pu),
            f"{measured.peak_mb:,.0f}",
        )
        report.require(measured.peak_mb < LARGEST_PEAK_MB, f"{name} needs 1 GB or more.")
    return report.finish()
