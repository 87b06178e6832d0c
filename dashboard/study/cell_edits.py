"""Turning typed cells and the load slider into a short list of edits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.study.model import Model
from dashboard.study.typed import parse_typed
from dashboard.units import Units
from engine import CaseError
from engine.model.columns import quoted
from engine.model.edits import Edit, ScaleLoads, SetCell, Value, apply_edits
from engine.model.feeder import AnyCase
from engine.model.table import Table

Edits = tuple[Edit, ...]


class TypedCell(Model):
    row: int
    column: str
    value: Value


class Refusal(NamedTuple):
    table: str
    row: int
    column: str
    message: str


def set_cells(
    base: AnyCase, edits: Edits, table_key: str, cells: Sequence[TypedCell]
) -> tuple[Edits, list[Refusal]]:
    """Take the cells that are valid. Each of the others keeps its value, and says why."""
    case, units = apply_edits(base, edits), Units.of(base)
    table = _table_holding(case, table_key, cells)
    _check_buses_match(table, cells)
    refusals: list[Refusal] = []

    def refuse(row: int, name: str, cause: str) -> None:
        element, label = table.element_name(row - 1), table.columns()[name].label
        message = f"{element[0].upper()}{element[1:]}, {label}: {cause}. The last good value stays."
        refusals.append(Refusal(table_key, row, name, message))

    wanted = []
    for cell in cells:
        column = table.columns()[cell.column]
        try:
            value = parse_typed(cell.value, column, units)
        except ValueError as error:
            refuse(cell.row, cell.column, str(error))
            continue
        if not _is_same(table[cell.column][cell.row - 1], column.parse_cell(value)):
            wanted.append(SetCell(table_key, cell.row, cell.column, value))

    while wanted:
        try:
            apply_edits(case, wanted)
            break
        except CaseError as error:
            blamed = _blame(wanted, error, table)
        for edit, cause in blamed.items():
            refuse(edit.row, edit.column, cause)
        wanted = [edit for edit in wanted if edit not in blamed]
    return _merge(base, edits, wanted), refusals


def scale_all_loads(edits: Edits, factor: float) -> Edits:
    """Multiply all loads by a further factor, in the last such edit if no load changed since."""
    for position in reversed(range(len(edits))):
        edit = edits[position]
        if isinstance(edit, ScaleLoads) and edit.rows is None:
            edits, factor = edits[:position] + edits[position + 1 :], factor * edit.factor
            break
        if not isinstance(edit, ScaleLoads) and edit.table == "loads":
            break
    return edits if math.isclose(factor, 1) else (*edits, ScaleLoads(float(f"{factor:.12g}")))


def _table_holding(case: AnyCase, key: str, cells: Sequence[TypedCell]) -> Table:
    table = case.tables.get(key)
    if table is None or not all(
        cell.column in table.columns() and 1 <= cell.row <= len(table) for cell in cells
    ):
        raise CaseError("That cell is not in this case.")
    return table


def _check_buses_match(table: Table, cells: Sequence[TypedCell]) -> None:
    """A block pasted with its bus column must line up, or its figures would land elsewhere."""
    keys = {cell.column: "bus" for cell in cells if table.columns()[cell.column].kind == "bus"}
    if keys:
        keys["phase"] = "phase"  # a feeder has several rows at one bus
    for cell in cells:
        if cell.column in keys:
            here = table[cell.column][cell.row - 1]
            if str(cell.value).strip().lower() != str(here).lower():
                raise CaseError(
                    f"Nothing was pasted: the block has {quoted(cell.value)} where the table has "
                    f"{keys[cell.column]} {here}. Line up the rows, and leave out any heading."
                )


def _blame(wanted: list[SetCell], error: CaseError, table: Table) -> dict[SetCell, str]:
    """For each problem, the edits to that cell; failing that, to its row; failing that, all."""
    by_row: dict[int | None, list[SetCell]] = {}
    for edit in wanted:
        by_row.setdefault(edit.row, []).append(edit)
    blamed = {}
    for problem in error.problems:
        in_row = by_row.get(problem.row, []) if problem.table == table.key else []
        in_cell = [edit for edit in in_row if edit.column == problem.column]
        cause = problem.cause
        if cause.startswith("is ") and in_row and problem.column:
            cause = f"{table.columns()[problem.column].label} {cause}"
        blamed.update(dict.fromkeys(in_cell or in_row or wanted, cause))
    return blamed


def _merge(base: AnyCase, edits: Edits, new: list[SetCell]) -> Edits:
    """A new value replaces the cell's earlier edit, and typing the old value back removes it."""
    cells = {(edit.table, edit.row, edit.column) for edit in new}
    kept = tuple(
        edit
        for edit in edits
        if not (isinstance(edit, SetCell) and (edit.table, edit.row, edit.column) in cells)
    )
    try:
        tables = apply_edits(base, kept).tables
    except CaseError:
        # The remaining edits are valid only together with the new ones.
        return (*kept, *new)

    def changes(edit: SetCell) -> bool:
        table = tables[edit.table]
        value = table.columns()[edit.column].parse_cell(edit.value)
        return not _is_same(table[edit.column][edit.row - 1], value)

    return (*kept, *filter(changes, new))


def _is_same(held: object, typed: object) -> bool:
    # Tables show ten digits, so what is typed back may differ beyond them.
    if isinstance(held, float) and isinstance(typed, float):
        return math.isclose(held, typed, rel_tol=1e-9)
    return bool(held == typed) or str(held) == str(typed)
