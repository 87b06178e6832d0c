"""A comparison as an Excel workbook, at full precision."""

import io
import math
import re
from typing import Any

from xlsxwriter import Workbook

from dashboard.changes import describe_edits
from dashboard.exports.overview import Extreme, case_facts, key_figures, solver_facts
from dashboard.exports.tables import Column, result_table, table_titles
from dashboard.runs import Comparison, Run
from dashboard.verdict import verdict

_NARROWEST, _WIDEST, _WIDEST_FIGURE = 9, 80, 24  # in characters
_LINE_HEIGHT_PT = 15
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEADING = {"bold": True, "bg_color": "#E7F1FB", "valign": "top", "text_wrap": True}


def results_workbook(comparison: Comparison) -> bytes:
    sheets = {"Summary": _summary(comparison), "Edits": _edits(comparison)}
    for name, title in table_titles(comparison).items():
        unsolved = [Column("Note", ["No run converged, so there are no results."])]
        sheets[title] = result_table(comparison, name) or unsolved
    sheets["About"] = _about(comparison)
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"author": "GridLens"})
        for title, columns in sheets.items():
            _fill(workbook, title, columns)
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


def _fill(workbook: Any, title: str, columns: list[Column]) -> None:
    sheet, widths = workbook.add_worksheet(title), [_width(column) for column in columns]
    run_lines = max(math.ceil(len(c.run or "") / w) for c, w in zip(columns, widths, strict=True))
    sheet.set_row(0, _LINE_HEIGHT_PT * (1 + run_lines) + 4)
    # Where runs stand side by side, the columns that name the element stay in view too.
    sheet.freeze_panes(1, next((place for place, column in enumerate(columns) if column.run), 0))
    sheet.autofilter(0, 0, len(columns[0].values), len(columns) - 1)
    heading = workbook.add_format(_HEADING)
    # The prefix keeps "=1+1" text even once it is edited.
    text_looks = {
        (is_quoted, is_long): workbook.add_format({"quote_prefix": is_quoted, "text_wrap": is_long})
        for is_quoted in (False, True)
        for is_long in (False, True)
    }
    for place, (column, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.set_column(place, place, width + 4)  # and a filter button
        name = f"{column.heading}\n{column.run}" if column.run else column.heading
        sheet.write_string(0, place, _NOT_IN_XML.sub(" ", name), heading)
        figure_look = workbook.add_format({"num_format": _number_format(column)})
        for row, value in enumerate(column.values, 1):
            if isinstance(value, str):
                look = text_looks[value.startswith(("=", "+", "-", "@")), len(value) > _WIDEST]
                sheet.write_string(row, place, _NOT_IN_XML.sub(" ", value), look)
            elif value is not None and math.isfinite(value):
                sheet.write_number(row, place, value, figure_look)


def _width(column: Column) -> int:
    longest = max((len(value) for value in column.values if isinstance(value, str)), default=0)
    run = min(len(column.run or ""), _WIDEST_FIGURE)
    return min(max(_NARROWEST, len(column.heading), run, longest), _WIDEST)


def _number_format(column: Column) -> str:
    return "General" if column.decimals is None else f"#,##0.{'0' * column.decimals}".rstrip(".")
