"""What a study comes to, for someone who reads nothing else: an overview, then each scenario."""

from collections import Counter
from dataclasses import dataclass

from dashboard.changes import listed
from dashboard.exports.overview import key_figures
from dashboard.runs import Comparison, Run
from dashboard.units import Units
from dashboard.verdict import AGREEMENT_PU, Finding, Tone, why_unsolved
from engine.studies.comparison import largest_voltage_gap_pu

_TROUBLES = {
    "thermal": ("branch is overloaded", "branches are overloaded"),
    "voltage": ("bus has a voltage out of range", "buses have voltages out of range"),
    "unbalance": ("bus has its phases out of balance", "buses have their phases out of balance"),
    "reactive": (
        "generator is beyond its reactive power range",
        "generators are beyond their reactive power range",
    ),
}


@dataclass(frozen=True)
class Standing(Finding):
    scenario: str = ""


def plain_findings(comparison: Comparison, speakers: list[Run]) -> list[Finding]:
    """`speakers` holds one solved run for each scenario that has one, under its name."""
    study, units = comparison.study, comparison.units
    runs = {run.scenario_index: run for run in speakers}
    findings = _least_losses(comparison, speakers)
    for index, scenario in enumerate(study.scenarios):
        if index in runs:
            text, tone = _state(runs[index], runs.get(study.baseline), units)
        else:
            text, tone = f"No solution was found. {why_unsolved(comparison, index)}", "bad"
        findings.append(Standing(text, tone, scenario.name))
    return findings + _doubts(comparison, speakers)


def _least_losses(comparison: Comparison, speakers: list[Run]) -> list[Finding]:
    # Cutting customers off lowers losses too, and must not win.
    whole = [run for run in speakers if not run.outcome.unserved_mw]
    losses = [comparison.units.power(run.outcome.loss_mw) for run in whole]
    if len(set(losses)) < 2 or whole[0].method.is_approximation:
        return []
    best = min(whole, key=lambda run: run.outcome.loss_mw)
    least = comparison.units.power(best.outcome.loss_mw)
    names = [f"“{run.label}”" for run, loss in zip(whole, losses, strict=True) if loss == least]
    is_all = len(whole) == len(comparison.study.scenarios)
    among = f"the {len(whole)} scenarios" + ("" if is_all else " that serve every customer")
    text = f"Of {among}, {listed(names)} {'lose' if names[1:] else 'loses'} the least power as heat"
    if len(best.outcome.violations):
        return [Finding(f"{text} ({least}), but not everything stays within its limits.", "warn")]
    return [Finding(f"{text} ({least}).", "good")]


def _state(run: Run, baseline: Run | None, units: Units) -> tuple[str, Tone]:
    figures, sentences = key_figures(run), []
    if figures.unserved_mw:
        sentences.append(f"{units.power(figures.unserved_mw)} of demand is cut off from supply.")
    if figures.loss_mw is not None:
        sentences.append(f"{units.power(figures.loss_mw)} is lost{_against(run, baseline)}.")
    if lowest := figures.lowest_vm_pu:
        sentences.append(f"The lowest voltage is {100 * lowest.value:.1f} % of nominal.")
    counts = Counter(run.outcome.violations["kind"].tolist())
    troubles = [f"{count:,} {_TROUBLES[kind][count > 1]}" for kind, count in counts.items()]
    if troubles:
        sentences.append(f"{listed(troubles)}.")
    else:
        sentences.append("No limit is broken." if lowest else "No rated line is overloaded.")
    tone: Tone = "bad" if figures.unserved_mw else "warn" if troubles else "plain"
    return " ".join(sentences), tone


def _against(run: Run, baseline: Run | None) -> str:
    if baseline is None or baseline is run or baseline.outcome.loss_mw < 1e-6:
        return ""
    percent = 100 * (run.outcome.loss_mw / baseline.outcome.loss_mw - 1)
    if abs(percent) < 0.05:
        return f", the same as in “{baseline.label}”"
    return f", {abs(percent):,.1f} % {'more' if percent > 0 else 'less'} than in “{baseline.label}”"


def _doubts(comparison: Comparison, speakers: list[Run]) -> list[Finding]:
    doubts = []
    if speakers and speakers[0].method.is_approximation:
        doubts.append("These figures are a quick estimate (DC), which ignores voltages and losses.")
    if any(_is_disputed(comparison, run) for run in speakers):
        doubts.append("The calculation methods disagree, so have an engineer check these figures.")
    answered = {run.scenario_index for run in speakers}
    if any(not run.outcome.converged and run.scenario_index in answered for run in comparison.runs):
        doubts.append("Not every method found a solution. The figures come from one that did.")
    findings = [Finding(text, "warn") for text in doubts]
    if speakers and not any(key_figures(run).worst_loading_percent for run in speakers):
        findings.append(Finding("The data gives no line ratings, so overloads are not checked."))
    return findings


def _is_disputed(comparison: Comparison, speaker: Run) -> bool:
    tables = [
        run.outcome.buses
        for run in comparison.solved
        if run.scenario_index == speaker.scenario_index and not run.method.is_approximation
    ]
    return len(tables) > 1 and largest_voltage_gap_pu(tables) > AGREEMENT_PU
