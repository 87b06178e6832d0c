"""A bounded evaluator for the MATLAB arithmetic that case files use. It runs no code."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.arrays import Floats, Integers
from engine.model.columns import quoted

MAX_DEPTH = 30
MAX_TOKENS = 500_000
MAX_COMPUTED_CELLS = 50_000_000

_TOKEN = re.compile(
    r"(\s*)((?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?|[A-Za-z][\w.]*(?<!\.)"
    r"|\.[*/^]|[=~<>]=|&&|\|\||\S)"
)
_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "true": 1, "false": 0}
_FUNCTIONS: dict[str, Callable[[Floats], Any]] = {
    **{
        name: getattr(np, name)
        for name in ("sqrt", "sin", "cos", "tan", "exp", "log", "log10", "abs", "isinf")
    },
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    "find": lambda flags: np.flatnonzero(flags.T)[:, None] + 1.0,
}
# Each operator's precedence and meaning.
_OPERATORS: dict[str, tuple[int, Any]] = {
    **dict.fromkeys(("|", "||"), (1, np.logical_or)),
    **dict.fromkeys(("&", "&&"), (2, np.logical_and)),
    "==": (3, np.equal),
    "~=": (3, np.not_equal),
    "<": (3, np.less),
    "<=": (3, np.less_equal),
    ">": (3, np.greater),
    ">=": (3, np.greater_equal),
    ":": (4, None),
    "+": (5, np.add),
    "-": (5, np.subtract),
    **dict.fromkeys(("*", ".*"), (6, np.multiply)),
    **dict.fromkeys(("/", "./"), (6, np.divide)),
    **dict.fromkeys(("^", ".^"), (8, np.power)),
}
_SIGN_PRECEDENCE = 7


class EvaluationError(ValueError):
    """Code that is wrong, or beyond this evaluator."""


@dataclass
class Workspace:
    """A file's variables, all 2-D, and the work that it has asked for."""

    values: dict[str, Floats] = field(default_factory=dict)
    tokens: int = 0
    cells: float = 0

    def spend(self, tokens: int = 0, cells: float = 0) -> None:
        self.tokens += tokens
        self.cells += cells
        if self.is_spent:
            raise EvaluationError("the file holds too much arithmetic; save it as plain numbers")

    @property
    def is_spent(self) -> bool:
        return not (self.tokens <= MAX_TOKENS and self.cells <= MAX_COMPUTED_CELLS)


def evaluate(code: str, workspace: Workspace) -> Floats:
    parser = _Parser(code, workspace)
    with np.errstate(all="ignore"):
        value = parser.expression()
    parser.expect("")
    return value


def assign_part(name: str, subscripts: str, value: Floats, workspace: Workspace) -> None:
    """Apply `name(rows, columns) = value`."""
    parser = _Parser(subscripts, workspace)
    matrix = parser.variable(name).astype(float)
    with np.errstate(all="ignore"):
        rows, columns = parser.subscripts(matrix)
    parser.expect("")
    shape = (len(rows), len(columns))
    is_vector = 1 in shape and 1 in value.shape and value.size == shape[0] * shape[1]
    if value.size != 1 and value.shape != shape and not is_vector:
        raise EvaluationError("the two sides differ in size")
    matrix[np.ix_(rows, columns)] = value.reshape(shape) if is_vector else value
    workspace.spend(cells=matrix.size)
    workspace.values[name] = matrix


