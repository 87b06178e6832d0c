"""Follow a case file's statements to the matrices that MATLAB would end with."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.formats.limits import check_rows
from engine.formats.matpower.expressions import EvaluationError, Workspace, assign_part, evaluate
from engine.formats.matpower.layout import INDEX_FUNCTIONS, NAMED_CONSTANTS
from engine.formats.matpower.matrices import NUMERIC_FIELDS, Fields
from engine.formats.matpower.statements import Statement, split_statements
from engine.model.columns import quoted
from engine.model.errors import MAX_LISTED_PROBLEMS, CaseError, Problem

_ASSIGNMENT = re.compile(r"([A-Za-z][\w.]*+)\s*+([({][^\n]*?[)}])?\s*+=(?!=)(.*)", re.DOTALL)
_INDEX_NAMES = re.compile(r"\[([\w\s,~]*)\]\s*=\s*(idx_\w+)(?:\(\))?")
_HARMLESS = re.compile(r"(clc|close|format|disp|fprintf|warning)\b[^=]*")
_FRESH_START = re.compile(r"clear\b[^=]*|\w+\s*=\s*(struct(\(\))?|\[\])")
_DECIMAL_COMMA = re.compile(r"\d,\d")
_SPACED_CELLS = re.compile(r"\d\s+[-+]?\d")
_BLOCKS = ("if", "for", "parfor", "while", "switch", "try")


def run_script(text: str) -> Fields:
    script = _Script()
    for statement in split_statements(text, script.strings):
        try:
            script.run(statement)
        except EvaluationError as error:
            number, code = statement[0]
            shown = quoted(re.sub(r"\$\d+", "'…'", code.strip()))
            cause = f"line {number}: the data would be wrong, as {shown} was not applied: {error}"
            script.problems.append(Problem(cause))
        if script.has_ended or script.must_stop:
            break
    if script.blocks and not script.has_ended and not script.problems:
        raise CaseError(f"line {script.blocks[-1].line}: this block has no end")
    if script.problems:
        raise CaseError(script.problems)
    return script.fields()


@dataclass
class _Block:
    line: int
    is_live: bool = False
    # True once no later branch may run.
    is_settled: bool = True


class _Script:
    def __init__(self) -> None:
        self.workspace = Workspace()
        self.strings: list[str] = []
        self.texts: dict[str, list[str]] = {}
        self.row_lines: dict[str, list[int]] = {}
        self.assigned: set[str] = set()
        self.problems: list[Problem] = []
        self.blocks: list[_Block] = []
        self.prefix = "mpc."
        self.has_header = self.has_ended = False

    @property
    def must_stop(self) -> bool:
        return len(self.problems) > MAX_LISTED_PROBLEMS or self.workspace.is_spent

    def fields(self) -> Fields:
        prefix = self.prefix if f"{self.prefix}bus" in self.assigned else ""
        names = {key.removeprefix(prefix): key for key in self.assigned if key.startswith(prefix)}
        values = self.workspace.values
        return Fields(
            numbers={name: values[key] for name, key in names.items() if key in values},
            texts={name: self.texts[key] for name, key in names.items() if key in self.texts},
            names={name.partition(".")[0] for name in names},
            is_struct=bool(prefix),
            row_lines={name: self.row_lines.get(key, []) for name, key in names.items()},
        )

    def run(self, statement: Statement) -> None:
        self.workspace.spend(tokens=5)
        code = "\n".join(text for _, text in statement).strip()
        word = re.split(r"\W", code, maxsplit=1)[0]
        is_live = not self.blocks or self.blocks[-1].is_live
        if word in _BLOCKS:
            self.blocks.append(_Block(statement[0][0]))
            if is_live and word != "if":
                raise EvaluationError(f"{word} is not supported; save the case with savecase")
            if is_live:
                self._branch(code.removeprefix(word))
        elif word in ("else", "elseif") and self.blocks:
            self.blocks[-1].is_live = False
            rest = code.removeprefix(word).strip()
            if not self.blocks[-1].is_settled:
                self._branch(rest if word == "elseif" else "1")
            if word == "else" and rest:
                raise EvaluationError("put what follows else on a line of its own")
        elif code in ("end", "endif", "endfor", "endwhile") and self.blocks:
            self.blocks.pop()
        elif is_live:
            self._run_simple(word, code, statement)

    def _branch(self, condition: str) -> None:
        block = self.blocks[-1]
        block.is_settled = True
        value = evaluate(condition, self.workspace)
        block.is_live = block.is_settled = bool(value.size and value.all())

    def _run_simple(self, word: str, code: str, statement: Statement) -> None:
        values = self.workspace.values
        if word == "function":
            # A second function runs only if it is called, and calls are refused.
            self.has_ended, self.has_header = self.has_header or bool(self.assigned), True
            output = re.match(r"function[\s\[]++(\w+)[\s\]]*+=", code)
            if output and not self.has_ended:
                self.prefix = f"{output[1]}."
        elif code == "return" or (code in ("end", "endfunction") and self.has_header):
            self.has_ended = True
        elif code == "define_constants":
            values |= {name: np.array([[float(k)]]) for name, k in NAMED_CONSTANTS.items()}
        elif (match := _INDEX_NAMES.fullmatch(code)) and match[2] in INDEX_FUNCTIONS:
            pairs = zip(match[1].replace(",", " ").split(), INDEX_FUNCTIONS[match[2]], strict=False)
            values |= {name: np.array([[float(k)]]) for name, k in pairs}
        elif _FRESH_START.fullmatch(code) and not self.assigned:
            return
        elif match := _ASSIGNMENT.fullmatch(code):
            self._assign(match[1], match[2], match[3].strip(), statement)
        elif not _HARMLESS.fullmatch(code):
            raise EvaluationError("it is not an assignment of numbers")

    def _is_data(self, name: str) -> bool:
        return name.removeprefix(self.prefix) in NUMERIC_FIELDS

    def _assign(self, name: str, subscripts: str | None, code: str, statement: Statement) -> None:
        if f"{name}." == self.prefix:
            raise EvaluationError("a case must hold its own matrices, and not load or convert one")
        self.assigned.add(name)
        self.texts.pop(name, None)
        try:
            if subscripts:
                assign_part(name, subscripts, evaluate(code, self.workspace), self.workspace)
            elif re.fullmatch(r"\{?[\s\d$;,]*+\}?", code) and "$" in code:
                self.texts[name] = [self.strings[int(k)] for k in re.findall(r"\$(\d+)", code)]
                raise EvaluationError("it needs numbers, not text")
            elif self._is_data(name) and re.fullmatch(r"\[[^][]*+\]", code):
                self.workspace.values[name] = self._matrix(name, statement)
            else:
                self.workspace.values[name] = evaluate(code, self.workspace)
                self.row_lines[name] = [statement[0][0]] * min(len(self.workspace.values[name]), 1)
        except (EvaluationError, IndexError) as error:
            if self._is_data(name) or self.workspace.is_spent:
                raise EvaluationError(str(error)) from None
            # Any other variable matters only once it is used, which then fails.
            self.workspace.values.pop(name, None)

    def _matrix(self, name: str, statement: Statement) -> Floats:
        rows: list[Sequence[float]] = []
        self.row_lines[name] = lines = []
        for number, text in statement:
            for code in filter(str.strip, text.rpartition("[")[2].partition("]")[0].split(";")):
                try:
                    rows.append(array("d", self._row(code)))  # a quarter of a list's memory
                    lines.append(number)
                except EvaluationError as error:
                    self.problems.append(Problem(f"{name}, line {number}: {error}"))
                if self.must_stop:
                    return np.empty((0, 0))
            check_rows(len(rows), name)
        widths = np.array([len(row) for row in rows], int)
        usual = int(np.bincount(widths, minlength=1).argmax())
        # People leave out the zeros that pad shorter cost rows.
        if name.endswith("gencost") and rows and all(map(_is_whole_cost, rows)):
            self.workspace.spend(cells=len(rows) * widths.max())
            padded = np.zeros((len(rows), widths.max()))
            padded[np.arange(widths.max()) < widths[:, None]] = np.concatenate(rows)
            return padded
        self.problems += [
            Problem(f"{name}, line {lines[k]}: {widths[k]} numbers, where other rows have {usual}")
            for k in np.flatnonzero(widths != usual)
        ]
        return np.array([row for row in rows if len(row) == usual], float, ndmin=2)

    def _row(self, code: str) -> list[float]:
        if "," in code:
            if _DECIMAL_COMMA.search(code) and _SPACED_CELLS.search(code):
                raise EvaluationError("a comma stands inside a number; write 1.5, not 1,5")
            if re.search(r",\s*,", code):
                raise EvaluationError("a cell between two commas is empty")
        try:
            return list(map(float, code.replace(",", " ").split()))
        except ValueError:
            return list(evaluate(f"[{code}]", self.workspace).ravel())


def _is_whole_cost(row: Sequence[float]) -> bool:
    return len(row) >= 4 and len(row) >= 4 + row[3] * (2 if row[0] == 1 else 1)
