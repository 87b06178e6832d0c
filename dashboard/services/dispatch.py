"""The optimal power flow of each scenario, through the cache."""

from dashboard.dispatch import Dispatch
from dashboard.runs import Outcome
from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.services.deadline import expect
from dashboard.study.model import Study
from engine import CaseError, solve, solve_opf
from engine.progress import Progress
from engine.studies.balanced import require_balanced
from engine.studies.opf import Optimum

_SETTING_UP_S_PER_BUS = 1e-3


class Dispatcher:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def optimise(self, study: Study, objective: str, progress: Progress) -> list[Dispatch]:
        return [self._one(study, i, objective, progress) for i in range(len(study.scenarios))]

    def _one(self, study: Study, index: int, objective: str, progress: Progress) -> Dispatch:
        scenario, q_limits = study.scenarios[index], study.options.q_limits
        case = require_balanced(self._cases.edited(study, scenario), "the optimal power flow")
        content = [digest_of(self._cases.base(study)), scenario.to_data()["edits"]]

        def report(fraction: float, words: str) -> None:
            progress((index + fraction) / len(study.scenarios), f"{scenario.name}: {words}")

        def own() -> Outcome:
            report(0, "Solving the power flow")
            return Outcome.of(solve(case, "auto", q_limits=q_limits))

        def optimum() -> Optimum:
            expect(progress, _SETTING_UP_S_PER_BUS * len(case.buses))
            try:
                return solve_opf(case, objective, progress=report)
            except CaseError as error:  # one scenario's bad cost must not hide the others
                return Optimum(objective, False, str(error))

        return Dispatch(
            index,
            scenario,
            case,
            self._cache.get_or_compute(["own dispatch", *content, q_limits], own)[0],
            self._cache.get_or_compute(["opf", *content, objective], optimum)[0],
        )
