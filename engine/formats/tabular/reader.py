"""Read a workbook or CSV tables as a case, or as a table of loads."""

import re
from collections.abc import Mapping
from dataclasses import replace

from engine.formats.limits import MAX_BUSES
from engine.formats.tabular.blocks import Block, find_blocks, texts
from engine.formats.tabular.headings import parse_heading, table_named
from engine.formats.tabular.load_table import LoadTable, read_load_table
from engine.formats.tabular.numerals import decimal_marks, readings, to_number
from engine.formats.tabular.records import Findings, Record, read_records
from engine.formats.tabular.sheets import Row, Sheet, csv_sheet, workbook_sheets
from engine.formats.tabular.textbook import EXTRA_COLUMNS, Tables, to_our_tables
from engine.formats.text import encoding_of
from engine.model.case import Case
from engine.model.errors import CaseError, Problem
from engine.model.feeder import AnyCase, Feeder
from engine.model.grid import About
from engine.model.table import Table

_NO_HEADINGS = (
    "no row of headings was found, such as Bus, P (MW), Q (MVAr) or From, To, R (pu), X (pu)"
)
_FIGURE = r"(-?\d[\d.,]{0,20}(?<![.,])(?:e[+-]?\d+)?)"


def read_workbook(content: bytes, name: str) -> AnyCase | LoadTable:
    return _read(workbook_sheets(content), name, Findings())


def read_csv_tables(files: Mapping[str, bytes], name: str) -> AnyCase | LoadTable:
    notes = [
        f"Assumed: {file} is in the Western code page of Windows; if names look wrong, use UTF-8."
        for file, content in files.items()
        if encoding_of(content) == "cp1252"
    ]
    sheets = [csv_sheet(file.rpartition("/")[2], content) for file, content in files.items()]
    return _read(sheets, name, Findings(notes=notes))


def _read(sheets: list[Sheet], name: str, findings: Findings) -> AnyCase | LoadTable:
    about, settings = _about(sheets, name)
    kind = Feeder if settings.get("kind") == "three-phase" else Case
    blocks, loose = _find_tables(sheets, kind, findings)
    keys = {block.key for block in blocks if block.rows}
    if keys == {"loads"} and not any(block.key == "buses" for block in blocks):
        return read_load_table([block for block in blocks if block.rows], name, findings)
    if "buses" not in keys:
        cause = "there is no table of buses with rows under headings such as Bus and Type"
        raise CaseError(findings.problems or [Problem(cause if blocks else _NO_HEADINGS)])
    tables = {
        table.key: [
            record
            for block in blocks
            if block.key == table.key
            for record in _records(block, table, kind is Case, findings)
        ]
        for table in kind.table_types
    }
    if len(tables["buses"]) > MAX_BUSES:
        raise CaseError(f"a case may have {MAX_BUSES:,} buses at most")
    if not settings and "branches" not in keys and len(tables["buses"]) > 1:
        findings.problems.append(Problem("there is no table of lines (From, To, R and X)"))
    base_mva = _stated_base(loose, "mva", findings)
    if not base_mva:
        base_mva = 100.0
        findings.notes.append("Assumed: a base of 100 MVA, since no row says “Base MVA”.")
    if kind is Case:
        base_kv = 0.0 if settings else _stated_base(loose, "kv", findings)
        to_our_tables(tables, base_mva, base_kv, findings)
    about = replace(about, notes=about.notes + tuple(dict.fromkeys(findings.notes)))
    return _build(kind, tables, base_mva, about, findings.problems)


def _stem(sheet: Sheet) -> str:
    return sheet.name.lower().removesuffix(".csv").strip()


def _about(sheets: list[Sheet], name: str) -> tuple[About, dict[str, str]]:
    """What our own export says of itself; no settings for any other file."""
    rows = [cells for sheet in sheets if _stem(sheet) == "about" for _, cells in sheet.rows]
    pairs = [(str(cells[0]).lower(), str(cells[1])) for cells in rows if len(cells) > 1]
    settings = dict(pairs)
    if settings.get("format") != "gridlens-case":
        return About(name), {}
    if settings.get("version", "1") != "1":
        raise CaseError(f"this file has version {settings['version']}; GridLens reads version 1")
    words = {key: settings.get(key, "") for key in ("title", "description", "source", "terms")}
    notes = tuple(value for key, value in pairs if key == "note")
    return About(settings.get("name", name), notes=notes, **words), settings


