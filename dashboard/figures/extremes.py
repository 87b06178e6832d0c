"""What to draw of more elements than a chart has pixels: the worst few, or a named distribution."""

import numpy as np

from dashboard.figures import style
from dashboard.figures.ranked import ranked
from dashboard.figures.style import Part, RunStyle
from engine.arrays import Flags, Floats, Integers

MOST_IN_PLACE = 1000  # up to this many, each element has its own place on the axis
WORST_COUNT = 24
_MARKERS = 9
_MARKER_PX = 9


def worst(values: Floats) -> Integers:
    """The elements with the largest values, of either sign and in any run, largest first."""
    size = np.nan_to_num(np.abs(values), nan=-1).max(axis=0)
    order = np.argsort(-size, kind="stable")[:WORST_COUNT]
    found: Integers = order[size[order] >= 0]
    return found


def at_either_end(values: Floats) -> Flags:
    """Which elements are among the lowest few or the highest few."""
    order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]  # NaN sorts last
    return np.isin(np.arange(len(values)), [*order[:WORST_COUNT], *order[-WORST_COUNT:]])


def distribution(labels: list[str], values: Floats, look: RunStyle) -> Part:
    """One run's values from lowest to highest, each point with the name of its element."""
    points = ranked(values)
    shares = np.array(points["x"]) / 100
    ranks = np.rint(shares * (np.isfinite(values).sum() - 1)).astype(int)
    places = np.argsort(values, kind="stable")[ranks]  # NaN sorts last
    # A few evenly spaced marks, with one on each extreme, tie the curve to the key.
    sizes_px = np.zeros(len(ranks))
    if len(ranks):
        marked = np.searchsorted(shares, np.linspace(0, shares[-1], _MARKERS))
        sizes_px[marked] = _MARKER_PX * look.weight
    return {
        "type": "scatter",
        "mode": "lines+markers",
        **points,
        "customdata": [style.escape(labels[place]) for place in places],
        "line": look.line(2),
        "marker": look.marker(_MARKER_PX) | {"size": style.numbers(sizes_px), "opacity": 1},
    }
