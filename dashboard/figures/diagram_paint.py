"""The colours and hover texts of every diagram.

A mark that can be clicked carries "table:label" as its custom data.
"""

from collections.abc import Iterable

import numpy as np

from dashboard.figures.style import Part, escape
from engine.arrays import Array

# Orange through pale to blue, which every kind of colour vision tells apart.
_DIVERGING = np.array(
    [(179, 72, 6), (246, 170, 80), (238, 238, 232), (126, 182, 220), (24, 92, 168)]
)


def scale_rgb(values: Array, scale: tuple[float, float, float]) -> Array:
    low, neutral, high = scale
    stops = neutral + max(neutral - low, high - neutral) * np.linspace(-1, 1, len(_DIVERGING))
    return np.column_stack([np.interp(values, stops, part) for part in _DIVERGING.T]).astype(int)


def css_colours(rgb: Array) -> list[str]:
    return [f"#{red:02x}{green:02x}{blue:02x}" for red, green, blue in rgb.tolist()]


def hover_texts(nouns: Iterable[str], labels: list[str], notes: Iterable[str]) -> list[str]:
    parts = zip(nouns, labels, notes, strict=True)
    return [f"<b>{noun} {escape(label)}</b><br>{note}" for noun, label, note in parts]


def clickable(table: str, labels: list[str], texts: list[str]) -> Part:
    keys = [f"{table}:{label}" for label in labels]
    return {"customdata": keys, "hovertext": texts, "hoverinfo": "text"}
