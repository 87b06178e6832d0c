"""A study's outage screenings, and a closer look at one outage, through the cache."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dashboard.limits import SCREENING_THREADS
from dashboard.outages import SCREENED_KINDS, Ranking
from dashboard.services import Services
from dashboard.services.cases import digest_of
from dashboard.study.actions.outages import Outage
from dashboard.study.model import Scenario, Study
from engine import Result, screen_outages
from engine.model.edits import apply_edits
from engine.progress import Progress, ignore_progress
from engine.studies.outages.effects import readings_of
from engine.studies.outages.outage import Outage as Element
from engine.studies.outages.separate import solve_carefully, solve_outage, warmed

_VERSION = 1  # of the cached fields
_LIMIT = ["kind", "side", "row"]


@dataclass(frozen=True)
class Aftermath:
    element: str
    converged: bool
    buses_cut_off: tuple[str, ...] = ()
    cut_off_mw: float = 0.0
    # Worst first, with `base` (its value there) and `is_new`.
    violations: pd.DataFrame = field(default_factory=pd.DataFrame)
    # The network as a whole: in the base, and after the outage.
    totals: dict[str, tuple[float, float]] = field(default_factory=dict)


def screen_study(
    services: Services, study: Study, generators: bool, progress: Progress = ignore_progress
) -> list[Ranking]:
    base, q_limits = services.cases.base(study), study.options.q_limits
    threads = min(SCREENING_THREADS, os.cpu_count() or 1)

    def screened(index: int, scenario: Scenario) -> Ranking:
        def report(done: float, words: str) -> None:
            progress((index + done) / len(study.scenarios), f"Screening {scenario.name}: {words}")

        def compute() -> dict[str, Any]:
            report(0, "before any outage")
            case = apply_edits(base, scenario.edits)
            found = screen_outages(
                case, threads, generators=generators, q_limits=q_limits, progress=report
            )
            return vars(Ranking.of(found))

        edits = scenario.to_data()["edits"]
        content = ["outages", _VERSION, digest_of(base), edits, generators, q_limits]
        return Ranking(**services.cache.get_or_compute(content, compute)[0])

    return [screened(*entry) for entry in enumerate(study.scenarios)]


def examine(
    services: Services, study: Study, outage: Outage, is_diverged: bool = False
) -> Aftermath:
    """The screening keeps only counts, so the outage is solved again, unless it diverged."""
    base, scenario = services.cases.base(study), outage.scenario_in(study)
    q_limits = study.options.q_limits

    def compute() -> dict[str, Any]:
        case = apply_edits(base, scenario.edits)
        apply_edits(case, [outage.edit])  # refuses a row that the case lacks
        element = case.tables[outage.table].element_name(outage.row - 1)
        lost = Element(outage.table, outage.row - 1)
        if is_diverged or not (after := solve_outage(warmed(case), lost, q_limits)).converged:
            return vars(Aftermath(element, converged=False))
        return vars(_aftermath(element, solve_carefully(case, q_limits), after))

    edits, place = scenario.to_data()["edits"], (outage.table, outage.row)
    content = ["outage", _VERSION, digest_of(base), edits, place, q_limits, is_diverged]
    return Aftermath(**services.cache.get_or_compute(content, compute)[0])


def _aftermath(element: str, before: Result, after: Result) -> Aftermath:
    readings = readings_of(before)
    base_values = {
        ("voltage", "low"): readings.lowest_pu,
        ("voltage", "high"): readings.highest_pu,
        ("thermal", "high"): readings.loading_percent,
    }
    old = set(before.violations[_LIMIT].itertuples(index=False, name=None))
    found = after.violations[after.violations["kind"].isin(SCREENED_KINDS)]
    limits = list(found[_LIMIT].itertuples(index=False, name=None))
    found = found.assign(
        base=[base_values[kind, side][row - 1] for kind, side, row in limits],
        is_new=np.array([limit not in old for limit in limits], bool),
        excess=(found["value"] - found["limit"]).abs(),
    )
    is_cut_off = np.isnan(readings_of(after).lowest_pu) & ~np.isnan(readings.lowest_pu)
    worst_first = found.sort_values(["kind", "excess"], ascending=[True, False])
    cut_off_mw = after.unserved_mw - before.unserved_mw
    buses = tuple(map(str, before.bus_summary["bus"][is_cut_off]))
    was, now = _totals(before), _totals(after)
    totals = {name: (was[name], now[name]) for name in was}
    return Aftermath(element, True, buses, cut_off_mw, worst_first, totals)


def _totals(result: Result) -> dict[str, float]:
    return {
        "vm_min_pu": float(result.bus_summary["vm_pu"].min()),
        "max_loading_percent": float(result.branches["loading_percent"].max()),
        "loss_mw": result.loss_mw,
    }
