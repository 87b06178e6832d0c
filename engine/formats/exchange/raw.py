"""Check a PSS/E RAW file by its own lines, and put it in the form that powerio reads whole."""

import re
from collections.abc import Iterator

from engine.model.errors import CaseError, Problem

_REVISIONS = ("32", "33", "34", "35")
_SECTIONS = (
    "SYSTEM-WIDE,BUS,LOAD,FIXED SHUNT,GENERATOR,BRANCH,SYSTEM SWITCHING DEVICE,TRANSFORMER,AREA,"
    "TWO-TERMINAL DC,VOLTAGE SOURCE CONVERTER,IMPEDANCE CORRECTION,MULTI-TERMINAL DC,"
    "MULTI-SECTION LINE,ZONE,INTER-AREA TRANSFER,OWNER,FACTS CONTROL DEVICE,SWITCHED SHUNT,"
    "GNE DEVICE,INDUCTION MACHINE,SUBSTATION"
)
_SINCE_34 = ("SYSTEM-WIDE", "SYSTEM SWITCHING DEVICE", "SUBSTATION")
# Which fields of a record's first line name buses.
_BUS_FIELDS = {
    "LOAD": slice(1),
    "FIXED SHUNT": slice(1),
    "GENERATOR": slice(1),
    "BRANCH": slice(2),
    "SYSTEM SWITCHING DEVICE": slice(2),
    "TRANSFORMER": slice(3),
    "FACTS CONTROL DEVICE": slice(1, 3),
    "SWITCHED SHUNT": slice(1),
}
_DC_LINKS = ("TWO-TERMINAL DC", "VOLTAGE SOURCE CONVERTER")
_FIELD = re.compile(r"""'[^']*'|"[^"]*"|/|,|[^\s,/'"]+""")
_END = re.compile(r"\s*0\s*(/.*)?$")
_HEADER = re.compile(r"\s*[01](\s*,\s*|\s+)\d+(\.\d*)?([eE][+-]?\d+)?\s*($|[,/\s])")


def is_raw(head: str) -> bool:
    """A header, two titles, then a bus with a quoted name or the end of a section."""
    lines = [line for line in head.splitlines() if not line.startswith("@!")]
    if not lines or not _HEADER.match(lines[0]):
        return False
    return any(_END.match(line) or re.match(r"\s*\d+[\s,]+['\"]", line) for line in lines[3:])


def prepare(text: str) -> str:
    """The same lines, with every section named: powerio finds sections by these comments."""
    lines = re.split(r"\r\n|\r|\n", text)
    numbers = [number for number, line in enumerate(lines) if not line.startswith("@!")]
    revision = _revision(lines[numbers[0]])
    order = [name for name in _SECTIONS.split(",") if revision >= 34 or name not in _SINCE_34]
    body = [number for number in numbers[3:] if lines[number].strip()]
    if revision >= 34 and body and re.match(r"\s*[1-9]", lines[body[0]]):
        order.remove("SYSTEM-WIDE")
    sections = _split_sections(lines, body, order)
    problems = list(_unknown_buses(lines, sections))
    if problems:
        raise CaseError(problems)
    for number in sections["BRANCH"]:
        # A minus sign on the second bus only marks the metered end.
        lines[number] = re.sub(r"^(\s*\d+[\s,]+)-", r"\1", lines[number])
    return "\n".join(lines)


def _revision(header: str) -> int:
    stated = "".join(_fields(header)[2:3]).split(".")[0]
    if stated not in _REVISIONS:
        found = f"is PSS/E RAW revision {stated}" if stated else "states no PSS/E RAW revision"
        raise CaseError(f"this file {found}; GridLens reads revisions 32, 33, 34 and 35")
    return int(stated)


def _split_sections(lines: list[str], body: list[int], order: list[str]) -> dict[str, list[int]]:
    """The line numbers of each section. Rewrites the line that ends it."""
    sections: dict[str, list[int]] = {name: [] for name in _SECTIONS.split(",")}
    position = 0
    for number in body:
        line = lines[number]
        if line.strip().upper() == "Q" or (position == len(order) - 1 and "SUBSTATION" in order):
            return sections
        if not _END.match(line):
            sections[order[position]].append(number)
            continue
        if position == len(order) - 1:
            return sections
        named = [name for name in order[position + 1 :] if f"BEGIN {name} DATA" in line.upper()]
        ended, position = order[position], order.index(named[0]) if named else position + 1
        lines[number] = f"0 / END OF {ended} DATA, BEGIN {order[position]} DATA"
    if position <= order.index("TRANSFORMER"):
        raise CaseError(f"the file is cut short: it ends in the {order[position].lower()} data")
    return sections


def _unknown_buses(lines: list[str], sections: dict[str, list[int]]) -> Iterator[Problem]:
    known = {_bus(field) for number in sections["BUS"] for field in _fields(lines[number])[:1]}
    for section, numbers in sections.items():
        for number, buses in _bus_references(lines, section, numbers):
            for bus in sorted({_bus(field) for field in buses} - known - {""}):
                place = f"{section.lower().replace(' dc', ' DC')} data, line {number + 1}"
                yield Problem(f"{place}: there is no bus {bus[:20]}")


def _bus_references(
    lines: list[str], section: str, numbers: list[int]
) -> Iterator[tuple[int, list[str]]]:
    if section in _DC_LINKS:
        converters = (number for place, number in enumerate(numbers) if place % 3)
        yield from ((number, _fields(lines[number])[:1]) for number in converters)
    position = 0
    while section in _BUS_FIELDS and position < len(numbers):
        buses = _fields(lines[numbers[position]])[_BUS_FIELDS[section]]
        yield numbers[position], buses
        has_third_winding = any(_bus(field) for field in buses[2:])
        position += 4 + has_third_winding if section == "TRANSFORMER" else 1


def _bus(field: str) -> str:
    """A bus number without its sign; empty for none."""
    return field.lstrip("+-0")


def _fields(line: str) -> list[str]:
    """Fields are parted by blanks or a comma; two commas leave one empty."""
    fields, previous = [], ","
    for token in _FIELD.findall(line):
        if token == "/":
            break
        if token != "," or previous == ",":
            fields.append("" if token == "," else token)
        previous = token
    return fields
