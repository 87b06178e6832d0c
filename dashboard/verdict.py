"""What a comparison comes to, in plain sentences."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dashboard.changes import listed
from dashboard.runs import Comparison, Run
from dashboard.study.blank import BLANK_CASE
from engine.diagnosis import FALSE_SOLUTION
from engine.studies.comparison import differences, largest_voltage_gap_pu

# Voltages this close are one solution; further apart, a loose tolerance or another root shows.
AGREEMENT_PU = 1e-4
MOST_RUNS_NAMED = 3
NOTABLE_UNBALANCE_PERCENT = 0.25
_PAST_THE_NOSE = "There is no solution beyond"  # how engine.diagnosis begins that note
_LIMITS = {
    "voltage": ("bus is outside its voltage limits", "buses are outside their voltage limits"),
    "thermal": ("branch is overloaded", "branches are overloaded"),
    "unbalance": ("bus has too much unbalance", "buses have too much unbalance"),
    "reactive": (
        "generator is outside its reactive range",
        "generators are outside their reactive ranges",
    ),
}

Tone = Literal["good", "warn", "bad", "plain"]


@dataclass(frozen=True)
class Finding:
    text: str  # may hold the user's own text
    tone: Tone = "plain"


def verdict(comparison: Comparison) -> list[Finding]:
    """The findings, headline first: of the scenarios if there are several, else of the methods."""
    is_blank = comparison.study.case == BLANK_CASE.name
    if is_blank and not any(
        len(run.case.branches) or len(run.case.loads) for run in comparison.runs
    ):
        steps = "Use Add for each bus, then for the lines and loads. Bus 1 is the slack: "
        return [Finding("Build your network."), Finding(f"{steps}its V set is under Generators.")]
    methods = [
        *_failures(comparison),
        *_agreement(comparison),
        *_iterations(comparison),
        *_approximation(comparison),
    ]
    if len(comparison.study.scenarios) > 1 and comparison.solved:
        findings = [*_outcome(comparison), *_unbalance(comparison), *_losses(comparison)]
        findings += _network_state(comparison) + methods
    else:
        findings = methods + _network_state(comparison)
    return list(dict.fromkeys(findings))


def scientific(value: float) -> str:
    """Such as "3.2e-9"."""
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa.removesuffix('.0')}e{int(exponent)}"


def why_unsolved(comparison: Comparison, scenario_index: int) -> str:
    """Why no method solved a scenario, for a reader who does not know what a mismatch is."""
    if overload := _overload(comparison, scenario_index):
        return f"The load is more than the network can carry. {overload}"
    return "The network may be unable to carry this load, or the method may need more steps."


def _overload(comparison: Comparison, scenario_index: int) -> str:
    """The note of how much of an unsolved scenario's load has a solution, if there is one."""
    if comparison.best_run(scenario_index):
        return ""
    runs = [run for run in comparison.runs if run.scenario_index == scenario_index]
    notes = (note for run in runs for note in run.outcome.notes)
    return next((note for note in notes if note.startswith(_PAST_THE_NOSE)), "")


def _failures(comparison: Comparison) -> list[Finding]:
    failed = [run for run in comparison.runs if not run.outcome.converged]
    if not failed:
        return []
    share = f"{len(failed)} of {len(comparison.runs)} runs did not converge."
    headline = share if comparison.solved else "No run converged."
    if len(failed) == 1:
        headline = f"{failed[0].label} did not converge."
    first = failed[0].scenario_index
    if all(run.scenario_index == first for run in failed) and (
        past := _overload(comparison, first)
    ):
        if comparison.solved:
            headline = f"No run of {_names(comparison, [first])} converged."
        # Where there is no solution, how each method stopped is beside the point.
        others = [Finding(note) for note in failed[0].outcome.notes if note != past]
        return [Finding(headline, "bad"), Finding(why_unsolved(comparison, first)), *others]
    explanation = [Finding(note) for note in failed[0].outcome.notes]
    if len(failed) == 1:
        return [Finding(headline, "bad"), Finding(failed[0].outcome.reason), *explanation]
    findings = [Finding(headline, "bad")]
    for run in failed[:MOST_RUNS_NAMED]:
        reason = run.outcome.reason
        findings.append(Finding(f"{run.label}: {reason[:1].lower()}{reason[1:]}"))
    if explanation and len({run.scenario_index for run in failed}) > 1:
        explanation[0] = Finding(f"{failed[0].label}: {explanation[0].text}")
    return findings + explanation


