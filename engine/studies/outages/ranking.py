"""The table of outages, and their order of severity."""

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags, Floats, Integers
from engine.model.feeder import AnyCase
from engine.studies.outages.outage import Outage

POINTS_PER_OVERLOAD_PERCENT = 1.0
POINTS_PER_EXCURSION_PU = 1_000.0
POINTS_PER_UNSERVED_PERCENT = 100.0


def outage_table(
    case: AnyCase, outages: list[Outage], effects: Array, base_unserved_mw: float, is_radial: bool
) -> pd.DataFrame:
    is_solved = effects["converged"]
    is_branch = np.array([outage.table == "branches" for outage in outages], bool)
    rows = np.array([outage.position + 1 for outage in outages], np.int64)
    tables = case.tables
    names = [tables[table].element_name(position) for table, position in outages]

    def figures(values: Floats) -> Floats:
        return np.where(is_solved, values, np.nan)

    def counts(name: str) -> pd.arrays.IntegerArray:
        return _where(is_solved, effects[name])

    cut_off_mw = (effects["unserved_mw"] - base_unserved_mw).round(9)
    severity = figures(_severity(case, effects, cut_off_mw))
    # On a feeder, one phase can be cut off while its buses keep the others.
    is_islanded = (effects["buses_cut_off"] > 0) | (cut_off_mw > 0)
    status = np.select([~is_solved, is_islanded], ["diverged", "islanded"], "solved")
    weakest, busiest = effects["vm_min_row"], effects["max_loading_row"]
    weakest_bus = pd.array(case.buses.bus[weakest])
    weakest_bus[~is_solved | (weakest < 0)] = pd.NA
    return pd.DataFrame(
        {
            "branch": _where(is_branch, rows),
            "generator": _where(~is_branch, rows),
            "element": np.array(names, object),
            "status": status.astype(object),
            "rank": _ranks(effects, severity, is_radial),
            "severity": severity,
            "vm_min_pu": figures(effects["vm_min_pu"]),
            "vm_min_bus": weakest_bus,
            "vm_max_pu": figures(effects["vm_max_pu"]),
            "max_loading_percent": figures(effects["max_loading_percent"]),
            "max_loading_branch": _where(is_solved & (busiest >= 0), busiest + 1),
            "unserved_mw": effects["unserved_mw"],
            "new_voltage_violations": counts("new_voltage_violations"),
            "new_overloads": counts("new_overloads"),
            "base_violations": counts("base_violations"),
            "iterations": effects["iterations"],
        }
    )


def _where(is_known: Flags, values: Integers) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.copy(), ~is_known)


def _severity(case: AnyCase, effects: Array, cut_off_mw: Floats) -> Floats:
    demand_mw = case.loads.p_mw[case.loads.in_service].clip(min=0).sum()
    unserved_percent = 100 * cut_off_mw.clip(min=0) / (demand_mw or np.inf)
    severity: Floats = (
        POINTS_PER_OVERLOAD_PERCENT * effects["added_overload_percent"]
        + POINTS_PER_EXCURSION_PU * effects["added_excursion_pu"]
        + POINTS_PER_UNSERVED_PERCENT * unserved_percent
    )
    return severity


def _ranks(effects: Array, severity: Floats, is_radial: bool) -> Integers:
    """Among equals, the one that comes nearest to a limit goes first."""
    worst_first = [
        *([effects["unserved_mw"], effects["buses_cut_off"]] if is_radial else []),
        ~effects["converged"],
        severity,
        effects["max_loading_percent"],
        -effects["vm_min_pu"],
    ]
    # Rounded, so that the solver's last digits decide nothing.
    keys = [-np.nan_to_num(key.astype(float)).round(5) for key in reversed(worst_first)]
    return np.argsort(np.lexsort(keys)) + 1
