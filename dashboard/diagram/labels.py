"""Where each bus's label goes: inside its disc if it fits, and otherwise beside it."""

from dataclasses import dataclass

import numpy as np

from dashboard.diagram import plane
from engine.arrays import Complexes, Flags, Floats

_LONGEST_INSIDE = 4
_OUTSIDE_PX, _LETTER_PX = 11, 6.5
_LONGEST_BESIDE = 12


@dataclass(frozen=True)
class Labels:
    texts: list[str]
    points: Complexes
    sizes_px: Floats
    is_inside: Flags


def place_labels(
    texts: list[str], points: Complexes, free_ways: Complexes, bus_px: float, zoom: float
) -> Labels:
    lengths = np.array([len(text) for text in texts])
    is_inside = lengths <= _LONGEST_INSIDE
    if is_inside.mean() < 0.5:
        # Mostly long names: all stand above their buses, cut to the room between them.
        most = max(int(plane.nearest_gaps(points).min().clip(0, 200) * zoom / _LETTER_PX), 3)
        above = points + 1j * (bus_px / 2 + 9) / zoom
        sizes_px = np.full(len(texts), float(_OUTSIDE_PX))
        return Labels([_cut(text, most) for text in texts], above, sizes_px, lengths < 0)
    # One size for the usual label; the odd longer one shrinks alone.
    letters = np.maximum(lengths, np.percentile(lengths[is_inside], 80, method="higher"))
    inside_px = np.minimum(min(13, 0.6 * bus_px), 1.5 * bus_px / letters)
    outside_px = float(np.clip(0.5 * bus_px, 9, _OUTSIDE_PX))
    half_width_px = np.minimum(lengths, _LONGEST_BESIDE) * 0.28 * outside_px
    offsets = free_ways * (bus_px / 2 + 3) + free_ways.real * half_width_px
    offsets += 1j * np.sign(free_ways.imag.round(1)) * 0.65 * outside_px
    return Labels(
        [_cut(text, _LONGEST_BESIDE) for text in texts],
        np.where(is_inside, points, points + offsets / zoom),
        np.where(is_inside, inside_px, outside_px).round(1),
        is_inside,
    )


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
