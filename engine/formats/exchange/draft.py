"""A case's rows, and its notes, while they are being gathered."""

from collections import Counter
from typing import Any

from engine.model.case import Case

Network = dict[str, Any]
Record = dict[str, Any]


class Draft:
    def __init__(self, base_mva: float) -> None:
        self.base_mva = base_mva
        self.tables: dict[str, list[Record]] = {kind.key: [] for kind in Case.table_types}
        self._counts: Counter[str] = Counter()

    def add(self, table: str, **row: Any) -> None:
        self.tables[table].append(row)

    def add_load(self, bus: int, p_mw: float, q_mvar: float, in_service: bool) -> None:
        self.add("loads", bus=bus, p_mw=p_mw, q_mvar=q_mvar, in_service=in_service)

    def add_shunt(self, bus: int, admittance_mva: complex, in_service: bool) -> None:
        g_mw, b_mvar = admittance_mva.real, admittance_mva.imag
        self.add("shunts", bus=bus, g_mw=g_mw, b_mvar=b_mvar, in_service=in_service)

    def count(self, note: str, applies: bool = True) -> None:
        """Count one more element for a note, in which {} stands for the count."""
        if applies:
            self._counts[note] += 1

    def notes(self) -> list[str]:
        return [note.format(f"{count:,}") for note, count in self._counts.items()]