def _agreement(comparison: Comparison) -> list[Finding]:
    groups = [runs for runs in map(_exact, _by_scenario(comparison)) if len(runs) > 1]
    if not groups:
        return []
    gap_pu = max(largest_voltage_gap_pu([run.outcome.voltages for run in runs]) for runs in groups)
    count = max(map(len, groups))
    if len(comparison.solved) < len(comparison.runs):
        subject = "The methods that converged"
    else:
        kind = "methods" if count == len(comparison.study.methods) else "AC methods"
        subject = f"Both {kind}" if count == 2 else f"All {count} {kind}"
    if gap_pu <= AGREEMENT_PU:
        closeness = f"to {scientific(gap_pu)} pu" if gap_pu else "exactly"
        return [Finding(f"{subject} agree {closeness}.", "good")]
    return [
        Finding(f"The methods’ voltages differ by up to {gap_pu:.2g} pu.", "warn"),
        Finding("If a tighter tolerance does not close the gap, they found different solutions."),
    ]


def _iterations(comparison: Comparison) -> list[Finding]:
    counts: dict[str, list[int]] = {}
    for run in _exact(comparison.solved):
        counts.setdefault(run.method.label, []).append(run.outcome.iterations)
    if not counts:
        return []
    (first, span), *others = [(label, _span(found)) for label, found in counts.items()]
    noun = "iteration" if span == "1" else "iterations"
    if not others:
        return [Finding(f"{first} converged in {span} {noun}.", "good")]
    rest = ", ".join(f"{label} {span}" for label, span in others)
    return [Finding(f"{first} needs {span} {noun}, {rest}.")]


def _outcome(comparison: Comparison) -> list[Finding]:
    """What outweighs losses: a scenario without a solution, or with load cut off."""
    runs = [comparison.best_run(index) for index in range(len(comparison.study.scenarios))]
    findings = []
    if unsolved := [index for index, run in enumerate(runs) if run is None]:
        findings.append(
            Finding(f"No solution was found for {_names(comparison, unsolved)}.", "bad")
        )
    if cut := [run.scenario_index for run in runs if run and run.outcome.unserved_mw]:
        findings.append(Finding(f"Load goes unserved in {_names(comparison, cut)}.", "bad"))
    return findings


def _losses(comparison: Comparison) -> list[Finding]:
    """The greatest saving and the greatest rise. Cutting load off does not count as a saving."""
    study, power = comparison.study, comparison.units.power
    baseline = comparison.best_run(study.baseline)
    if baseline is None or baseline.method.is_approximation:
        return []
    losses_mw = {
        index: run.outcome.loss_mw
        for index in range(len(study.scenarios))
        if index != study.baseline
        and (run := comparison.best_run(index))
        and run.outcome.unserved_mw <= baseline.outcome.unserved_mw
    }
    if not losses_mw:
        return []
    old_mw = baseline.outcome.loss_mw
    moved = {index: loss for index, loss in losses_mw.items() if power(loss) != power(old_mw)}
    if not moved:
        return [Finding(f"Losses stay at {power(old_mw)} in {_names(comparison, [*losses_mw])}.")]
    findings = []
    directions: tuple[tuple[int, str, Tone], ...] = ((-1, "cuts", "good"), (1, "raises", "warn"))
    for sign, verb, tone in directions:
        sizes = {index: sign * (loss - old_mw) for index, loss in moved.items()}
        if count := sum(size > 0 for size in sizes.values()):
            index = max(sizes, key=sizes.__getitem__)
            subject = f"{_names(comparison, [index])} {verb} losses{' most,' if count > 1 else ''}"
            findings.append(
                Finding(f"{subject} from {power(old_mw)} to {power(moved[index])}.", tone)
            )
    return findings


