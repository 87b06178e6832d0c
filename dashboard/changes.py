"""A scenario's edits in plain words."""

import math
from collections.abc import Iterable
from typing import Any

from dashboard.units import Units
from engine.model.columns import Column, quoted
from engine.model.edits import AddRow, Edit, ScaleLoads, SetCell
from engine.model.feeder import AnyCase

MOST_BUSES_NAMED = 4
_SWITCH, _PHASE = "in_service", "phase"


def describe_edits(base: AnyCase, edits: Iterable[Edit]) -> list[str]:
    """One sentence an edit, without a full stop. The edits must be valid on `base`."""
    narrator = _Narrator(base)
    return [narrator.describe(edit) for edit in edits]


def listed(parts: list[str]) -> str:
    """Such as "a, b and c"."""
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class _Narrator:
    """Follows the edits, so that each old value is the one that its edit replaced."""

    def __init__(self, base: AnyCase) -> None:
        self._tables, self._units = base.tables, Units.of(base)
        self._values: dict[tuple[str, str], list[Any]] = {}
        self._new_names: dict[tuple[str, int], str] = {}

    def describe(self, edit: Edit) -> str:
        match edit:
            case SetCell():
                return capitalised(self._set_cell(edit))
            case ScaleLoads():
                return self._scale_loads(edit)
            case AddRow():
                return capitalised(self._add_row(edit))

    def _set_cell(self, edit: SetCell) -> str:
        table, position = self._tables[edit.table], edit.row - 1
        rules, values = table.columns()[edit.column], self._column(edit.table, edit.column)
        name = self._new_names.get((edit.table, position)) or table.element_name(position)
        old, new = values[position], rules.parse_cell(edit.value)
        values[position] = new
        if edit.column == _SWITCH:
            is_link = "bus" not in table.columns()
            off, on = ("opened", "closed") if is_link else ("switched off", "switched on")
            return f"{name} {on if new else off}"
        if rules.kind == "bus" or edit.column == _PHASE:
            self._rename(edit.table, position)
        if edit.column == _PHASE:
            return f"{name} moved to phase {new}"
        return f"{name}: {rules.label} {self._bare(rules, old)} → {self._with_unit(rules, new)}"

    def _scale_loads(self, edit: ScaleLoads) -> str:
        buses = self._column("loads", "bus")
        rows = range(1, len(buses) + 1) if edit.rows is None else sorted(set(edit.rows))
        for name in ("p_mw", "q_mvar"):
            values = self._column("loads", name)
            for row in rows:
                values[row - 1] *= edit.factor
        factor = f"× {_figure(edit.factor)}"
        if edit.rows is None:
            return f"All loads {factor}"
        places = list(dict.fromkeys(str(buses[row - 1]) for row in rows))
        if not 0 < len(places) <= MOST_BUSES_NAMED:
            return f"{len(rows):,} loads {factor}"
        subject = "Load" if len(rows) == 1 else "Loads"
        place = f"{'bus' if len(places) == 1 else 'buses'} {listed(places)}"
        if _PHASE in self._tables["loads"].columns():
            phases = sorted({self._column("loads", _PHASE)[row - 1] for row in rows})
            place += f" {'phases' if phases[1:] else 'phase'} {listed(phases)}"
        return f"{subject} at {place} {factor}"

    def _add_row(self, edit: AddRow) -> str:
        table = self._tables[edit.table]
        columns = table.columns()
        row = {name: rules.parse_cell(edit.values.get(name)) for name, rules in columns.items()}
        for name, value in row.items():
            values = self._column(edit.table, name)
            values.append(value)
        element = self._rename(edit.table, len(values) - 1)
        given = [
            name
            for name, rules in columns.items()
            if rules.kind != "bus" and name != _PHASE and row[name] != rules.default
        ]
        subject = f"{element} added"
        size = next((name for name in given if name in ("p_mw", "b_mvar")), None)
        if size is not None:
            given.remove(size)
            noun, amount = table.noun, row[size]
            if size == "b_mvar":
                noun, amount = "capacitor" if amount > 0 else "reactor", abs(amount)
            amount = self._with_unit(columns[size], amount)
            subject = f"{noun} of {amount} added at bus {row['bus']}"
            subject += f" phase {row[_PHASE]}" if _PHASE in row else ""
        details = [
            "switched off"
            if name == _SWITCH
            else f"{columns[name].label} {self._with_unit(columns[name], row[name])}"
            for name in given
        ]
        return f"{subject} ({', '.join(details)})" if details else subject

    def _rename(self, key: str, position: int) -> str:
        """Name a row that the base lacks, or has at another bus."""
        table = self._tables[key]
        row = {name: self._column(key, name)[position] for name in table.columns()}
        name = self._new_names[key, position] = table.parse([row], []).element_name(0)
        return name

    def _column(self, table: str, name: str) -> list[Any]:
        if (table, name) not in self._values:
            self._values[table, name] = self._tables[table][name].tolist()
        return self._values[table, name]

    def _bare(self, rules: Column, value: Any) -> str:
        match rules.kind:
            case "number":
                return _figure(value * self._units.scale(rules.unit))
            case "numbers":
                return " ".join(map(_figure, value)) or "none"
            case "text":
                return quoted(value) if value else "none"
            case "flag":
                return "on" if value else "off"
            case "choice":
                return str(value.upper() if value in ("pq", "pv") else value or "none")
        return str(value)

    def _with_unit(self, rules: Column, value: Any) -> str:
        text, unit = self._bare(rules, value), self._units.name(rules.unit)
        if not unit or text in ("unlimited", "none"):
            return text
        return f"{text}°" if unit == "°" else f"{text} {unit}"


def _figure(value: float) -> str:
    return "unlimited" if math.isinf(value) else f"{value:z,.7g}".replace("-", "−")
