"""Pickers among more choices than a page should be sent."""

import re
from collections.abc import Collection, Mapping

MOST_MATCHES = 40
_MOST_SENT_WHOLE = 1000


def offered(
    labels: Mapping[str, str], typed: str | None, kept: Collection[str] = ()
) -> list[dict[str, str]]:
    """A short list whole. Of a long one the best matches, and the values already chosen."""
    values = list(labels)
    if len(values) > _MOST_SENT_WHOLE:
        text = (typed or "").strip().lower()
        values = [value for value, label in labels.items() if text in label.lower()]
        if text:
            word = re.compile(rf"\b{re.escape(text)}\b", re.IGNORECASE)
            values.sort(key=lambda value: not word.search(labels[value]))
        values = list(dict.fromkeys([*values[:MOST_MATCHES], *filter(labels.__contains__, kept)]))
    return [{"value": value, "label": labels[value]} for value in values]
