"""Who stops converging where, in plain words."""

from collections import defaultdict

from engine.methods.registry import METHODS
from engine.studies.sensitivity import MethodSweep, Sensitivity

SCALED = {"rx": "R/X", "load": "loading"}


def describe_sensitivity(study: Sensitivity) -> list[str]:
    """The network's own limit, then the methods from the first to stop to the last."""
    by_reach: dict[float, list[MethodSweep]] = defaultdict(list)
    for sweep in study.sweeps:
        if not sweep.objection:
            by_reach[sweep.converges_up_to or 0].append(sweep)
    sentences = [_limit(study), *(_reach(study, at, by_reach[at]) for at in sorted(by_reach))]
    if patchy := [sweep for sweep in study.sweeps if sweep.has_gaps]:
        sentences.append(f"{_subject(patchy, 'also fail')} at some smaller factors.")
    return sentences + [
        f"{METHODS[sweep.method].label} is left out. {sweep.objection}"
        for sweep in study.sweeps
        if sweep.objection
    ]


def _limit(study: Sensitivity) -> str:
    scaled = SCALED[study.vary]
    if study.solvable_up_to is None:
        return f"No solution was found at this {scaled} or at a smaller one."
    if study.has_limit:
        return f"The network has a solution up to {study.solvable_up_to:g} times its {scaled}."
    return f"The network still has a solution at {study.solvable_up_to:g} times its {scaled}."


def _reach(study: Sensitivity, factor: float, sweeps: list[MethodSweep]) -> str:
    if not factor:
        return f"{_subject(sweeps, 'fail')} at every factor."
    if factor == study.solvable_up_to:
        return f"{_subject(sweeps, 'converge')} all the way."
    return f"{_subject(sweeps, 'stop')} converging beyond {factor:g} times."


def _subject(sweeps: list[MethodSweep], verb: str) -> str:
    *others, last = (METHODS[sweep.method].label for sweep in sweeps)
    return f"{', '.join(others)} and {last} {verb}" if others else f"{last} {verb}s"