def _unbalance(comparison: Comparison) -> list[Finding]:
    """The scenario that moves a feeder's worst unbalance furthest, with as much load served."""
    study = comparison.study
    baseline = comparison.best_run(study.baseline)
    if baseline is None or not comparison.is_three_phase:
        return []
    old = worst_unbalance_percent(baseline)
    worst = {
        index: worst_unbalance_percent(run)
        for index in range(len(study.scenarios))
        if (run := comparison.best_run(index))
        and run.outcome.unserved_mw <= baseline.outcome.unserved_mw
    }
    index = max(worst, key=lambda index: abs(worst[index] - old))
    if abs((new := worst[index]) - old) < NOTABLE_UNBALANCE_PERCENT:
        return []
    subject = f"{_names(comparison, [index])} {'cuts' if new < old else 'raises'}"
    text = f"{subject} the worst voltage unbalance from {old:.2f} % to {new:.2f} %."
    return [Finding(text, "good" if new < old else "warn")]


def worst_unbalance_percent(run: Run) -> float:
    return float(run.outcome.buses["unbalance_percent"].fillna(0).max())


def _names(comparison: Comparison, scenario_indexes: list[int]) -> str:
    if len(scenario_indexes) > MOST_RUNS_NAMED:
        return f"{len(scenario_indexes)} scenarios"
    return listed([f"“{comparison.study.scenarios[index].name}”" for index in scenario_indexes])


def _approximation(comparison: Comparison) -> list[Finding]:
    if len(_exact(comparison.solved)) == len(comparison.solved):
        return []
    errors_mw = []
    for runs in _by_scenario(comparison):
        rough = [run.outcome.branches for run in runs if run.method.is_approximation]
        if rough and (exact := _exact(runs)):
            _, change = differences(rough, exact[0].outcome.branches, "p_from_mw")
            errors_mw.append(np.abs(change).max(initial=0))
    if not errors_mw:
        return [Finding("DC is an approximation, with no voltage magnitudes, Q or losses.")]
    error = comparison.units.power(max(errors_mw))
    return [Finding(f"DC is an approximation: its flows are off by up to {error}.")]


def _network_state(comparison: Comparison) -> list[Finding]:
    """Limits, unserved load and notes, from each scenario's most trustworthy run."""
    scenarios = comparison.study.scenarios
    runs = [run for index in range(len(scenarios)) if (run := comparison.best_run(index))]
    troubled = [(run, trouble) for run in runs if (trouble := _troubles(comparison, run))]
    findings = []
    if len(troubled) == len(scenarios) > 1 and all(each == troubled[0][1] for _, each in troubled):
        findings.append(Finding(f"In every scenario, {listed(troubled[0][1])}.", "warn"))
        troubled = []
    for run, trouble in troubled[:MOST_RUNS_NAMED]:
        place = f"In {_names(comparison, [run.scenario_index])}, " if len(scenarios) > 1 else ""
        findings.append(Finding(f"{place}{listed(trouble)}.", "warn"))
    if (unnamed := len(troubled) - MOST_RUNS_NAMED) > 0:
        more = "1 more scenario has" if unnamed == 1 else f"{unnamed} more scenarios have"
        findings.append(Finding(f"{more} violations or unserved load.", "warn"))
    if not findings and _exact(runs):
        where = "" if len(runs) == len(scenarios) else " where there is a solution"
        findings.append(Finding(f"No limit is violated{where}."))
    return findings + [
        Finding(f"{run.label}: {note}", "bad") if note.startswith(FALSE_SOLUTION) else Finding(note)
        for run in comparison.solved
        for note in run.outcome.notes
    ]


def _troubles(comparison: Comparison, run: Run) -> list[str]:
    counts = Counter(run.outcome.violations["kind"].tolist())
    troubles = [f"{count:,} {_LIMITS[kind][count > 1]}" for kind, count in counts.items()]
    if dead := int((~run.outcome.buses["energised"]).sum()):
        cut_off = "1 bus is de-energised" if dead == 1 else f"{dead:,} buses are de-energised"
        if run.outcome.unserved_mw:
            cut_off += f" with {comparison.units.power(run.outcome.unserved_mw)} unserved"
        troubles.insert(0, cut_off)
    return troubles


def _by_scenario(comparison: Comparison) -> list[list[Run]]:
    solved, count = comparison.solved, len(comparison.study.scenarios)
    return [[run for run in solved if run.scenario_index == index] for index in range(count)]


def _exact(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if not run.method.is_approximation]


def _span(counts: list[int]) -> str:
    low, high = min(counts), max(counts)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"
