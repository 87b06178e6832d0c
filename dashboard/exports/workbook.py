"""A comparison as an Excel workbook, at full precision."""

import io
import math
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from dashboard.changes import describe_edits
from dashboard.exports.overview import Extreme, case_facts, key_figures, solver_facts
from dashboard.exports.tables import Column, result_table, table_titles
from dashboard.runs import Comparison, Run
from dashboard.verdict import verdict

_NARROWEST, _WIDEST, _WIDEST_FIGURE = 9, 80, 24  # in characters
_LINE_HEIGHT_PT = 15
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEADING_FONT = Font(name="Calibri", size=11, bold=True)
_HEADING_FILL = PatternFill("solid", fgColor="E7F1FB")
_WRAPPED = Alignment(wrap_text=True)


def results_workbook(comparison: Comparison) -> bytes:
    sheets = {"Summary": _summary(comparison), "Edits": _edits(comparison)}
    for name, title in table_titles(comparison).items():
        unsolved = [Column("Note", ["No run converged, so there are no results."])]
        sheets[title] = result_table(comparison, name) or unsolved
    sheets["About"] = _about(comparison)
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "GridLens"
    for title, columns in sheets.items():
        _fill(workbook.create_sheet(title), columns)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _summary(comparison: Comparison) -> list[Column]:
    runs, units, scenarios = comparison.runs, comparison.units, comparison.study.scenarios
    figures = [key_figures(run) for run in runs]

    def power(label: str, values_mw: list[float | None]) -> Column:
        shown = [None if mw is None else mw * units.scale("MW") for mw in values_mw]
        return Column(units.heading(label, "MW"), shown, 2 if units.is_kilo else 3)

    def extremes(heading: str, place: str, found: list[Extreme | None], dp: int) -> list[Column]:
        return [
            Column(heading, [each.value if each else None for each in found], dp),
            Column(place, [each.place if each else None for each in found]),
        ]

    return [
        Column("Scenario", [scenarios[run.scenario_index].name for run in runs]),
        Column("Method", [run.method.label for run in runs]),
        Column("Converged", [_status(run) for run in runs]),
        Column("Iterations", [run.outcome.iterations for run in runs], 0),
        power("Losses", [each.loss_mw for each in figures]),
        *extremes("Lowest voltage (pu)", "At bus", [each.lowest_vm_pu for each in figures], 4),
        *extremes("Worst loading (%)", "On branch", [f.worst_loading_percent for f in figures], 1),
        power("Unserved load", [each.unserved_mw for each in figures]),
        Column("Violations", [each.violation_count for each in figures], 0),
        Column("Notes", [_notes(run) for run in runs]),
    ]


def _status(run: Run) -> str:
    if not run.outcome.converged:
        return "No"
    return "Approximate" if run.method.is_approximation else "Yes"


def _notes(run: Run) -> str | None:
    outcome = run.outcome
    return (" ".join(outcome.notes) if outcome.converged else outcome.reason) or None


def _edits(comparison: Comparison) -> list[Column]:
    rows = [
        (scenario.name, text)
        for scenario in comparison.study.scenarios
        for text in describe_edits(comparison.base, scenario.edits) or ["No edits"]
    ]
    return _pairs("Scenario", "Edit", rows)


def _about(comparison: Comparison) -> list[Column]:
    study = comparison.study
    rows = [
        ("Study", study.title),
        ("Baseline", study.scenarios[study.baseline].name),
        *(("Finding", finding.text) for finding in verdict(comparison)),
        *case_facts(comparison).items(),
        *solver_facts(comparison).items(),
    ]
    return _pairs("Item", "Detail", rows)


def _pairs(first: str, second: str, rows: list[tuple[str, str]]) -> list[Column]:
    return [Column(first, [row[0] for row in rows]), Column(second, [row[1] for row in rows])]


def _fill(sheet: Any, columns: list[Column]) -> None:
    widths = [_width(column) for column in columns]
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width + 4  # and a filter button
    run_lines = max(math.ceil(len(c.run or "") / w) for c, w in zip(columns, widths, strict=True))
    sheet.row_dimensions[1].height = _LINE_HEIGHT_PT * (1 + run_lines) + 4
    # Where runs stand side by side, the columns that name the element stay in view too.
    first_run = next((number for number, column in enumerate(columns, 1) if column.run), 1)
    sheet.freeze_panes = f"{get_column_letter(first_run)}2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(columns[0].values) + 1}"
    sheet.append([_heading(sheet, column) for column in columns])
    formats = [_number_format(column) for column in columns]
    for row in zip(*(column.values for column in columns), strict=True):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, formats, strict=True)])


def _width(column: Column) -> int:
    longest = max((len(value) for value in column.values if isinstance(value, str)), default=0)
    run = min(len(column.run or ""), _WIDEST_FIGURE)
    return min(max(_NARROWEST, len(column.heading), run, longest), _WIDEST)


def _number_format(column: Column) -> str:
    return "General" if column.decimals is None else f"#,##0.{'0' * column.decimals}".rstrip(".")


def _heading(sheet: Any, column: Column) -> Any:
    cell = _text(sheet, f"{column.heading}\n{column.run}" if column.run else column.heading)
    cell.font, cell.fill = _HEADING_FONT, _HEADING_FILL
    cell.alignment = Alignment(vertical="top", wrap_text=True)
    return cell


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if isinstance(value, str):
        return _text(sheet, value)
    if value is None:
        return None
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", text))
    if cell.data_type != "s" or text.startswith(("=", "+", "-", "@")):
        # openpyxl takes "=1+1" for a formula. The prefix keeps it text even once it is edited.
        cell.data_type, cell.quotePrefix = "s", True
    if len(text) > _WIDEST:
        cell.alignment = _WRAPPED
    return cell
