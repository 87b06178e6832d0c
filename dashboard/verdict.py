"""What a comparison comes to, in plain sentences."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dashboard.runs import Comparison, Run
from engine.studies.comparison import differences, largest_voltage_gap_pu

# Voltages this close are one solution; further apart, a loose tolerance or another root shows.
AGREEMENT_PU = 1e-4
MOST_RUNS_NAMED = 3
_LIMITS = {
    "voltage": ("bus is outside its voltage limits", "buses are outside their voltage limits"),
    "thermal": ("branch is overloaded", "branches are overloaded"),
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
    """The findings, headline first."""
    findings = [
        *_failures(comparison),
        *_agreement(comparison),
        *_iterations(comparison),
        *_losses(comparison),
        *_approximation(comparison),
        *_network_state(comparison),
    ]
    return list(dict.fromkeys(findings))


def scientific(value: float) -> str:
    """Such as "3.2e-9"."""
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa.removesuffix('.0')}e{int(exponent)}"


def _failures(comparison: Comparison) -> list[Finding]:
    failed = [run for run in comparison.runs if not run.outcome.converged]
    if not failed:
        return []
    if len(failed) == 1:
        headline = f"{failed[0].label} did not converge."
        return [Finding(headline, "bad"), Finding(failed[0].outcome.reason)]
    share = f"{len(failed)} of {len(comparison.runs)} runs did not converge."
    findings = [Finding(share if comparison.solved else "No run converged.", "bad")]
    for run in failed[:MOST_RUNS_NAMED]:
        reason = run.outcome.reason
        findings.append(Finding(f"{run.label}: {reason[:1].lower()}{reason[1:]}"))
    if not _exact(comparison.solved) and len(failed[0].outcome.mismatch_history) > 1:
        findings.append(Finding("Try less load, another start or a higher iteration cap."))
    return findings


def _agreement(comparison: Comparison) -> list[Finding]:
    groups = [runs for runs in map(_exact, _by_scenario(comparison)) if len(runs) > 1]
    if not groups:
        return []
    gap_pu = max(largest_voltage_gap_pu([run.outcome.buses for run in runs]) for runs in groups)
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


def _losses(comparison: Comparison) -> list[Finding]:
    runs = [exact[0] for exact in map(_exact, _by_scenario(comparison)) if exact]
    if len(runs) < 2:
        return []
    runs.sort(key=lambda run: run.outcome.loss_mw)
    low, high = (comparison.units.power(run.outcome.loss_mw) for run in (runs[0], runs[-1]))
    if low == high:
        return [Finding(f"Each solved scenario loses {low}.")]
    least, most = (comparison.study.scenarios[r.scenario_index].name for r in (runs[0], runs[-1]))
    return [Finding(f"Losses run from {low} in {least} to {high} in {most}.")]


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
    runs = [(_exact(group) or group)[0] for group in _by_scenario(comparison) if group]
    troubled = [(run, trouble) for run in runs if (trouble := _troubles(comparison, run))]
    findings = []
    for run, trouble in troubled[:MOST_RUNS_NAMED]:
        place = f"In {scenarios[run.scenario_index].name}, " if len(scenarios) > 1 else ""
        findings.append(Finding(f"{place}{_listed(trouble)}.", "warn"))
    if (unnamed := len(troubled) - MOST_RUNS_NAMED) > 0:
        more = "1 more scenario has" if unnamed == 1 else f"{unnamed} more scenarios have"
        findings.append(Finding(f"{more} violations or unserved load.", "warn"))
    if not troubled and _exact(runs):
        findings.append(Finding("No limit is violated."))
    return findings + [Finding(note) for run in comparison.solved for note in run.outcome.notes]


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


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
