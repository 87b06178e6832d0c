"""Find the tables in a sheet: their headings, their rows, and the words around them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from engine.formats.tabular.headings import load_series, parse_heading, table_named
from engine.formats.tabular.numerals import decimal_marks, readings
from engine.formats.tabular.sheets import Row, Sheet
from engine.model.case import Case


@dataclass
class Block:
    """One table. `title` is the text above its headings."""

    sheet: Sheet
    key: str
    header_row: int
    headings: list[str]
    marks: set[str]
    title: str = ""
    rows: list[Row] = field(default_factory=list)


def texts(cells: Iterable[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]


def find_blocks(sheet: Sheet, notes: list[str]) -> tuple[list[Block], list[Row]]:
    """The sheet's tables, and the rows that belong to none."""
    blocks: list[Block] = []
    loose: list[Row] = []
    above: list[Row] = []
    marks = decimal_marks(sheet)
    for number, cells in sheet.rows:
        if _is_header(cells):
            headings = _under_groups(texts(cells), above[-1][1] if above else [])
            title = " ".join(" ".join(texts(row)) for _, row in above)
            key = _table_of(headings, sheet.name, title)
            blocks.append(Block(sheet, key, number, headings, marks, title))
            above = []
        elif blocks and not blocks[-1].rows and _is_units(cells):
            pairs = zip_longest(blocks[-1].headings, texts(cells), fillvalue="")
            blocks[-1].headings = [f"{heading} {unit}".strip() for heading, unit in pairs]
        elif not blocks or _is_remark(cells):
            above.append((number, cells))
            loose.append((number, cells))
            if blocks:
                notes.append(f"Left out: {sheet.name}, row {number}, which is a remark or a total.")
        else:
            blocks[-1].rows.append((number, cells))
    return blocks, loose


def _is_header(cells: list[Any]) -> bool:
    words = [cell for cell in cells if cell is not None]
    if len(words) < 2 or not all(isinstance(word, str) and not readings(word) for word in words):
        return False
    headings = [parse_heading(word) for word in words]
    branch_fields = {heading.field("branches") for heading in headings}
    if {"from_bus", "to_bus"} <= branch_fields or branch_fields & {"x_pu", "r_pu"}:
        return len(branch_fields - {None}) > 1
    tables = ("buses", "loads", "generators", "shunts")
    fields = {heading.field(table) for heading in headings for table in tables} - {None}
    # A row such as "Bus 1, load" holds a bus type, not headings.
    return "bus" in fields and (len(fields) > 1 or any(map(load_series, words)))


def _is_units(cells: list[Any]) -> bool:
    headings = [parse_heading(text) for text in texts(cells)]
    return not any(each.words for each in headings)


def _is_remark(cells: list[Any]) -> bool:
    first, *others = texts(cell for cell in cells if cell is not None)
    if re.fullmatch(r"(?is)#.*|```.*|(grand )?totals?:?|sum|s?_?base[ _(]*(mva|kv)\)?:?", first):
        return True
    return not others and not readings(first) and (" " in first or bool(table_named(first)))


def _under_groups(headings: list[str], above: list[Any]) -> list[str]:
    """Repeated headings take the word that spans them, as "Load" does over "MW" and "MVAr"."""
    if sum(cell is not None for cell in above) < 2:
        return headings
    group, joined = "", []
    for heading, word in zip(headings, texts(above) + [""] * len(headings), strict=False):
        group = word or group
        joined.append(f"{group} {heading}" if heading and headings.count(heading) > 1 else heading)
    return joined


def _table_of(headings: list[str], sheet_name: str, title: str) -> str:
    parsed = [parse_heading(heading) for heading in headings]
    fields = {kind.key: {each.field(kind.key) for each in parsed} for kind in Case.table_types}
    named = table_named(sheet_name) or table_named(title)
    if fields["branches"] & {"x_pu", "r_pu", "to_bus"}:
        return "branches"
    has_load = bool(fields["buses"] & {"load_p_mw", "load_q_mvar"})
    has_generation = bool(fields["buses"] & {"p_mw", "q_min_mvar", "q_max_mvar", "p_max_mw"})
    has_voltage = bool(fields["buses"] & {"vm_pu", "base_kv", "va_deg"})
    if named == "generators" and not has_load and fields["generators"] & {"p_mw", "vm_pu"}:
        return named
    if "type" in fields["buses"] and (named != "loads" or has_voltage):
        return "buses"
    if has_load:
        return "buses" if has_voltage or has_generation else "loads"
    if named == "shunts":
        return named
    if has_generation or (has_voltage and "p_mw" in fields["generators"]):
        return "generators"
    if not has_voltage and fields["buses"] & {"b_mvar", "g_mw"}:
        return "shunts"
    return "loads" if any(map(load_series, headings)) else "buses"
