"""`screen_outages`: the base case, then every outage, shared among threads."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np
import pandas as pd

from engine.model.feeder import AnyCase, Feeder
from engine.network.feeder import forest_of
from engine.network.prepared import prepare
from engine.progress import Progress, ignore_progress
from engine.result import Result
from engine.studies.outages.effects import EFFECTS, yardstick_of
from engine.studies.outages.outage import list_outages
from engine.studies.outages.ranking import outage_table
from engine.studies.outages.separate import screen_separately, solve_base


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
    """Solve the AC power flow without each branch in service, and optionally each generator."""
    began = perf_counter()
    base = solve_base(case, q_limits)
    outages = list_outages(case, generators) if base.converged else []
    effects, yardstick = np.zeros(len(outages), EFFECTS), yardstick_of(case, base)
    for index, outage in enumerate(outages):
        progress(index / len(outages), f"{index:,} of {len(outages):,} outages")
        screen_separately(case, outage, q_limits, yardstick, effects, index)
    is_radial = isinstance(case, Feeder) or not forest_of(prepare(case)).loop_count
    table = outage_table(case, outages, effects, base.unserved_mw, is_radial)
    ranked_by = "load cut off" if is_radial else "severity"
    return OutageScreening(base, table, ranked_by, 1e3 * (perf_counter() - began))


def compile_screening() -> None:
    pass
