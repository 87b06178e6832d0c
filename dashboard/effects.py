"""What each scenario changed and what that did, against the baseline, in plain sentences."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from dashboard.changes import describe_edits, listed
from dashboard.runs import Comparison, Run
from dashboard.units import Units
from dashboard.verdict import Finding, Tone, why_unsolved, worst_unbalance_percent
from engine.arrays import Floats
from engine.studies.comparison import row_labels, side_by_side

MOST_NAMED = 3
# Smaller movements would not show in the figures as they are printed.
LEAST_VOLTAGE_PU = 1e-3
LEAST_SHOWN_POWER = 5e-3  # in the case's units
_BREACHES = {
    ("voltage", "low"): ("voltage too low at", "buses"),
    ("voltage", "high"): ("voltage too high at", "buses"),
    ("thermal", "high"): ("overload on", "branches"),
    ("unbalance", "high"): ("too much unbalance at", "buses"),
    ("reactive", "low"): ("reactive range exceeded (absorbing) by", "generators"),
    ("reactive", "high"): ("reactive range exceeded by", "generators"),
}


@dataclass(frozen=True)
class Effects:
    """One scenario against the baseline. Any text may hold the user's own."""

    scenario_index: int
    name: str
    edits: list[str]  # those that the baseline does not have too
    baseline_note: str  # how the baseline's own edits differ; empty when it has none
    findings: list[Finding]  # what it did, weightiest first, or why there is no answer
    loss_change_mw: float | None  # None without an AC solution of both


def scenario_effects(comparison: Comparison) -> list[Effects]:
    study = comparison.study
    words = [describe_edits(comparison.base, scenario.edits) for scenario in study.scenarios]
    effects = []
    for index, scenario in enumerate(study.scenarios):
        if index == study.baseline:
            continue
        pair = _comparable_runs(comparison, index)
        findings = _findings(comparison.units, *pair) if pair else _no_answer(comparison, index)
        change_mw = None
        if pair and not pair[0].method.is_approximation:
            change_mw = pair[1].outcome.loss_mw - pair[0].outcome.loss_mw
        own = _without(words[index], words[study.baseline])
        note = _baseline_note(words[index], words[study.baseline])
        effects.append(Effects(index, scenario.name, own, note, findings, change_mw))
    return effects


def _without(edits: list[str], others: list[str]) -> list[str]:
    """Each of `others` cancels one edit, since the same edit can be made twice."""
    unmatched, kept = Counter(others), []
    for edit in edits:
        unmatched[edit] -= 1
        if unmatched[edit] < 0:
            kept.append(edit)
    return kept


def _baseline_note(own: list[str], baselines: list[str]) -> str:
    lacking = _without(baselines, own)
    notes = []
    if shared := len(baselines) - len(lacking):
        count = "1 edit" if shared == 1 else f"{shared:,} edits"
        notes.append(f"It shares {count} with the baseline.")
    if lacking:
        more = [f"and {len(lacking) - MOST_NAMED:,} more"] if len(lacking) > MOST_NAMED else []
        notes.append(f"Only in the baseline: {'; '.join(lacking[:MOST_NAMED] + more)}.")
    return " ".join(notes)


def _comparable_runs(comparison: Comparison, index: int) -> tuple[Run, Run] | None:
    """The baseline's run and the scenario's. An approximation is never set against AC."""
    before, after = comparison.best_run(comparison.study.baseline), comparison.best_run(index)
    return (before, after) if before and after else None


def _no_answer(comparison: Comparison, index: int) -> list[Finding]:
    if run := comparison.best_run(index):
        findings = [Finding("The baseline has no solution to measure this against.", "warn")]
        if not run.method.is_approximation:
            findings.append(Finding(f"Losses are {comparison.units.power(run.outcome.loss_mw)}."))
        return findings + _supply(comparison.units, 0.0, run)
    failed = next(
        run.outcome
        for run in comparison.runs
        if run.scenario_index == index and not run.outcome.converged
    )
    cause = [Finding(why_unsolved(comparison, index))] if failed.iterations else []
    return [Finding("No solution was found.", "bad"), *cause, Finding(failed.reason)]


def _findings(units: Units, before: Run, after: Run) -> list[Finding]:
    if after.method.is_approximation:
        state = [Finding("The DC approximation gives no losses or voltages.")]
    else:
        state = [
            _losses(units, before, after),
            *_unbalance(before, after),
            *_voltages(before, after),
        ]
    return [
        *_supply(units, before.outcome.unserved_mw, after),
        *state,
        *_flows(units, before, after),
        *_violations(before, after),
    ]


def _supply(units: Units, before_mw: float, after: Run) -> list[Finding]:
    buses, unserved_mw = after.outcome.buses, after.outcome.unserved_mw
    if not unserved_mw:
        restored = f"Supply returns to the {units.power(before_mw)} of load that was unserved."
        return [Finding(restored, "good")] if before_mw else []
    dead = [f"bus {bus}" for bus in buses["bus"][~buses["energised"]].tolist()]
    text = f"{units.power(unserved_mw)} of load is unserved, cut off at {_some(dead, 'buses')}"
    earlier = f" ({units.power(before_mw)} in the baseline)" if before_mw else ""
    return [Finding(f"{text}{earlier}.", "bad")]


