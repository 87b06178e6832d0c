"""One outage's voltages and loadings, reduced to a few figures and set against the base's."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Floats
from engine.linalg.kernel import kernel
from engine.model.feeder import AnyCase
from engine.result import Result
from engine.violations import THERMAL_MARGIN_PERCENT, VOLTAGE_MARGIN_PU

# Rows count from 0 here, with -1 for none.
EFFECTS = np.dtype(
    [
        ("converged", np.bool_),
        ("iterations", np.int64),
        ("buses_cut_off", np.int64),
        ("unserved_mw", np.float64),
        ("vm_min_pu", np.float64),
        ("vm_min_row", np.int64),
        ("vm_max_pu", np.float64),
        ("max_loading_percent", np.float64),
        ("max_loading_row", np.int64),
        ("new_voltage_violations", np.int64),
        ("new_overloads", np.int64),
        ("base_violations", np.int64),
        ("added_excursion_pu", np.float64),
        ("added_overload_percent", np.float64),
    ],
    align=True,
)


class Readings(NamedTuple):
    """In the case's order. NaN at a dead bus and on an unrated branch."""

    lowest_pu: Floats  # of a bus's phases
    highest_pu: Floats
    loading_percent: Floats


class Yardstick(NamedTuple):
    vm_min_pu: Floats
    vm_max_pu: Floats
    base: Readings


def readings_of(result: Result) -> Readings:
    buses = result.bus_summary
    columns = buses.vm_pu, buses.get("vm_highest_pu", buses.vm_pu), result.branches.loading_percent
    return Readings(*(np.array(column, np.float64) for column in columns))


def yardstick_of(case: AnyCase, base: Result) -> Yardstick:
    return Yardstick(case.buses.vm_min_pu.copy(), case.buses.vm_max_pu.copy(), readings_of(base))


@kernel
def assess(yardstick: Yardstick, readings: Readings, effects: Array, index: int) -> None:
    """Fill in `effects[index]`, which starts as zeros."""
    _assess_voltages(yardstick, readings, effects, index)
    _assess_loadings(yardstick.base.loading_percent, readings.loading_percent, effects, index)


@kernel
def _assess_voltages(yardstick: Yardstick, readings: Readings, effects: Array, index: int) -> None:
    (floor, ceiling, base), effect = yardstick, effects[index]
    lowest, highest, lowest_row = np.inf, -np.inf, -1
    for row in range(len(floor)):
        low, high = readings.lowest_pu[row], readings.highest_pu[row]
        if low < lowest:
            lowest, lowest_row = low, row
        if high > highest:
            highest = high
        if low >= floor[row] - VOLTAGE_MARGIN_PU and high <= ceiling[row] + VOLTAGE_MARGIN_PU:
            continue
        if np.isnan(low):
            effect["buses_cut_off"] += not np.isnan(base.lowest_pu[row])
            continue
        if low < floor[row] - VOLTAGE_MARGIN_PU:
            beyond, before = floor[row] - low, floor[row] - base.lowest_pu[row]
        else:
            beyond, before = high - ceiling[row], base.highest_pu[row] - ceiling[row]
        is_old = before > VOLTAGE_MARGIN_PU
        effect["base_violations"] += is_old
        effect["new_voltage_violations"] += not is_old
        effect["added_excursion_pu"] += _added(beyond, before, VOLTAGE_MARGIN_PU)
    effect["vm_min_row"] = lowest_row
    effect["vm_min_pu"], effect["vm_max_pu"] = (
        (lowest, highest) if lowest_row >= 0 else (np.nan, np.nan)
    )


@kernel
def _assess_loadings(base: Floats, loading_percent: Floats, effects: Array, index: int) -> None:
    effect, highest, highest_row = effects[index], -np.inf, -1
    for row in range(len(base)):
        loading = loading_percent[row]
        if loading > highest:
            highest, highest_row = loading, row
        if loading > 100 + THERMAL_MARGIN_PERCENT:
            is_old = base[row] > 100 + THERMAL_MARGIN_PERCENT
            effect["base_violations"] += is_old
            effect["new_overloads"] += not is_old
            added = _added(loading - 100, base[row] - 100, THERMAL_MARGIN_PERCENT)
            effect["added_overload_percent"] += added
    effect["max_loading_row"] = highest_row
    effect["max_loading_percent"] = highest if highest_row >= 0 else np.nan


@kernel
def _added(beyond: float, before: float, margin: float) -> float:
    """How much further past a limit than before, unless that is only rounding."""
    added = beyond - max(before, 0.0)
    return added if added > margin else 0.0
