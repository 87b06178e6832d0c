"""`screen_outages`: the base case, then every outage, shared among threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from numbers import Integral
from time import perf_counter

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase, Feeder
from engine.network.prepared import prepare
from engine.network.spans import forest_of
from engine.progress import Progress, ignore_progress
from engine.result import Result
from engine.solving import SAMPLE_CASE
from engine.studies.outages.compiled import intact_network, screen_compiled
from engine.studies.outages.effects import EFFECTS, yardstick_of
from engine.studies.outages.outage import Outage, list_outages, without
from engine.studies.outages.ranking import outage_table
from engine.studies.outages.separate import (
    is_trusted,
    record,
    solve_carefully,
    solve_outage,
    warmed,
)

# Outages times buses in one compiled call: some 10 ms, after which progress is reported.
BUSES_PER_BATCH = 50_000
MOST_THREADS = 256

# Takes some outages, and fills in their effects.
Screen = Callable[[list[Outage], Array], None]


@dataclass(frozen=True)
class OutageScreening:
    """`table` has a row an outage, and none if the base case has no solution."""

    base: Result
    table: pd.DataFrame
    ranked_by: str
    time_ms: float

    @property
    def converged(self) -> bool:
        return self.base.converged

    @property
    def reason(self) -> str:
        return self.base.reason


def screen_outages(
    case: AnyCase,
    threads: int | None = None,
    *,
    generators: bool = False,
    q_limits: bool = False,
    progress: Progress = ignore_progress,
) -> OutageScreening:
    """Solve the AC power flow without each branch in service, and optionally each generator.

    `threads` defaults to one for each core. `progress` is called in the caller's thread.
    """
    if not isinstance(case, Case | Feeder):
        raise CaseError(f"screen_outages needs a case from load_case, not {type(case).__name__}")
    is_count = isinstance(threads, Integral) and not isinstance(threads, bool)
    if threads is not None and not (is_count and 1 <= threads <= MOST_THREADS):
        raise CaseError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}")
    compile_screening()
    return _screen(case, threads or core_count(), generators, q_limits, progress)


@cache
def compile_screening() -> None:
    """Compile the kernels, or load them from disk, so that no timed screening includes that."""
    for q_limits in (False, True):
        _screen(SAMPLE_CASE, 1, False, q_limits, ignore_progress)


def _screen(
    case: AnyCase, threads: int, generators: bool, q_limits: bool, progress: Progress
) -> OutageScreening:
    began = perf_counter()
    base = solve_carefully(case, q_limits)
    outages = list_outages(case, generators) if base.converged else []
    effects = np.zeros(len(outages), EFFECTS)
    if outages:
        _share(*_screen_for(case, base, q_limits), outages, effects, threads, progress)
    is_radial = isinstance(case, Feeder) or not forest_of(prepare(case)).loop_count
    table = outage_table(case, outages, effects, base.unserved_mw, is_radial)
    ranked_by = "load cut off" if is_radial else "severity"
    return OutageScreening(base, table, ranked_by, 1e3 * (perf_counter() - began))


def _screen_for(case: AnyCase, base: Result, q_limits: bool) -> tuple[Screen, int]:
    """How to screen this case, and how many outages to take at once."""
    yardstick, warm_case = yardstick_of(case, base), warmed(case, base, q_limits)

    def screen_separately(outages: list[Outage], effects: Array) -> None:
        record(solve_outage(warm_case, outages[0], q_limits), yardstick, effects, 0)

    if q_limits or not isinstance(warm_case, Case):
        return screen_separately, 1
    intact = intact_network(warm_case)
    first_number = {"branches": 0, "generators": len(case.branches)}

    def screen(outages: list[Outage], effects: Array) -> None:
        elements = np.array([first_number[table] + position for table, position in outages])
        screen_compiled(intact, yardstick, elements, effects)
        for index in np.flatnonzero(~is_trusted(effects["converged"], effects["vm_min_pu"])):
            result = solve_carefully(without(case, outages[index]), q_limits)
            record(result, yardstick, effects, int(index))

    return screen, max(1, BUSES_PER_BATCH // len(case.buses))


def _share(
    screen: Screen,
    batch_size: int,
    outages: list[Outage],
    effects: Array,
    threads: int,
    progress: Progress,
) -> None:
    count = len(outages)
    batches = [slice(first, first + batch_size) for first in range(0, count, batch_size)]
    pool = ThreadPoolExecutor(threads, "outages")
    try:
        pending = [pool.submit(screen, outages[batch], effects[batch]) for batch in batches]
        for batch, work in zip(batches, pending, strict=True):
            progress(batch.start / count, f"{batch.start:,} of {count:,} outages")
            work.result()
    finally:
        pool.shutdown(cancel_futures=True)


def core_count() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
