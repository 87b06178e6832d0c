"""Power flows for a study, through the cache."""

from collections.abc import Callable
from typing import Any

from dashboard.runs import Comparison, Outcome, Run
from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.study.model import Scenario, Study
from engine import solve
from engine.methods.registry import METHODS
from engine.model.edits import apply_edits
from engine.model.feeder import AnyCase
from engine.progress import Progress, ignore_progress
from engine.solving import objection_to

Lookup = Callable[[Any, Callable[[], Outcome]], tuple[Outcome, bool]]


class Solver:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def compare(self, study: Study, progress: Progress = ignore_progress) -> Comparison:
        return _compare(study, self._cases.base(study), self._cache.get_or_compute, progress)

    def objections(self, study: Study) -> dict[str, str]:
        """Why, for each method that suits none of the scenarios."""
        cases = [self._cases.edited(study, scenario) for scenario in study.scenarios]
        reasons = {key: [objection_to(case, key) or "" for case in cases] for key in METHODS}
        return {key: found[0] for key, found in reasons.items() if all(found)}


def compare_directly(study: Study, base: AnyCase) -> Comparison:
    """With no cache and no database."""
    return _compare(study, base, lambda _, compute: (compute(), False), ignore_progress)


def _compare(study: Study, base: AnyCase, look_up: Lookup, progress: Progress) -> Comparison:
    options = study.options.to_data()

    def solved(case: AnyCase, edits: Any, method: str) -> tuple[Outcome, bool]:
        content = ["solve", digest_of(base), edits, method, options]
        return look_up(content, lambda: Outcome.of(solve(case, method, **options)))

    runs: list[Run] = []
    for scenario_index, scenario in enumerate(study.scenarios):
        case, edits = apply_edits(base, scenario.edits), scenario.to_data()["edits"]
        for method_index, key in enumerate(study.methods):
            label = _label(study, scenario, key)
            progress(len(runs) / (len(study.scenarios) * len(study.methods)), f"Solving {label}")
            place = scenario_index, method_index
            runs.append(Run(label, *place, METHODS[key], case, *solved(case, edits, key)))
    return Comparison(study, base, tuple(runs))


def _label(study: Study, scenario: Scenario, method: str) -> str:
    if len(study.scenarios) == 1:
        return METHODS[method].label
    if len(study.methods) == 1:
        return scenario.name
    return f"{scenario.name} · {METHODS[method].label}"
