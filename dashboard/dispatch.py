"""A scenario's own dispatch beside its optimal one, and the words for the two."""

import math
from dataclasses import dataclass

from dashboard.runs import Outcome
from dashboard.study.model import Scenario
from dashboard.units import Units
from engine import Case
from engine.studies.opf import Optimum
from engine.studies.opf.costs import total_cost


@dataclass(frozen=True)
class Dispatch:
    index: int
    scenario: Scenario
    case: Case
    own: Outcome  # the power flow at the scenario's own set-points
    optimum: Optimum

    @property
    def has_costs(self) -> bool:
        return bool((self.case.generators.cost_model != "none").any())

    @property
    def own_cost_per_hour(self) -> float:
        if not self.own.converged:
            return math.nan
        p_mw, is_running = (self.own.generators[name].to_numpy() for name in ("p_mw", "in_service"))
        return total_cost(self.case.generators, p_mw, is_running)

    @property
    def own_loss_mw(self) -> float:
        return self.own.loss_mw if self.own.converged else math.nan

    @property
    def own_violations(self) -> int:
        """The power flow's violations, and its generators outside their range of P."""
        if not self.own.converged:
            return 0
        output, limits = self.own.generators, self.case.generators
        p_mw = output["p_mw"]
        is_outside = (p_mw > limits.p_max_mw + 1e-4) | (p_mw < limits.p_min_mw - 1e-4)
        return len(self.own.violations) + int((is_outside & output["in_service"]).sum())


def money(per_hour: float) -> str:
    return f"{per_hour:z,.2f} $/h".replace("-", "−")


def price_unit(objective: str, power_unit: str, units: Units) -> str:
    """Prices stay per MW on a feeder too, as tariffs and the cost curves are."""
    if objective == "cost":
        return f"$/{power_unit}h"
    return f"{units.name('MW')}/{units.name(power_unit)}"


def verdict(dispatch: Dispatch, units: Units) -> tuple[str, str]:
    """A headline, and the sentences that follow it."""
    optimum = dispatch.optimum
    if not optimum.converged:
        return "No optimal dispatch.", optimum.reason
    if optimum.objective == "cost":
        best, own = optimum.cost_per_hour, dispatch.own_cost_per_hour
        headline = f"The cheapest dispatch within the limits costs {money(best)}."
    else:
        best, own = optimum.loss_mw, dispatch.own_loss_mw
        headline = f"Losses can be held to {units.power(best)} within the limits."
    if not dispatch.own.converged:
        return headline, "The scenario's own set-points have no power-flow solution."
    gap = money(abs(best - own)) if optimum.objective == "cost" else units.power(abs(best - own))
    if math.isclose(best, own, rel_tol=1e-5, abs_tol=1e-7):
        comparison = "That is the same as the scenario's own dispatch"
    else:
        share = f" ({abs(best / own - 1) * 100:.2f} %)" if own > 0 else ""
        direction = "less" if best < own else "more"
        comparison = f"That is {gap}{share} {direction} than the scenario's own dispatch"
    count = dispatch.own_violations
    broken = f", which breaks {count:,} limit{'s' * (count > 1)}" if count else ""
    return headline, f"{comparison}{broken}."
