"""Taking one edit out of a scenario."""

from dataclasses import replace

from dashboard.study.cell_edits import Edits
from engine import CaseError
from engine.model.edits import AddRow, Edit, ScaleLoads, SetCell, apply_edits
from engine.model.feeder import AnyCase


def revert_edit(base: AnyCase, edits: Edits, position: int) -> Edits:
    before, gone, after = edits[:position], edits[position], edits[position + 1 :]
    if isinstance(gone, AddRow):
        if after and _sets_type_for(base, gone, after[0]):
            after = after[1:]
        added = sum(isinstance(edit, AddRow) and edit.table == gone.table for edit in before)
        row = len(base.tables[gone.table]) + added + 1
        after = tuple(filter(None, (_without_row(edit, gone.table, row) for edit in after)))
    try:
        apply_edits(base, before + after)
    except CaseError as error:
        raise CaseError(f"Other edits need this one; revert them first.\n{error}") from None
    return before + after


def _sets_type_for(base: AnyCase, added: AddRow, edit: Edit) -> bool:
    """Whether this is the change of bus type that came with an added generator."""
    return (
        added.table == "generators"
        and isinstance(edit, SetCell)
        and (edit.table, edit.column) == ("buses", "type")
        and edit.row <= len(base.buses)
        and str(base.buses.bus[edit.row - 1]) == str(added.values.get("bus"))
    )


def _without_row(edit: Edit, table: str, row: int) -> Edit | None:
    """The edit once that row is gone and those below it have moved up; None if nothing is left."""
    if isinstance(edit, SetCell) and edit.table == table:
        return None if edit.row == row else replace(edit, row=edit.row - (edit.row > row))
    if isinstance(edit, ScaleLoads) and table == "loads" and edit.rows is not None:
        rows = tuple(other - (other > row) for other in edit.rows if other != row)
        return replace(edit, rows=rows) if rows else None
    return edit
