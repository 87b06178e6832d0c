"""A table's rows in the engine's columns and units, each remembering where it was typed."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.formats.tabular.blocks import Block
from engine.formats.tabular.headings import parse_heading
from engine.formats.tabular.numerals import to_number
from engine.formats.tabular.sheets import UnsavedFormula
from engine.model.columns import Column, quoted
from engine.model.errors import Problem

_POWER = {"mw": 1.0, "kw": 1e-3, "w": 1e-6, "gw": 1e3}
_REACTIVE = {"mvar": 1.0, "kvar": 1e-3, "var": 1e-6}
# By the engine's unit: the factor from each unit that needs no base.
_FACTORS = {
    "MW": _POWER,
    "MVAr": _REACTIVE,
    "MVA": {"mva": 1.0, "kva": 1e-3},
    "pu": {"pu": 1.0, "percent": 0.01},
    "°": {"deg": 1.0, "rad": 180 / math.pi},
    "kV": {"kv": 1.0},
    "km": {"km": 1.0},
}
_OHMS = ("ohm", "ohm/km")
_SIEMENS = ("siemens", "ms", "us", "siemens/km", "us/km", "mvar")
# Units that are converted later, once the bases are known.
_NEEDS_BASE = {
    "r_pu": _OHMS,
    "x_pu": _OHMS,
    "b_pu": _SIEMENS,
    "half_b_pu": _SIEMENS,
    "vm_pu": ("kv",),
}
_DASHES = ("-", "–", "—", "--", "---")


@dataclass
class Record:
    """`units` holds the unit of each value that is not yet in the engine's."""

    sheet: str
    row: int
    headings: Mapping[str, str]
    units: Mapping[str, str]
    values: dict[str, Any]

    def problem(self, cause: str, column: str | None) -> Problem:
        return Problem(cause, self.sheet, self.row, self.headings.get(column or "", column))


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Power columns that state no unit, and were read as MW and MVAr.
    unitless: list[Problem] = field(default_factory=list)


def read_records(
    block: Block, fields: list[str | None], rules: Mapping[str, Column], findings: Findings
) -> list[Record]:
    """`fields` names each heading's column. A cell that cannot be read is None."""
    places = _place_columns(block, fields, findings)
    headings = {name: block.headings[at] for name, at in places.items()}
    units, factors = {}, {}
    for name, heading in headings.items():
        if rules[name].kind == "number" and heading != name:
            factors[name], unit = _scale(block, name, heading, rules[name], findings)
            if unit:
                units[name] = unit
    records = []
    for number, cells in block.rows:
        record = Record(block.sheet.name, number, headings, units, {})
        if len(cells) > len(block.headings) and block.sheet.delimiter:
            cause = "has more cells than there are headings; is a decimal comma splitting a number?"
            findings.problems.append(record.problem(cause, None))
        for name, at in places.items():
            if at < len(cells) and cells[at] is not None:
                try:
                    value = _cell(cells[at], rules[name], factors.get(name, 1.0), block.marks)
                    if value is not None:
                        record.values[name] = value
                except ValueError as error:
                    findings.problems.append(record.problem(str(error), name))
                    record.values[name] = None
        records.append(record)
    return records


def _place_columns(block: Block, fields: list[str | None], findings: Findings) -> dict[str, int]:
    places: dict[str, int] = {}
    filled = {at for _, cells in block.rows for at, cell in enumerate(cells) if cell is not None}
    for at, name in enumerate(fields):
        if name in places:
            cause = f"means the same as column {quoted(block.headings[places[name]])}; keep one"
            findings.problems.append(
                Problem(cause, block.sheet.name, block.header_row, block.headings[at])
            )
        elif name:
            places[name] = at
    for at in sorted(filled - {at for at, name in enumerate(fields) if name}):
        heading = block.headings[at] if at < len(fields) else ""
        which = quoted(heading) if heading else f"{at + 1} (no heading)"
        findings.notes.append(
            f"Left out: column {which} of {block.sheet.name}, which is not known."
        )
    return places


def _scale(
    block: Block, name: str, heading: str, rule: Column, findings: Findings
) -> tuple[float, str]:
    """The factor to the engine's unit, or else the unit that still needs a base."""
    factors = _FACTORS.get(rule.unit, {})
    is_power = rule.unit in ("MW", "MVAr", "MVA")
    later = ("pu",) if is_power else _NEEDS_BASE.get(name, ())
    place = block.sheet.name, block.header_row, heading
    unit = parse_heading(heading).unit
    if not unit and (is_power or (later and name != "vm_pu")):
        stated = re.findall(r"(?i)\b(?:in|and) (per.unit|p\.u|\w+)", block.title)
        fitting = {parse_heading(word).unit for word in stated} & {*factors, *later}
        unit = fitting.pop() if len(fitting) == 1 else ""
        if unit:
            findings.notes.append(f"Assumed: {quoted(heading)} is in {unit}, as its title says.")
        elif rule.unit in ("MW", "MVAr"):
            cause = f"the unit is not stated; add ({rule.unit}), (k{rule.unit[1:]}) or (pu)"
            findings.unitless.append(Problem(cause, *place))
        if not unit and block.rows:
            findings.notes.append(f"Assumed: {quoted(heading)} of {place[0]} is in {rule.unit}.")
    if unit in later:
        return 1.0, unit
    if unit and unit not in factors:
        cause = f"cannot be read in {unit}; use {' or '.join([*factors, *later])}"
        findings.problems.append(Problem(cause, *place))
    return factors.get(unit, 1.0), ""


def _cell(cell: Any, rule: Column, factor: float, marks: set[str]) -> Any:
    if isinstance(cell, UnsavedFormula):
        raise ValueError("this formula has no saved value; open the workbook and save it again")
    if rule.kind == "number":
        if cell in _DASHES:
            return None
        if isinstance(cell, str) and cell.endswith("%") and rule.unit in ("pu", "%"):
            return to_number(cell[:-1].strip(), marks) / (100 if rule.unit == "pu" else 1)
        return to_number(cell, marks) * factor
    if rule.kind == "flag":
        word = str(cell).lower().removesuffix(" service").removesuffix(" of")
        cell = {"in": True, "y": True, "out": False, "n": False}.get(word, cell)
    return rule.parse_cell(cell)
