"""A case as a workbook or as zipped CSV: a sheet a table, and one about the case."""

import csv
import io
import math
import re
import zipfile
from typing import Any

from engine.formats.case_json import FORMAT, VERSION
from engine.model.feeder import AnyCase, Feeder
from engine.model.table import Table

Sheets = dict[str, list[list[Any]]]
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\ufffe\uffff]")


def sheets_of(case: AnyCase) -> Sheets:
    about = case.about
    facts: list[list[Any]] = [
        ["format", FORMAT],
        ["version", VERSION],
        ["kind", "three-phase" if isinstance(case, Feeder) else "balanced"],
        ["base_mva", case.base_mva],
        *(
            [key, _cell(getattr(about, key))]
            for key in ("name", "title", "description", "source", "terms")
        ),
        *(["note", _cell(note)] for note in about.notes),
    ]
    return {**{key: _rows(table) for key, table in case.tables.items()}, "about": facts}


def write_workbook(sheets: Sheets) -> bytes:
    # Imported here, so that only those who export wait for it.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def styled(sheet: Any, value: Any, is_heading: bool) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, _cell(value))
        cell.data_type = "s"  # openpyxl would take "=1+1" for a formula
        if value.startswith(_FORMULA_STARTS):
            cell.quotePrefix = True
        if is_heading:
            cell.font = Font(bold=True)
        return cell

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet, has_headings = book.create_sheet(title), title != "about"
        for place, heading in enumerate(rows[0], 1):
            sheet.column_dimensions[get_column_letter(place)].width = max(len(str(heading)) + 3, 12)
        sheet.freeze_panes = "A2" if has_headings else None
        for number, row in enumerate(rows):
            sheet.append([styled(sheet, value, has_headings and number == 0) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def write_csv_zip(sheets: Sheets) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for title, rows in sheets.items():
            text = io.StringIO()
            csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
            # The byte-order mark makes Excel read it as UTF-8.
            archive.writestr(f"{title}.csv", text.getvalue().encode("utf-8-sig"))
    return content.getvalue()


def _rows(table: Table) -> list[list[Any]]:
    columns = [map(_cell, table[name].tolist()) for name in table.columns()]
    return [list(table.columns()), *map(list, zip(*columns, strict=True))]


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        value = " ".join(map(repr, value))
    if isinstance(value, str):
        return _CONTROL_CHARACTERS.sub(" ", value) or None
    return None if isinstance(value, float) and math.isinf(value) else value


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
