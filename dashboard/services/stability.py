"""A study's PV curves, through the cache."""

from typing import Any

from dashboard.services.cache import ResultCache
from dashboard.services.cases import Cases, digest_of
from dashboard.stability import Growth, ScenarioCurve, Stability
from dashboard.study.model import Scenario, Study
from dashboard.units import Units
from engine import Case, trace_pv_curve
from engine.model.edits import apply_edits
from engine.progress import Progress, ignore_progress
from engine.studies.balanced import require_balanced
from engine.studies.continuation import PvCurve


class PvCurves:
    def __init__(self, cases: Cases, cache: ResultCache) -> None:
        self._cases, self._cache = cases, cache

    def trace(
        self,
        study: Study,
        growth: Growth,
        release_limits: bool = False,
        progress: Progress = ignore_progress,
    ) -> Stability:
        base = require_balanced(self._cases.base(study), "the PV curve")
        q_limits = study.options.q_limits
        target = apply_edits(base, growth.toward.edits) if growth.toward else None
        options: dict[str, Any] = {
            "q_limits": q_limits,
            "release_limits": q_limits and release_limits,
        }

        def traced(index: int, scenario: Scenario) -> ScenarioCurve:
            def report(done: float, words: str) -> None:
                progress((index + done) / len(study.scenarios), f"Tracing {scenario.name}: {words}")

            def compute() -> PvCurve:
                case = apply_edits(base, scenario.edits)
                buses = _present(case, growth.buses)
                return trace_pv_curve(
                    case, **options, buses=buses, toward=target, with_newton=True, progress=report
                )

            edits = [each and each.to_data()["edits"] for each in (scenario, growth.toward)]
            content = ["pv-curve", digest_of(base), edits, growth.buses, options]
            return ScenarioCurve(
                scenario.name, index, self._cache.get_or_compute(content, compute)[0]
            )

        curves = (
            traced(*entry) for entry in enumerate(study.scenarios) if entry[1] != growth.toward
        )
        return Stability(study, Units.of(base), growth, tuple(curves))


def _present(case: Case, buses: tuple[str, ...] | None) -> set[str] | None:
    """A bus that one scenario adds is missing from the others."""
    return None if buses is None else set(buses) & set(map(str, case.buses.bus.tolist()))