def _losses(units: Units, before: Run, after: Run) -> Finding:
    old_mw, new_mw = before.outcome.loss_mw, after.outcome.loss_mw
    old, new, change_mw = units.power(old_mw), units.power(new_mw), new_mw - old_mw
    if old == new:
        return Finding(f"Losses stay at {new}.")
    has_share = old_mw * units.scale("MW") > LEAST_SHOWN_POWER
    share = f" ({100 * abs(change_mw) / old_mw:,.1f} %)" if has_share else ""
    verb = "rise" if change_mw > 0 else "fall"
    text = f"Losses {verb} by {units.power(abs(change_mw))}{share}, from {old} to {new}"
    if change_mw < 0 and after.outcome.unserved_mw > before.outcome.unserved_mw:
        return Finding(f"{text}, with less load served.")
    return Finding(f"{text}.", "warn" if change_mw > 0 else "good")


def _unbalance(before: Run, after: Run) -> list[Finding]:
    if after.outcome.bus_phases.empty:
        return []
    old, new = (round(worst_unbalance_percent(run), 2) for run in (before, after))
    if old == new:
        return [Finding(f"The worst voltage unbalance stays at {new:.2f} %.")]
    verb = "rises" if new > old else "falls"
    text = f"The worst voltage unbalance {verb} from {old:.2f} % to {new:.2f} %"
    if new < old and after.outcome.unserved_mw > before.outcome.unserved_mw:
        return [Finding(f"{text}, with less load served.")]
    return [Finding(f"{text}.", "warn" if new > old else "good")]


def _voltages(before: Run, after: Run) -> list[Finding]:
    buses, (old, new) = side_by_side([before.outcome.voltages, after.outcome.voltages], "vm_pu")
    moves = [
        f"bus {buses[row]} ({100 * old[row]:.1f} → {100 * new[row]:.1f} %"
        f"{'' if rank else ' of nominal'})"
        for rank, row in enumerate(_largest(new - old, LEAST_VOLTAGE_PU))
    ]
    if not moves:
        return [Finding(f"No voltage moves by as much as {100 * LEAST_VOLTAGE_PU:g} %.")]
    return [Finding(f"Voltage moves most at {listed(moves)}.")]


def _flows(units: Units, before: Run, after: Run) -> list[Finding]:
    tables = [before.outcome.flows, after.outcome.flows]
    labels, flows_mw = side_by_side(tables, "p_from_mw", absent=0.0)
    old, new = flows_mw * units.scale("MW")
    moves = []
    for row in _largest(new - old, LEAST_SHOWN_POWER):
        digits = 0 if abs(new[row] - old[row]) >= 100 else 1 if abs(new[row] - old[row]) >= 1 else 3
        sizes = f"{abs(old[row]):,.{digits}f} → {abs(new[row]):,.{digits}f} {units.name('MW')}"
        is_reversed = round(old[row], digits) * round(new[row], digits) < 0
        moves.append(f"{labels[row]} ({sizes}{', reversed' if is_reversed else ''})")
    if not moves:
        return [Finding("Line flows stay the same.")]
    return [Finding(f"Flow moves most on {'lines' if moves[1:] else 'line'} {listed(moves)}.")]


def _largest(change: Floats, least: float) -> list[int]:
    size = np.nan_to_num(np.abs(change))
    rows: list[int] = np.argsort(-size, kind="stable")[:MOST_NAMED].tolist()
    return [row for row in rows if size[row] >= least]


def _violations(before: Run, after: Run) -> list[Finding]:
    old, new = _breaches(before), _breaches(after)
    gone = [key for key in old if key not in new]
    buses = after.outcome.buses
    dead = set(map(str, buses["bus"][~buses["energised"]].tolist()))
    # A bus that went dark has not had its voltage put right.
    cleared = {
        key: old[key] for key in gone if not (key[0] in ("voltage", "unbalance") and key[2] in dead)
    }
    appeared = {key: element for key, element in new.items() if key not in old}
    findings = [*_grouped("New", appeared, "bad"), *_grouped("Cleared", cleared, "good")]
    if remaining := len(new) - len(appeared):
        count = "1 violation remains" if remaining == 1 else f"{remaining:,} violations remain"
        findings.append(Finding(f"{count} from the baseline."))
    if not new:
        limit = "line rating" if after.method.is_approximation else "limit"
        findings.append(Finding(f"No {limit} is violated."))
    return findings


def _breaches(run: Run) -> dict[tuple[str, str, str], str]:
    """Each element's name by kind, side and label: row numbers differ between scenarios."""
    found = run.outcome.violations
    if found.empty:
        return {}
    columns = [found[name].tolist() for name in ("kind", "side", "table", "row", "element")]
    labels = {table: row_labels(getattr(run.outcome, table)) for table in set(columns[2])}
    return {
        (kind, side, labels[table][row - 1]): element
        for kind, side, table, row, element in zip(*columns, strict=True)
    }


def _grouped(lead: str, breaches: dict[tuple[str, str, str], str], tone: Tone) -> list[Finding]:
    groups: dict[tuple[str, str], list[str]] = {}
    for (kind, side, _), element in breaches.items():
        groups.setdefault((kind, side), []).append(element)
    return [
        Finding(f"{lead}: {_BREACHES[key][0]} {_some(elements, _BREACHES[key][1])}.", tone)
        for key, elements in groups.items()
    ]


def _some(elements: list[str], plural: str) -> str:
    """Such as "bus 4 and bus 5", or "9 buses, among them bus 4 and bus 5"."""
    if len(elements) <= MOST_NAMED:
        return listed([_with_article(element) for element in elements])
    return f"{len(elements):,} {plural}, among them {_some(elements[: MOST_NAMED - 1], plural)}"


def _with_article(element: str) -> str:
    return f"the {element}" if " at " in element else element
