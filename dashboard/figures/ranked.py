"""A value at more buses than a chart has pixels, drawn from the lowest to the highest."""

import numpy as np
from numpy.typing import ArrayLike

from dashboard.figures import style
from dashboard.figures.style import Part, Theme

_TAIL_POINTS = 40
_BODY_POINTS = 120


def ranked(values: ArrayLike) -> Part:
    """A trace's x and y. The middle is thinned, and the two ends are whole."""
    array = np.asarray(values, float)
    ordered = np.sort(array[np.isfinite(array)])
    ranks = np.arange(len(ordered))
    is_kept = np.minimum(ranks, ranks[::-1]) < _TAIL_POINTS
    is_kept[:: len(ranks) // _BODY_POINTS + 1] = True
    shares = 100 * ranks[is_kept] / max(len(ranks) - 1, 1)
    return {"x": style.numbers(shares.round(5)), "y": style.numbers(ordered[is_kept].round(6))}


def share_axis(theme: Theme) -> Part:
    title = "Share of buses, lowest first (%)"
    return style.axis(
        theme, title, type="linear", showgrid=False, range=[-1, 101], hoverformat=".1f"
    )
