"""The text of a property, as a number, an array, a bus or a unit. Faults are ValueErrors."""

import math
import operator
import re
from collections.abc import Callable

import numpy as np

from engine.arrays import Floats
from engine.formats.opendss.vocabulary import KM_PER_UNIT
from engine.model.columns import LARGEST_NUMBER, quoted
from engine.model.feeder_elements import PHASES

_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "sqr": lambda value: value * value,
    "inv": lambda value: 1 / value,
}
_UNIT_WORDS = {"mile": "mi", "miles": "mi", "meter": "m", "meters": "m", "feet": "ft"}


def words(text: str) -> list[str]:
    return re.findall(r"[^\s,|\"']+", text)


def number(text: str) -> float:
    """A plain number, or reverse Polish arithmetic such as "8 1000 /"."""
    stack: list[float] = []
    try:
        for word in words(text):
            if word in _BINARY:
                stack.append(_BINARY[word](stack.pop(-2), stack.pop()))
            elif word in _UNARY:
                stack.append(_UNARY[word](stack.pop()))
            else:
                stack.append(math.pi if word == "pi" else float(word))
    except (ValueError, IndexError, ArithmeticError):
        stack = []
    if len(stack) != 1 or not abs(stack[0]) < LARGEST_NUMBER:
        raise ValueError(f"{quoted(text)} is not a number")
    return stack[0]


def numbers(text: str) -> list[float]:
    return [number(word) for word in words(text)]


def count(text: str, most: int, noun: str) -> int:
    value = number(text)
    if value not in range(1, most + 1):
        raise ValueError(f"{noun}={text} is not modelled: it must be from 1 to {most}")
    return int(value)


def is_yes(text: str) -> bool:
    if not text.startswith(("y", "t", "n", "f")):
        raise ValueError(f"{quoted(text)} is neither yes nor no")
    return text[0] in "yt"


def is_delta(text: str) -> bool:
    if not text.startswith(("d", "ll", "w", "y", "ln")):
        raise ValueError(f"{quoted(text)} is neither wye nor delta")
    return text.startswith(("d", "ll"))


def unit_km(text: str) -> float | None:
    unit = _UNIT_WORDS.get(text, text)
    if unit != "none" and unit not in KM_PER_UNIT:
        raise ValueError(f"{quoted(text)} is not a unit of length ({', '.join(KM_PER_UNIT)})")
    return KM_PER_UNIT.get(unit)


def matrix(text: str, size: int) -> Floats:
    """A symmetric matrix, from its lower triangle or from all of it."""
    values, lower = numbers(text), np.zeros((size, size))
    if len(values) == size * size:
        lower = np.tril(np.reshape(values, (size, size)))
    elif len(values) == size * (size + 1) // 2:
        lower[np.tril_indices(size)] = values
    else:
        raise ValueError(f"{quoted(text)} is not a matrix for {size} conductors")
    return lower + np.tril(lower, -1).T


def terminal(text: str, phase_count: int) -> tuple[str, list[int]]:
    """A bus, and a node for each phase and then for the neutral. Node 0 is the ground."""
    bus, *given = text.split(".")
    if not bus:
        raise ValueError("a bus is needed")
    if not all(node.isdecimal() for node in given):
        raise ValueError(f"{quoted(text)} is not a bus with numbered nodes")
    nodes = [*map(int, given), *[*range(1, phase_count + 1), 0][len(given) :]]
    return bus, nodes[: phase_count + 1]


def letters(nodes: list[int]) -> str:
    if not nodes or not set(nodes) <= {1, 2, 3} or len(set(nodes)) < len(nodes):
        listed = ".".join(map(str, nodes)) or "0"
        raise ValueError(f"a connection to nodes {listed} is not modelled: phases are 1, 2 and 3")
    return "".join(PHASES[node - 1] for node in nodes)
