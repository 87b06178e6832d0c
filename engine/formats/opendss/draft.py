"""The feeder's rows as they are gathered."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from engine.formats.opendss.script import Element, Script
from engine.formats.opendss.settings import Settings

Row = dict[str, Any]


@dataclass
class Draft:
    script: Script
    settings: Settings
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    # The element behind each row, to name it in a message.
    origins: dict[str, list[Element]] = field(default_factory=lambda: defaultdict(list))
    line_codes: dict[str, Row] = field(default_factory=dict)
    transformers: dict[str, Row] = field(default_factory=dict)
    neutral_nodes: set[tuple[str, int]] = field(default_factory=set)
    source_kv: float = 0.0
    # For each remark, the elements that it concerns.
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, table: str, element: Element, **row: Any) -> Row:
        self.rows[table].append(row)
        self.origins[table].append(element)
        return row

    def remark(self, words: str, element: Element) -> None:
        self.remarks[words].append(str(element))

    def check_frequency(self, element: Element) -> None:
        frequency_hz = self.settings.frequency_hz
        for name in ("basefreq", "frequency"):
            if element.number(name, frequency_hz) != frequency_hz:
                stated = f"{name}={element.latest[name]} of {element}"
                raise ValueError(f"{stated} is not modelled in a {frequency_hz:g} Hz circuit")
