"""The PV curves of a study's scenarios, and how their load grows."""

from dataclasses import dataclass

from dashboard.study.model import Scenario, Study
from dashboard.units import Units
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
