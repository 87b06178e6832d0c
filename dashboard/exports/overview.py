"""A study at a glance, for the files that leave the dashboard: its runs and how it was solved."""

from dataclasses import dataclass

import engine
from dashboard.runs import Comparison, Run
from dashboard.verdict import scientific
from engine.methods.registry import METHODS


@dataclass(frozen=True)
class Extreme:
    value: float
    place: str  # a bus, or the two ends of a branch
    is_violation: bool


@dataclass(frozen=True)
class KeyFigures:
    """None stands for what the run did not solve, does not model or has no rating for."""

    loss_mw: float | None = None
    unserved_mw: float | None = None
    lowest_vm_pu: Extreme | None = None
    worst_loading_percent: Extreme | None = None
    violation_count: int | None = None


def key_figures(run: Run) -> KeyFigures:
    outcome, is_ac = run.outcome, not run.method.is_approximation
    if not outcome.converged:
        return KeyFigures()
    return KeyFigures(
        loss_mw=outcome.loss_mw if is_ac else None,
        unserved_mw=outcome.unserved_mw,
        lowest_vm_pu=_lowest_voltage(run) if is_ac else None,
        worst_loading_percent=_worst_loading(run),
        violation_count=len(outcome.violations),
    )


def case_facts(comparison: Comparison) -> dict[str, str]:
    case, about = comparison.base, comparison.base.about
    counts = ", ".join(
        f"{name} {len(getattr(case, name)):,}"
        for name in ("buses", "branches", "generators", "loads")
    )
    facts = {
        "Network": about.title or about.name,
        "Description": about.description,
        "Size": counts.capitalize(),
        "Base power": f"{case.base_mva:g} MVA",
        "Source": about.source,
        "Terms": about.terms,
        "Notes": " ".join(about.notes),
    }
    return {name: text for name, text in facts.items() if text}


def solver_facts(comparison: Comparison) -> dict[str, str]:
    options = comparison.study.options
    cap = options.max_iterations
    facts = {
        "Methods": ", ".join(METHODS[key].label for key in comparison.study.methods),
        "Tolerance": f"{scientific(options.tolerance)} pu of power mismatch",
        "Iteration cap": f"{cap:,}" if cap else "Each method’s own",
        "Start": options.start.capitalize(),
        "Reactive limits": "Enforced" if options.q_limits else "Reported, not enforced",
    }
    if comparison.is_three_phase:
        del facts["Start"], facts["Reactive limits"]  # a feeder's methods have neither
    elif "gs" in comparison.study.methods:
        facts["Gauss-Seidel acceleration"] = f"{options.acceleration:g}"
    return facts | {"Software": f"GridLens {engine.__version__}"}


def _lowest_voltage(run: Run) -> Extreme:
    buses = run.outcome.buses
    row = int(buses["vm_pu"].argmin())
    place = str(buses["bus"].iat[row])
    return Extreme(float(buses["vm_pu"].iat[row]), place, _is_violated(run, "buses", row))


def _worst_loading(run: Run) -> Extreme | None:
    branches = run.outcome.branches
    loading = branches["loading_percent"]
    if loading.isna().all():
        return None
    row = int(loading.argmax())
    place = f"{branches['from_bus'].iat[row]}–{branches['to_bus'].iat[row]}"
    return Extreme(float(loading.iat[row]), place, _is_violated(run, "branches", row))


def _is_violated(run: Run, table: str, position: int) -> bool:
    found = run.outcome.violations
    return (table, position + 1) in zip(found["table"].tolist(), found["row"].tolist(), strict=True)
