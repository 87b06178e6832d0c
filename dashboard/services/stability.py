"""A study's PV curves, through the cache."""

from dataclasses import dataclass
from typing import Any

from dashboard.services import Services
from dashboard.services.cases import digest_of
from dashboard.study.model import Scenario, Study
from dashboard.units import Units
from engine import Case, trace_pv_curve
from engine.model.edits import apply_edits
from engine.progress import Progress, ignore_progress
from engine.studies.balanced import require_balanced
from engine.studies.continuation import PvCurve


@dataclass(frozen=True)
class Growth:
    """All loads and generation, unless one of these is given."""

    buses: tuple[str, ...] | None = None
    toward: Scenario | None = None


@dataclass(frozen=True)
class ScenarioCurve:
    name: str  # the user's own text
    index: int
    curve: PvCurve


@dataclass(frozen=True)
class Stability:
    study: Study
    units: Units
    growth: Growth
    curves: tuple[ScenarioCurve, ...]  # every scenario but the one that the others grow toward

    @property
    def with_nose(self) -> list[ScenarioCurve]:
        return [entry for entry in self.curves if entry.curve.converged]

    @property
    def featured(self) -> ScenarioCurve | None:
        """The one shown in detail: the scenario in the editor, if it has a nose."""
        found = sorted(self.with_nose, key=lambda entry: entry.index != self.study.active)
        return found[0] if found else None


def trace_study(
    services: Services,
    study: Study,
    growth: Growth,
    release_limits: bool = False,
    progress: Progress = ignore_progress,
) -> Stability:
    base = require_balanced(services.cases.base(study), "the PV curve")
    q_limits = study.options.q_limits
    target = apply_edits(base, growth.toward.edits) if growth.toward else None
    options: dict[str, Any] = {"q_limits": q_limits, "release_limits": q_limits and release_limits}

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
            scenario.name, index, services.cache.get_or_compute(content, compute)[0]
        )

    curves = (traced(*entry) for entry in enumerate(study.scenarios) if entry[1] != growth.toward)
    return Stability(study, Units.of(base), growth, tuple(curves))


def _present(case: Case, buses: tuple[str, ...] | None) -> set[str] | None:
    """A bus that one scenario adds is missing from the others."""
    return None if buses is None else set(buses) & set(map(str, case.buses.bus.tolist()))
