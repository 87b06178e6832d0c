"""Split MATLAB text into statements, without comments and with strings set aside."""

import re
from collections.abc import Iterator

from engine.model.errors import CaseError

# The file's line number and the code on it, for each line of a statement.
Statement = list[tuple[int, str]]

_MARK = re.compile(
    r"""(?<![\w)\]}.'])'(?:[^']|'')*+'|"(?:[^"]|"")*+"|[%#].*|\.\.\..*|[][(){};,$]"""
)
_MORE_THAN_CELLS = re.compile(r"""[][(){}'"%#$]""")
_TYPOGRAPHY = {0x2212: "-", 0x200B: "", 0xFEFF: "", 0x1A: ""}


def split_statements(text: str, strings: list[str]) -> Iterator[Statement]:
    """Each string is appended to `strings`, and stands in the code as `$` and its position."""
    statement: Statement = []
    parts: list[str] = []
    depth = first_line = 0
    for number, line in _lines(text):
        if depth and not parts and "..." not in line and not _MORE_THAN_CELLS.search(line):
            statement.append((number, line))
            continue
        first_line = first_line if parts else number
        position, continues = 0, False
        for match in _MARK.finditer(line):
            parts.append(line[position : match.start()])
            mark, position = match[0], match.end()
            if mark[0] in "'\"":
                parts.append(f"${len(strings)}")
                strings.append(mark[1:-1].replace(mark[0] * 2, mark[0]))
            elif mark[0] in "%#.":
                continues = mark[0] == "."
            elif mark in ";," and not depth:
                yield from _unless_blank([*statement, (first_line, "".join(parts))])
                statement, parts, first_line = [], [], number
            else:
                depth += (mark in "[({") - (mark in "])}")
                if depth < 0:
                    raise _unmatched(number, f"{mark} closes nothing")
                parts.append(mark.replace("$", "?"))
        parts.append(line[position:] + " ")
        if not continues:
            statement.append((first_line, "".join(parts)))
            parts = []
            if not depth:
                yield from _unless_blank(statement)
                statement = []
    statement.append((first_line, "".join(parts)))
    if depth:
        number, code = statement[0]
        raise _unmatched(number, f"the bracket of {code.strip()[:30]} is never closed")
    yield from _unless_blank(statement)


def _unmatched(number: int, cause: str) -> CaseError:
    return CaseError(f"line {number}: {cause}; is the file cut short, or a bracket missing?")


def _unless_blank(statement: Statement) -> list[Statement]:
    return [statement] if statement[0][1].strip() else []


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines outside block comments."""
    open_comments = 0
    lines = re.split(r"\r{0,2}\n|\r", text) if "\r" in text else text.split("\n")
    for number, line in enumerate(lines, 1):
        line = (line if line.isascii() else line.translate(_TYPOGRAPHY)).strip().rstrip("\x1a")
        if line == "%{":
            open_comments += 1
        elif open_comments:
            open_comments -= line == "%}"
        elif line:
            yield number, line
