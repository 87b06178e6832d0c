"""Taking one edit out of a scenario."""

from dataclasses import replace

from dashboard.changes import listed
from dashboard.study.cell_edits import Edits
from engine import CaseError
from engine.model.edits import AddRow, Edit, ScaleLoads, SetCell, Value, apply_edits
from engine.model.feeder import AnyCase


def revert_edit(base: AnyCase, edits: Edits, position: int) -> Edits:
    before, gone, after = edits[:position], edits[position], edits[position + 1 :]
    if isinstance(gone, AddRow):
        if gone.table == "buses":
            _check_bus_is_unused(base, gone.values.get("bus"), edits)
        if after and _sets_type_for(base, before, gone, after[0]):
            after = after[1:]
        added = sum(isinstance(edit, AddRow) and edit.table == gone.table for edit in before)
        row = len(base.tables[gone.table]) + added + 1
        after = tuple(filter(None, (_without_row(edit, gone.table, row) for edit in after)))
    try:
        apply_edits(base, before + after)
    except CaseError as error:
        raise CaseError(f"Other edits need this one; revert them first.\n{error}") from None
    return before + after


def _check_bus_is_unused(base: AnyCase, bus: Value, edits: Edits) -> None:
    users = [
        table.element_name(position)
        for table in apply_edits(base, edits).tables.values()
        for name, column in table.columns().items()
        if column.kind == "bus" and table.key != "buses"
        for position, label in enumerate(table[name])
        if str(label) == str(bus)
    ]
    if users:
        raise CaseError(f"Bus {bus} is in use; first revert {listed(users)}.")


def _sets_type_for(base: AnyCase, before: Edits, added: AddRow, edit: Edit) -> bool:
    """Whether this is the change of bus type that came with an added generator."""
    new_buses = [
        e.values.get("bus") for e in before if isinstance(e, AddRow) and e.table == "buses"
    ]
    buses = [*base.buses.bus, *new_buses]
    return (
        added.table == "generators"
        and isinstance(edit, SetCell)
        and (edit.table, edit.column) == ("buses", "type")
        and edit.row <= len(buses)
        and str(buses[edit.row - 1]) == str(added.values.get("bus"))
    )


def _without_row(edit: Edit, table: str, row: int) -> Edit | None:
    """The edit once that row is gone and those below it have moved up; None if nothing is left."""
    if isinstance(edit, SetCell) and edit.table == table:
        return None if edit.row == row else replace(edit, row=edit.row - (edit.row > row))
    if isinstance(edit, ScaleLoads) and table == "loads" and edit.rows is not None:
        rows = tuple(other - (other > row) for other in edit.rows if other != row)
        return replace(edit, rows=rows) if rows else None
    return edit
