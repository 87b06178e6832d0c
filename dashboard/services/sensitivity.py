"""The sensitivity of a study's methods on its active scenario, through the cache."""

from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.services.deadline import expect, iteration_s
from dashboard.study.model import Study
from engine.methods.registry import METHODS
from engine.progress import Progress
from engine.studies.sensitivity import Sensitivity, study_sensitivity


class Sensitivities:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def sweep(self, study: Study, vary: str, progress: Progress) -> Sensitivity:
        # With no AC method, the engine is left to say why there is nothing to do.
        iterative = [key for key in study.methods if not METHODS[key].is_approximation]
        methods, options = iterative or study.methods, study.options.to_data()
        base, edits = digest_of(self._cases.base(study)), study.scenario.to_data()["edits"]

        def compute() -> Sensitivity:
            case = self._cases.edited(study, study.scenario)
            for key in methods:
                cap = study.options.max_iterations or METHODS[key].default_max_iterations
                expect(progress, cap * iteration_s(case))
            return study_sensitivity(case, vary, methods, progress=progress, **options)

        content = ["sensitivity", base, edits, vary, methods, options]
        return self._cache.get_or_compute(content, compute)[0]
