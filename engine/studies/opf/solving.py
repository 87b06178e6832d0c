"""`solve_opf`: from a case to its optimum, or to the reason why it has none."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.methods.starts import flat_start
from engine.model.case import Case
from engine.model.columns import quoted
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase
from engine.network.prepared import Network, prepare
from engine.progress import Progress, ignore_progress
from engine.studies.balanced import require_balanced
from engine.studies.opf import tables
from engine.studies.opf.costs import cost_problems, total_cost
from engine.studies.opf.limits import LimitReport, held_generators, limit_problems, limits_of
from engine.studies.opf.optimum import Optimum

if TYPE_CHECKING:
    from engine.studies.opf.formulation import Formulation
    from engine.studies.opf.program import Solution

OBJECTIVES = {"cost": "Least cost", "losses": "Least losses"}
LIMIT_NAMES = {
    ("voltage", "low"): "V min",
    ("voltage", "high"): "V max",
    ("active", "low"): "P min",
    ("active", "high"): "P max",
    ("reactive", "low"): "Q min",
    ("reactive", "high"): "Q max",
    ("thermal", "high"): "Rating",
    ("angle", "low"): "Angle min",
    ("angle", "high"): "Angle max",
}
_USUAL_ITERATIONS = 20
_MOST_NAMED = 3


def solve_opf(
    case: AnyCase, objective: str = "cost", *, progress: Progress = ignore_progress
) -> Optimum:
    """The dispatch of least "cost" or least "losses" that keeps every limit.

    Finding none is a result with a `reason`. Missing or malformed costs raise `CaseError`.
    """
    case = check_opf(case, objective)
    network = prepare(case)
    if not network.is_running.any():
        return _no_optimum(case, network, objective, "No slack bus has a generator in service.")
    progress(0.0, "Building the model")
    from engine.studies.opf.formulation import Formulation  # CasADi is slow to import

    limits = limits_of(case, network)
    model = Formulation(case, network, limits, is_elastic=False)
    goal = model.cost_per_hour() if objective == "cost" else model.loss_mw()
    solution = model.program.minimise(goal, _reporter(progress, 0.0, 0.8, "Optimising"))
    if solution.is_optimal:
        return _optimum(case, network, objective, model, solution)

    elastic = Formulation(case, network, limits, is_elastic=True)
    on_iteration = _reporter(progress, 0.8, 0.2, "Finding the limits that must give")
    relaxed = elastic.program.minimise(elastic.total_excess_pu(), on_iteration)
    exceeded = elastic.exceeded(relaxed) if relaxed.is_optimal else []
    reason = _why_not(solution, relaxed, exceeded)
    return _no_optimum(case, network, objective, reason, solution.iterations, exceeded)


def has_costs(case: Case) -> bool:
    return bool((case.generators.in_service & (case.generators.cost_model != "none")).any())


def check_opf(case: AnyCase, objective: str) -> Case:
    """Return the case, or raise `CaseError` for whatever `solve_opf` would refuse."""
    case = require_balanced(case, "the optimal power flow")
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise CaseError(f"objective {quoted(objective)} is not one of {', '.join(OBJECTIVES)}")
    network = prepare(case)
    problems = limit_problems(case, network)
    if objective == "cost":
        is_running = network.is_running
        if is_running.any() and (case.generators.cost_model[is_running] == "none").all():
            raise CaseError(
                "This case has no costs for its running generators. Give them costs, or "
                "minimise losses instead."
            )
        problems += cost_problems(case.generators, is_running)
    if problems:
        raise CaseError(problems)
    return case


def _reporter(progress: Progress, start: float, share: float, words: str) -> Callable[[int], None]:
    def report(iteration: int) -> None:
        done = iteration / (iteration + _USUAL_ITERATIONS)
        progress(start + share * done, f"{words}, iteration {iteration}")

    return report


def _optimum(
    case: Case, network: Network, objective: str, model: "Formulation", solution: "Solution"
) -> Optimum:
    point = tables.point_at(case, network, model.voltage(solution))
    output_mva = model.output_mva(solution)
    generators = tables.generator_table(point, output_mva)
    notes = _held_notes(case, network)
    if point.unserved_mw():
        notes.append("Load on buses that no slack reaches is left unserved.")
    return Optimum(
        objective,
        True,
        "",
        solution.iterations,
        cost_per_hour=total_cost(case.generators, output_mva.real, network.is_running),
        loss_mw=point.loss_mw(),
        unserved_mw=point.unserved_mw(),
        notes=notes,
        buses=tables.bus_table(point, output_mva, model.prices(solution)),
        generators=generators,
        branches=point.branches(),
        binding=tables.limit_table(model.binding(solution), without="excess"),
        relaxations=tables.limit_table([], without="shadow_price"),
        set_points=tables.set_points(case, network, generators),
    )


def _no_optimum(
    case: Case,
    network: Network,
    objective: str,
    reason: str,
    iterations: int = 0,
    exceeded: Sequence[LimitReport] = (),
) -> Optimum:
    """The tables keep their columns, so that code which selects them need not fail."""
    point = tables.point_at(case, network, flat_start(case, network))
    output_mva, prices = np.zeros(len(case.generators), complex), np.zeros((2, len(case.buses)))
    return Optimum(
        objective,
        False,
        reason,
        iterations,
        notes=_held_notes(case, network),
        buses=tables.bus_table(point, output_mva, prices).head(0),
        generators=tables.generator_table(point, output_mva).head(0),
        branches=point.branches().head(0),
        binding=tables.limit_table([], without="excess"),
        relaxations=tables.limit_table(exceeded, without="shadow_price"),
    )


def _held_notes(case: Case, network: Network) -> list[str]:
    held = np.flatnonzero(held_generators(case, network))
    if not len(held):
        return []
    lack = "cost" if has_costs(case) else "P max"
    buses = _listed([str(bus) for bus in case.generators.bus[held]], ", ")
    if len(held) == 1:
        return [f"The generator at bus {buses} has no {lack}, so it is held at its scheduled P."]
    return [f"The generators at buses {buses} have no {lack}, so they keep their scheduled P."]


def _why_not(strict: "Solution", relaxed: "Solution", exceeded: list[LimitReport]) -> str:
    if exceeded:
        changes = [
            f"{LIMIT_NAMES[limit.kind, limit.side]} of {limit.element}, "
            f"by {limit.excess:.4g} {limit.unit}"
            for limit in exceeded
        ]
        named = _listed(changes, "; ")
        return f"No dispatch was found within the limits. These would have to give: {named}."
    if not relaxed.is_optimal:
        return "No dispatch was found that carries this load, even with every limit relaxed."
    if strict.status == "Diverging_Iterates":
        return "The cost falls without end. Give the generators a P min and a P max."
    status = strict.status.replace("_", " ").lower()
    return f"The limits can be kept, but Ipopt stopped short of an optimum: {status}."


def _listed(items: list[str], separator: str) -> str:
    more = len(items) - _MOST_NAMED
    return separator.join(items[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
