"""A workbook or a CSV file as numbered rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any

from engine.formats.archive import check_unpacked_size
from engine.formats.limits import check_rows
from engine.formats.text import decode
from engine.model.errors import CaseError, Problem

MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
_EXCEL_ROWS = 1_048_576
Row = tuple[int, list[Any]]


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something, each with its own number. A blank cell is None."""

    name: str
    rows: list[Row]
    delimiter: str = ""


class UnsavedFormula:
    """Stands for a formula that no spreadsheet has calculated."""


def csv_sheet(name: str, content: bytes) -> Sheet:
    text = decode(content).rstrip("\x1a\0")
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    try:
        delimiter = declared[1] if declared else _delimiter(text)
        rows = _filled(
            name, ([_unguarded(cell) for cell in row] for row in _split(text, delimiter))
        )
    except (csv.Error, ValueError) as error:
        if isinstance(error, CaseError):
            raise
        raise CaseError([Problem(f"this is not a readable table ({error})", name)]) from None
    return Sheet(name, rows[1:] if declared else rows, delimiter)


def workbook_sheets(content: bytes) -> list[Sheet]:
    check_unpacked_size(content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(_worksheets(content))
    except CaseError:
        raise
    except Exception:  # openpyxl lets the errors of its zip and XML parsers through.
        raise CaseError("this workbook cannot be opened; save it again as .xlsx") from None


def _worksheets(content: bytes) -> Iterator[Sheet]:
    from openpyxl import load_workbook  # Slow to import, and most runs need no workbook.

    with (
        closing(load_workbook(io.BytesIO(content), read_only=True)) as typed,
        closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as saved,
    ):
        for sheet, values in zip(typed.worksheets, saved.worksheets, strict=True):
            yield Sheet(sheet.title, _filled(sheet.title, _cell_values(sheet, values)))


def _cell_values(typed: Any, saved: Any) -> Iterator[list[Any]]:
    # The size that a sheet declares is often wrong.
    typed.reset_dimensions()
    saved.reset_dimensions()
    results = enumerate(saved.iter_rows())
    for number, row in enumerate(islice(typed.iter_rows(), _EXCEL_ROWS)):
        cells = row
        if any(cell.data_type == "f" for cell in row):
            cells = next(found for at, found in results if at == number)
        yield [_value(cell, own.data_type == "f") for cell, own in zip(cells, row, strict=True)]


def _value(cell: Any, is_formula: bool) -> Any:
    if cell.value is None:
        return UnsavedFormula() if is_formula and cell.data_type != "str" else None
    if cell.data_type == "n" and re.search(r"[0#] ?%", cell.number_format):
        return f"{cell.value * 100:.15g}%"
    return cell.value


def _filled(name: str, rows: Iterable[list[Any]]) -> list[Row]:
    kept, cell_count = [], 0
    for number, row in enumerate(rows, 1):
        cells = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in row]
        cell_count += len(cells)
        while cells and cells[-1] is None:
            cells.pop()
        if len(cells) > MAX_COLUMNS or cell_count > MAX_CELLS:
            cause = f"a sheet may hold {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells at most"
            raise CaseError([Problem(cause, name, number)])
        if cells:
            kept.append((number, cells))
            check_rows(len(kept) - 1, name)
    return kept


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The one that splits most rows; the comma loses a tie, since it may be a decimal mark."""
    sample = text[:50_000]

    def rows_split(delimiter: str) -> int:
        return sum(len(row) > 1 and any(row) for row in _split(sample, delimiter))

    counts = {delimiter: rows_split(delimiter) for delimiter in "\t;|,"}
    best = max("\t;|", key=counts.__getitem__)
    if counts[best] > counts[","] / 2:
        return best
    return "," if counts[","] else " "


def _unguarded(cell: str) -> str:
    """Undo the two ways of making a spreadsheet keep a cell as text."""
    cell = cell.replace("\ufeff", "").replace("\u200b", "")
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell.removeprefix("'")
