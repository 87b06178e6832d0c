"""A scenario is a short list of these edits, applied in order. Rows count from 1."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from engine.model.columns import quoted
from engine.model.errors import CaseError, Problem
from engine.model.grid import Grid, check_load_factor

Value = bool | int | float | str | tuple[float, ...] | None
G = TypeVar("G", bound=Grid)


@dataclass(frozen=True)
class SetCell:
    table: str
    row: int
    column: str
    value: Value
    kind: Literal["set"] = "set"


@dataclass(frozen=True)
class ScaleLoads:
    """Multiply P and Q of the loads in `rows`, or of all loads."""

    factor: float
    rows: tuple[int, ...] | None = None
    kind: Literal["scale"] = "scale"


@dataclass(frozen=True)
class AddRow:
    table: str
    values: dict[str, Value]
    kind: Literal["add"] = "add"


Edit = SetCell | ScaleLoads | AddRow


def apply_edits(case: G, edits: Iterable[Edit]) -> G:
    """The edited case, validated once, at the end."""
    draft = _Draft(case)
    for edit in edits:
        match edit:
            case SetCell():
                draft.set_cell(edit)
            case ScaleLoads():
                draft.scale_loads(edit)
            case AddRow():
                draft.add_row(edit)
    return case.with_columns(draft.changed) if draft.changed else case


class _Draft:
    """Writable copies of only the columns that the edits touch."""

    def __init__(self, case: Grid) -> None:
        self.tables = case.tables
        self.changed: dict[str, dict[str, list[Any]]] = {}

    def set_cell(self, edit: SetCell) -> None:
        values = self._column(edit.table, edit.column)
        _check_row(edit.table, edit.row, values)
        values[edit.row - 1] = self._parse(edit.table, edit.row, edit.column, edit.value)

    def scale_loads(self, edit: ScaleLoads) -> None:
        check_load_factor(edit.factor)
        for name in ("p_mw", "q_mvar"):
            values = self._column("loads", name)
            for row in range(1, len(values) + 1) if edit.rows is None else set(edit.rows):
                _check_row("loads", row, values)
                values[row - 1] *= edit.factor

    def add_row(self, edit: AddRow) -> None:
        for name in dict.fromkeys([*edit.values, *self._columns(edit.table)]):
            values = self._column(edit.table, name)
            values.append(self._parse(edit.table, len(values) + 1, name, edit.values.get(name)))

    def _parse(self, table: str, row: int, name: str, value: Value) -> Any:
        try:
            return self.tables[table].columns()[name].parse_cell(value)
        except ValueError as error:
            raise CaseError([Problem(str(error), table, row, name)]) from None

    def _columns(self, table: str) -> Iterable[str]:
        if table not in self.tables:
            raise CaseError(f"this case has no table {quoted(table)}")
        return self.tables[table].columns()

    def _column(self, table: str, name: str) -> list[Any]:
        if name not in self._columns(table):
            raise CaseError([Problem(f"there is no column {quoted(name)}", table)])
        columns = self.changed.setdefault(table, {})
        if name not in columns:
            columns[name] = self.tables[table][name].tolist()
        return columns[name]


def _check_row(table: str, row: int, values: list[Any]) -> None:
    if not 1 <= row <= len(values):
        raise CaseError([Problem(f"the table has only {len(values)} rows", table, row)])