class _Parser:
    def __init__(self, code: str, workspace: Workspace) -> None:
        self.workspace = workspace
        self.tokens: list[tuple[bool, str]] = []
        for match in _TOKEN.finditer(code.strip()):
            workspace.spend(tokens=1)
            self.tokens.append((bool(match[1]), match[2]))
        self.tokens += [(False, "")] * 2
        self.position = self.depth = 0
        self.end_index: int | None = None

    @property
    def next(self) -> str:
        return self.tokens[self.position][1]

    def take(self) -> str:
        token = self.next
        self.position += bool(token)
        return token

    def expect(self, token: str) -> None:
        if self.next != token:
            raise _unexpected(self.next)
        self.take()

    def expression(self, above: int = 0, in_list: bool = False) -> Floats:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise EvaluationError("the expression is nested too deeply")
        value = self._operand(above, in_list)
        while self.next in _OPERATORS and _OPERATORS[self.next][0] > above:
            space_before, space_after = (self.tokens[self.position + k][0] for k in (0, 1))
            # [1 -2] holds two cells, and [1 - 2] one.
            if in_list and self.next in "+-" and space_before and not space_after:
                break
            operator = self.take()
            value = self._apply(operator, value, self.expression(_OPERATORS[operator][0], in_list))
        self.depth -= 1
        return value

    def variable(self, name: str) -> Floats:
        if name not in self.workspace.values:
            raise EvaluationError(f"{quoted(name)} is not a known number, variable or function")
        return self.workspace.values[name]

    def subscripts(self, matrix: Floats) -> tuple[Integers, Integers]:
        self.expect("(")
        rows = self._subscript(matrix.shape[0], ",")
        columns = self._subscript(matrix.shape[1], ")")
        self.workspace.spend(cells=len(rows) * len(columns))
        return rows, columns

    def _subscript(self, size: int, closing: str) -> Integers:
        if self.next == ":":
            self.take()
            index = np.arange(1.0, size + 1)
        else:
            outer, self.end_index = self.end_index, size
            index = self.expression().T.ravel()
            self.end_index = outer
        self.expect(closing)
        self.workspace.spend(cells=index.size)
        if index.dtype == bool:
            index = np.flatnonzero(index) + 1.0
        if not ((index >= 1) & (index <= size) & (index == np.round(index))).all():
            raise EvaluationError(f"an index is not a whole number from 1 to {size}")
        return index.astype(np.int64) - 1

    def _operand(self, above: int, in_list: bool) -> Floats:
        token = self.take()
        if token in ("-", "+", "~"):
            value = self.expression(max(above, _SIGN_PRECEDENCE), in_list)
            self.workspace.spend(cells=value.size)
            return value == 0 if token == "~" else value * float(f"{token}1")
        if token == "(":
            value = self.expression()
            self.expect(")")
            return value
        if token == "[":
            return self._list()
        if re.match(r"\.?\d", token):
            return np.array([[float(token.lower().replace("d", "e"))]])
        if token == "end" and self.end_index is not None:
            return np.array([[float(self.end_index)]])
        if not token[:1].isalpha():
            raise _unexpected(token)
        return self._named(token, in_list)

    def _named(self, name: str, in_list: bool) -> Floats:
        is_call = self.next == "(" and not (in_list and self.tokens[self.position][0])
        if name not in self.workspace.values:
            if name in _CONSTANTS:
                return np.array([[_CONSTANTS[name]]], bool if name in ("true", "false") else float)
            if name in _FUNCTIONS and is_call:
                argument = self._operand(0, False).astype(float)
                self.workspace.spend(cells=argument.size)
                return np.asarray(_FUNCTIONS[name](argument))
        value = self.variable(name)
        return value[np.ix_(*self.subscripts(value))] if is_call else value

    def _list(self) -> Floats:
        rows: list[list[Floats]] = [[]]
        while self.next != "]":
            cell = self.expression(in_list=True)
            self.workspace.spend(cells=cell.size)
            rows[-1] += [cell] if cell.size else []
            if self.next in (",", ";"):
                rows += [[]] if self.take() == ";" else []
            elif self.next != "]" and not self.tokens[self.position][0]:
                raise _unexpected(self.next)
        self.take()
        try:
            return np.block([row for row in rows if row]) if any(rows) else np.empty((0, 0))
        except ValueError:
            raise EvaluationError("the parts in brackets differ in size") from None

    def _apply(self, operator: str, left: Floats, right: Floats) -> Floats:
        left, right = left.astype(float), right.astype(float)
        if operator == ":":
            if left.size != 1 or right.size != 1 or self.next == ":":
                raise EvaluationError("only ranges such as 1:5 are supported")
            count = np.maximum(np.floor(right.item() - left.item()) + 1, 0)
            self.workspace.spend(cells=count)
            return left + np.arange(count)
        is_algebra = {
            "*": left.size != 1 and right.size != 1,
            "/": right.size != 1,
            "^": left.size != 1 or right.size != 1,
        }
        if is_algebra.get(operator):
            raise EvaluationError(f"matrix algebra is not supported; did you mean .{operator}?")
        try:
            shape = np.broadcast_shapes(left.shape, right.shape)
        except ValueError:
            raise EvaluationError(f"the two sides of {operator} differ in size") from None
        self.workspace.spend(cells=shape[0] * shape[1])
        return np.asarray(_OPERATORS[operator][1](left, right))


def _unexpected(token: str) -> EvaluationError:
    what = {"": "the end of the expression", "$": "text"}.get(token, quoted(token))
    return EvaluationError(f"{what} is not expected here")
