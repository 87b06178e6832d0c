"""A study's outage screenings, and a closer look at one outage, through the cache."""

import numpy as np

from dashboard.limits import SCREENING_THREADS
from dashboard.outages import SCREENED_KINDS, Aftermath, Ranking
from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.study.actions.outages import Outage
from dashboard.study.model import Scenario, Study
from engine import Result, screen_outages
from engine.model.edits import apply_edits
from engine.progress import Progress, ignore_progress
from engine.studies.outages.effects import readings_of
from engine.studies.outages.outage import Outage as Element
from engine.studies.outages.screening import core_count
from engine.studies.outages.separate import solve_carefully, solve_outage, warmed

_LIMIT = ["kind", "side", "row"]


class Screenings:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def screen(
        self, study: Study, generators: bool, progress: Progress = ignore_progress
    ) -> list[Ranking]:
        base, q_limits = self._cases.base(study), study.options.q_limits
        threads = min(SCREENING_THREADS, core_count())

        def screened(index: int, scenario: Scenario) -> Ranking:
            def report(done: float, words: str) -> None:
                progress(
                    (index + done) / len(study.scenarios), f"Screening {scenario.name}: {words}"
                )

            def compute() -> Ranking:
                report(0, "before any outage")
                case = apply_edits(base, scenario.edits)
                found = screen_outages(
                    case, threads, generators=generators, q_limits=q_limits, progress=report
                )
                return Ranking.of(found)

            edits = scenario.to_data()["edits"]
            content = ["outages", digest_of(base), edits, generators, q_limits]
            return self._cache.get_or_compute(content, compute)[0]

        return [screened(*entry) for entry in enumerate(study.scenarios)]

    def examine(self, study: Study, outage: Outage, is_diverged: bool = False) -> Aftermath:
        """The screening keeps only counts, so the outage is solved again, unless it diverged."""
        base, scenario = self._cases.base(study), outage.scenario_in(study)
        q_limits = study.options.q_limits

        def compute() -> Aftermath:
            case = apply_edits(base, scenario.edits)
            apply_edits(case, [outage.edit])  # refuses a row that the case lacks
            element = case.tables[outage.table].element_name(outage.row - 1)
            if not is_diverged:
                before = solve_carefully(case, q_limits)
                lost = Element(outage.table, outage.row - 1)
                after = solve_outage(warmed(case, before, q_limits), lost, q_limits)
                if after.converged:
                    return _aftermath(element, before, after)
            return Aftermath(element, converged=False)

        edits, place = scenario.to_data()["edits"], (outage.table, outage.row)
        content = ["outage", digest_of(base), edits, place, q_limits, is_diverged]
        return self._cache.get_or_compute(content, compute)[0]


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
