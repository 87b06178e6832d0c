"""What a feeder adds to the diagram: one phase on its own, and banks of single-phase units."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.diagram.layout import branch_ends, bus_positions
from dashboard.runs import Run
from engine import Feeder
from engine.arrays import Flags, Floats, Integers
from engine.model.feeder import AnyCase, phase_mask
from engine.model.feeder_elements import PHASES

_FLOWS = ("p_from_mw", "p_to_mw", "loading_percent")


def phase_voltages_pu(run: Run) -> Floats:
    """A row a bus and a column a phase. A floating bus gives each phase against the next."""
    table, values = run.outcome.phase_voltages, np.full((len(run.case.buses), len(PHASES)), np.nan)
    rows = bus_positions(run.case, table["bus"].to_numpy())
    values[rows, [PHASES.index(phase) for phase in table["phase"]]] = table["vm_pu"]
    return values


def on_phase(run: Run, phase: str | None) -> Run:
    """The run with one phase's voltages, flows and breaches in place of the whole's."""
    case, outcome = run.case, run.outcome
    if phase is None or not outcome.converged:
        return run
    vm_pu = phase_voltages_pu(run)[:, PHASES.index(phase)]
    own = outcome.branch_phases[outcome.branch_phases["phase"] == phase].set_index("row")
    own = own.reindex(range(1, len(case.branches) + 1))
    branches = outcome.branches.assign(**{name: own[name].to_numpy() for name in _FLOWS})
    # A transformer is rated as a whole, so each of its phases shows that loading.
    whole = outcome.branches["loading_percent"].where(has_phase(case, "branches", phase))
    branches["loading_percent"] = branches["loading_percent"].fillna(whole)
    beyond = {
        "voltage": (vm_pu < case.buses.vm_min_pu) | (vm_pu > case.buses.vm_max_pu),
        "thermal": branches["loading_percent"].to_numpy() > 100,
    }
    found = outcome.violations
    is_own = [
        kind in beyond and beyond[kind][row - 1]
        for kind, row in zip(found["kind"], found["row"], strict=True)
    ]
    buses, found = outcome.buses.assign(vm_pu=vm_pu), found[np.array(is_own, bool)]
    return replace(run, outcome=replace(outcome, buses=buses, branches=branches, violations=found))


def has_phase(case: AnyCase, table: str, phase: str | None) -> Flags:
    """The rows of a table that are on this phase; all of them when none is chosen."""
    if phase is None or not isinstance(case, Feeder):
        return np.ones(len(case.tables[table]), bool)
    if table == "buses":
        present = case.phases_present()
    else:
        present = phase_mask(case.tables[table]["phases" if table == "branches" else "phase"])
    return present[:, PHASES.index(phase)]


def banks(case: AnyCase) -> Integers:
    """A number a branch, shared by those that carry different phases between the same buses."""
    rows = np.arange(len(case.branches))
    if not isinstance(case, Feeder):
        return rows
    is_whole = phase_mask(case.branches.phases).all(axis=1)
    keys = np.column_stack([branch_ends(case), np.where(is_whole, rows, -1)])
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def over_banks(case: AnyCase, values: pd.Series, how: str) -> Floats:
    """Each branch gets the "sum" or the "max" of its bank, which is drawn as one line."""
    return np.asarray(values.groupby(banks(case)).transform(how), float)
