"""Charts for more elements than a chart has pixels: the worst few, or all of them in order."""

import numpy as np

from dashboard.figures import style
from dashboard.figures.style import Part, RunStyle, Theme
from engine.arrays import Floats, Integers

MOST_IN_PLACE = 1000  # up to this many, each element has its own place on the axis
WORST_COUNT = 24
_TAIL_POINTS = 40
_BODY_POINTS = 120
_MARKERS = 9


def worst(values: Floats) -> Integers:
    """The elements with the largest values, of either sign and in any run, largest first."""
    size = np.nan_to_num(np.abs(values), nan=-1).max(axis=0)
    order = np.argsort(-size, kind="stable")[:WORST_COUNT]
    found: Integers = order[size[order] >= 0]
    return found


def distribution(labels: list[str], values: Floats, look: RunStyle) -> Part:
    """One run's values from lowest to highest. The middle is thinned; the two ends are whole."""
    count = int(np.isfinite(values).sum())
    ranks = np.arange(count)
    is_kept = np.minimum(ranks, ranks[::-1]) < _TAIL_POINTS
    is_kept[:: max(count // _BODY_POINTS, 1)] = True
    kept = np.argsort(values, kind="stable")[ranks[is_kept]]  # NaN sorts last
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": style.numbers(np.round(100 * ranks[is_kept] / max(count - 1, 1), 3)),
        "y": style.numbers(values[kept]),
        "customdata": [style.escape(labels[place]) for place in kept],
        "line": look.line(2),
        "marker": look.marker(9) | {"size": _marker_sizes(ranks[is_kept], 9 * look.weight)},
        "cliponaxis": False,
    }


def share_axis(theme: Theme, count: int) -> Part:
    title = f"Share of the {count:,} buses, lowest first (%)"
    return style.axis(theme, title, type="linear", showgrid=False, range=[-2, 102], dtick=25)


def _marker_sizes(ranks: Integers, size_px: float) -> list[float]:
    """A few evenly spaced marks, with one on each extreme, tie the curve to the key."""
    sizes = np.zeros(len(ranks))
    if len(ranks):
        sizes[np.searchsorted(ranks, np.linspace(0, ranks[-1], _MARKERS))] = size_px
    return style.numbers(sizes)
