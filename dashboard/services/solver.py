"""Power flows for a study, through the cache."""

from dashboard.runs import Comparison, Outcome, Run
from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases
from dashboard.study.model import Scenario, Study
from engine import Case, solve
from engine.methods.registry import METHODS
from engine.solving import compile_method


def warm_up() -> None:
    """Compile every kernel, or load it from disk, so that no click ever waits for that."""
    for method in METHODS:
        compile_method(method)


class Solver:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def compare(self, study: Study) -> Comparison:
        runs = []
        for scenario_index, scenario in enumerate(study.scenarios):
            case = self._cases.edited(study, scenario)
            for method_index, key in enumerate(study.methods):
                outcome, is_cached = self._solve(study, scenario, case, key)
                label, method = _label(study, scenario, key), METHODS[key]
                runs.append(
                    Run(label, scenario_index, method_index, method, case, outcome, is_cached)
                )
        return Comparison(study, self._cases.base(study), tuple(runs))

    def _solve(
        self, study: Study, scenario: Scenario, case: Case, method: str
    ) -> tuple[Outcome, bool]:
        options = study.options.to_data()
        content = ["solve", self._cases.digest(study), scenario.to_data()["edits"], method, options]
        return self._cache.get_or_compute(
            content, lambda: Outcome.of(solve(case, method, **options))
        )


def _label(study: Study, scenario: Scenario, method: str) -> str:
    if len(study.scenarios) == 1:
        return METHODS[method].label
    return (
        scenario.name if len(study.methods) == 1 else f"{scenario.name} · {METHODS[method].label}"
    )