def _find_tables(
    sheets: list[Sheet], kind: type[AnyCase], findings: Findings
) -> tuple[list[Block], list[tuple[Sheet, Row]]]:
    blocks, loose = [], []
    ours = {table.key: table.columns().keys() for table in kind.table_types}
    for sheet in (sheet for sheet in sheets if sheet.rows):
        key, (number, first) = _stem(sheet), sheet.rows[0]
        if key == "about":
            loose += [(sheet, row) for row in sheet.rows if "base" in str(row[1][0]).lower()]
        elif key in ours and (kind is Feeder or set(texts(first)) == set(ours[key])):
            marks = decimal_marks(sheet)
            blocks.append(Block(sheet, key, number, texts(first), marks, rows=sheet.rows[1:]))
        else:
            found, rest = find_blocks(sheet, findings.notes)
            blocks += found
            loose += [(sheet, row) for row in rest]
            has_data = any(sum(bool(readings(text)) for text in texts(row)) > 1 for _, row in rest)
            if not found and has_data and table_named(sheet.name):
                findings.problems.append(Problem(_NO_HEADINGS, sheet.name))
            elif not found:
                findings.notes.append(f"Left out: {sheet.name} holds no table with known headings.")
    return blocks, loose


def _records(
    block: Block, table: type[Table], is_balanced: bool, findings: Findings
) -> list[Record]:
    rules = {**table.columns(), **(EXTRA_COLUMNS.get(table.key, {}) if is_balanced else {})}
    named = [
        heading.lower() if heading.lower() in rules else parse_heading(heading).field(table.key)
        for heading in block.headings
    ]
    fields = [name if name in rules else None for name in named]
    if table.key == "buses" and "bus" not in fields and "name" in fields:
        fields[fields.index("name")] = "bus"
    if "from_bus" in fields:
        fields = [None if name == "ends" else name for name in fields]
    given = {*fields, *(("from_bus", "to_bus") if "ends" in fields else ())}
    missing = [
        name for name, rule in table.columns().items() if rule.default is None and name not in given
    ]
    place = block.sheet.name, block.header_row
    for heading, name in zip(block.headings, fields, strict=True):
        parsed = parse_heading(heading)
        if name is None and (parsed.unit not in ("", "km") or parsed.words in (("p",), ("q",))):
            cause = f"is not known in a table of {table.key}; rename it or remove it"
            findings.problems.append(Problem(cause, *place, heading))
    records = read_records(block, fields, rules, findings)
    for name in missing if records else ():
        findings.problems.append(Problem(f"the column {rules[name].label} is missing", *place))
        for record in records:
            record.values[name] = None
    return records


def _stated_base(loose: list[tuple[Sheet, Row]], unit: str, findings: Findings) -> float:
    """The base that a title or a row such as "Base MVA, 100" gives, or 0."""
    base = 0.0
    for sheet, (number, cells) in loose:
        text = " ".join(texts(cells)).lower()[:500]
        found = re.search(rf"(?:base[ _(\[]*{unit}|^\W*{unit} base)[)\]\s:=]*{_FIGURE}", text)
        if not found and "base" in text:
            found = re.search(rf"{_FIGURE}[\s-]*{unit}\b", text)
        try:
            if found:
                value = to_number(found[1], set())
                if not 0 < value < 1e15:
                    raise ValueError("a base must be above zero")
                if base and value != base:
                    raise ValueError(f"this base differs from the {base:g} given before")
                base = value
            elif re.match(rf"\W*(base[ _(\[]*{unit}|{unit} base)", text):
                raise ValueError("the base must be a number, in the next cell")
        except ValueError as error:
            findings.problems.append(Problem(str(error), sheet.name, number))
    return base


def _build(
    kind: type[AnyCase], tables: Tables, base_mva: float, about: About, problems: list[Problem]
) -> AnyCase:
    rows = {
        table.key: [
            {name: record.values.get(name) for name in table.columns()}
            for record in tables[table.key]
        ]
        for table in kind.table_types
    }
    try:
        case = kind(base_mva=base_mva, about=about, **rows)
        if not problems:
            return case
    except CaseError as error:
        problems = problems + [found for each in error.problems for found in _traced(each, tables)]
    raise CaseError(
        sorted(dict.fromkeys(problems), key=lambda each: (each.table or "", each.row or 0))
    )


def _traced(problem: Problem, tables: Tables) -> list[Problem]:
    """The problem at the place where it was typed; nothing if that cell is already named."""
    records, column = tables.get(problem.table or ""), problem.column or ""
    if not records:
        return [problem]
    concerned = records if problem.row is None else [records[problem.row - 1]]
    if any(record.values.get(column, "") is None for record in concerned):
        return []
    return [
        replace(concerned[0].problem(problem.cause, column), row=problem.row and concerned[0].row)
    ]
