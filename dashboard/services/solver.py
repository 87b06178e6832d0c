"""Power flows for a study, through the cache."""

from collections.abc import Callable
from typing import Any

from dashboard import limits
from dashboard.runs import Comparison, Outcome, Run
from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.services.deadline import Deadline, LimitError, TooSlowError, iteration_s
from dashboard.study.model import Scenario, Study
from engine import Result, solve
from engine.methods.registry import METHODS
from engine.model.edits import apply_edits
from engine.model.feeder import AnyCase
from engine.progress import Progress, ignore_progress
from engine.solving import objection_to

Lookup = Callable[[Any, Callable[[], Outcome]], tuple[Outcome, bool]]
_FEW_ITERATIONS = 200  # no method but Gauss-Seidel takes more unless it is told to
_TOO_SLOW = (
    f"The study needs over {limits.REQUEST_WORK_S} seconds of solving, which only the Compare "
    "tab's overview allows. Use fewer scenarios or iterations, or a faster method."
)


class Solver:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def compare(self, study: Study, progress: Progress | None = None) -> Comparison:
        """With no `progress` to stop it, it stops itself at the limit for a request."""
        if progress is not None:
            return _compare(study, self._cases.base(study), self._cache.get_or_compute, progress)
        try:
            return self.compare(study, Deadline(limits.REQUEST_WORK_S))
        except TooSlowError:
            raise LimitError(_TOO_SLOW) from None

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
        return look_up(content, lambda: Outcome.of(_solve(case, method, options, progress)))

    runs: list[Run] = []
    for scenario_index, scenario in enumerate(study.scenarios):
        case, edits = apply_edits(base, scenario.edits), scenario.to_data()["edits"]
        for method_index, key in enumerate(study.methods):
            label = _label(study, scenario, key)
            progress(len(runs) / (len(study.scenarios) * len(study.methods)), f"Solving {label}")
            place = scenario_index, method_index
            runs.append(Run(label, *place, METHODS[key], case, *solved(case, edits, key)))
    return Comparison(study, base, tuple(runs))


def _solve(case: AnyCase, method: str, options: dict[str, Any], progress: Progress) -> Result:
    """A solve cannot be interrupted, so under a deadline it gets only the iterations that fit."""

    def within(iterations: int | None) -> Result:
        capped: dict[str, Any] = {**options, "max_iterations": iterations}
        return solve(case, method, **capped)

    cap = _cap(method, options)
    if cap is not None and isinstance(progress, Deadline):
        affordable = max(_FEW_ITERATIONS, int(progress.left_s / iteration_s(case)))
        if cap > affordable:
            result = within(affordable)
            if result.iterations >= affordable:
                raise TooSlowError
            return result
    return within(cap)


def _cap(method: str, options: dict[str, Any]) -> int | None:
    """The most iterations in all; or None, to leave a quick method its own cap for each round."""
    given, own = options["max_iterations"], METHODS[method].default_max_iterations
    if given:
        return min(given, limits.MAX_AUTO_ITERATIONS) if method == "auto" else given
    if own <= _FEW_ITERATIONS:
        return None
    return limits.MAX_ITERATIONS if options["q_limits"] else own


def _label(study: Study, scenario: Scenario, method: str) -> str:
    if len(study.scenarios) == 1:
        return METHODS[method].label
    if len(study.methods) == 1:
        return scenario.name
    return f"{scenario.name} · {METHODS[method].label}"
