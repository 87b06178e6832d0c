"""Generators' cost curves: an hour's cost at an output in MW."""

import numpy as np

from engine.arrays import Flags, Floats
from engine.model.elements import Generators
from engine.model.errors import Problem

# Points that were rounded for a file may bend a straight line by this share of its slope.
_SLOPE_ROUNDING = 1e-5


def cost_problems(generators: Generators, is_running: Flags) -> list[Problem]:
    faults = (
        (row, _fault(generators.cost_model[row], generators.cost_terms[row]))
        for row in np.flatnonzero(is_running).tolist()
    )
    return [Problem(cause, generators.key, row + 1, "cost_terms") for row, cause in faults if cause]


def _fault(model: str, terms: tuple[float, ...]) -> str | None:
    if model == "polynomial" and not terms:
        return "a polynomial cost needs its coefficients, highest power first, such as 0.02 2 0"
    if model != "piecewise":
        return None
    if len(terms) < 4 or len(terms) % 2:
        return "a piecewise cost needs two or more pairs of MW and cost, such as 0 0 50 900"
    if (np.diff(terms[::2]) <= 0).any():
        return "the MW of a piecewise cost must rise from each point to the next"
    slopes, _ = segments(terms)
    if (falls := np.diff(slopes) < -_SLOPE_ROUNDING * abs(slopes[1:])).any():
        bend_mw = terms[2 * (int(falls.argmax()) + 1)]
        return f"a piecewise cost must be convex, but its slope falls at {bend_mw:g} MW"
    return None


def segments(terms: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The slope and intercept of each line of a piecewise cost. The cost is the highest line."""
    p_mw, cost = np.array(terms[::2]), np.array(terms[1::2])
    slopes = np.diff(cost) / np.diff(p_mw)
    return slopes, cost[:-1] - slopes * p_mw[:-1]


def generator_costs(generators: Generators, p_mw: Floats, is_running: Flags) -> Floats:
    """NaN for a generator that is not running or has no usable cost."""
    costs = np.full(len(generators), np.nan)
    for row in np.flatnonzero(is_running & (generators.cost_model != "none")):
        model, terms = generators.cost_model[row], generators.cost_terms[row]
        if _fault(model, terms):
            continue
        if model == "polynomial":
            costs[row] = np.polyval(terms, p_mw[row])
        else:
            slopes, intercepts = segments(terms)
            costs[row] = (slopes * p_mw[row] + intercepts).max()
    return costs


def total_cost(generators: Generators, p_mw: Floats, is_running: Flags) -> float:
    """Of the generators that have a cost. NaN if none has, or if a cost cannot be read."""
    has_cost = is_running & (generators.cost_model != "none")
    costs = generator_costs(generators, p_mw, is_running)[has_cost]
    return float(costs.sum()) if len(costs) else np.nan
