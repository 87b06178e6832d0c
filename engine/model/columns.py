"""What a column may hold, and how raw values become a checked, read-only array."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from engine.arrays import Array, Floats

Kind = Literal["bus", "number", "flag", "text", "choice", "numbers"]
Faults = list[tuple[int, str]]

# Far above any real quantity, and low enough that products of two cannot overflow.
LARGEST_NUMBER = 1e15
# A bus number has at most 18 digits. A longer one is a name.
_BUS_NUMBER_END = 10**18
_FLAG_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "closed", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "off", "open", "0", "0.0"), False),
}


@dataclass(frozen=True)
class Column:
    """A column's type and limits. A default of None makes the column required."""

    kind: Kind
    label: str
    unit: str = ""
    default: Any = None
    at_least: float = -math.inf
    at_most: float = math.inf
    positive: bool = False
    choices: tuple[str, ...] = ()

    @property
    def may_be_unlimited(self) -> bool:
        return isinstance(self.default, float) and math.isinf(self.default)

    def parse(self, values: Any) -> tuple[Array, Faults]:
        """The values as a read-only array, and the position and cause of each bad one."""
        faults: Faults = []
        array = self._parse_whole(values)
        if array is None:
            array = self._parse_each(values, faults)
        if self.kind == "number":
            faults += self._range_faults(array)
        array.flags.writeable = False
        return array, faults

    def parse_cell(self, value: Any) -> Any:
        """One value in this column's type; raises ValueError with the cause."""
        if is_blank(value):
            if self.default is None:
                raise ValueError("a value is needed")
            return self.default
        if self.kind == "choice":
            word = str(value).strip().lower()
            if word not in self.choices:
                raise ValueError(f"{quoted(value)} is not one of {', '.join(self.choices)}")
            return word
        return _CELL_PARSERS[self.kind](value)

    def _parse_whole(self, values: Any) -> Array | None:
        """The array, where the values' type shows that none needs a look of its own."""
        if self.kind not in _READY:
            return None
        cell_types, dtype_kinds, dtype = _READY[self.kind]
        if isinstance(values, list) and set(map(type, values)) <= cell_types:
            values = np.array(values)
        if not (isinstance(values, np.ndarray) and values.dtype.kind in dtype_kinds):
            return None
        if (
            self.kind == "bus"
            and ((values >= _BUS_NUMBER_END) | (values <= -_BUS_NUMBER_END)).any()
        ):
            return None
        return values.astype(dtype)

    def _parse_each(self, values: Any, faults: Faults) -> Array:
        array = np.empty(len(values), dtype=_DTYPES[self.kind])
        for position, value in enumerate(values):
            try:
                array[position] = self.parse_cell(value)
            except ValueError as error:
                faults.append((position, str(error)))
                array[position] = 1 if self.default is None else self.default
        if self.kind != "bus":
            return array
        if all(isinstance(label, int) for label in array):
            return array.astype(np.int64)
        return np.array([str(label) for label in array], dtype=object)

    def _range_faults(self, numbers: Floats) -> Faults:
        unlimited = numbers == self.default if self.may_be_unlimited else False
        rules = [
            (~(np.abs(numbers) < LARGEST_NUMBER) & ~np.bool_(unlimited), "is not a usable number"),
            (numbers < self.at_least, f"is below {self.at_least:g}"),
            (numbers > self.at_most, f"is above {self.at_most:g}"),
            ((numbers <= 0) & self.positive, "must be above zero"),
        ]
        return [
            (int(position), f"{numbers[position]:g} {cause}")
            for broken, cause in rules
            for position in np.flatnonzero(broken)
        ]


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def quoted(value: Any) -> str:
    text = str(value)
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def _number(value: Any) -> float:
    try:
        # float() would also take True, and 1_000.
        if isinstance(value, bool) or (isinstance(value, str) and "_" in value):
            raise ValueError
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{quoted(value)} is not a number") from None


def _bus_label(value: Any) -> int | str:
    text = str(value).strip()
    if re.fullmatch(r"(0|-?[1-9][0-9]{0,17})(\.0+)?", text):
        return int(text.partition(".")[0])
    if not isinstance(value, str | int):
        raise ValueError(f"{quoted(value)} is not a bus number or name")
    return text


def _flag(value: Any) -> bool:
    try:
        return _FLAG_WORDS[str(value).strip().lower()]
    except KeyError:
        raise ValueError(f"{quoted(value)} is neither on nor off") from None


def _numbers(value: Any) -> tuple[float, ...]:
    if isinstance(value, str):
        value = re.split(r"[\s;]+|,\s+", value.strip())
    parts = value if isinstance(value, list | tuple | np.ndarray) else [value]
    numbers = tuple(_number(part) for part in parts)
    if not all(abs(number) < LARGEST_NUMBER for number in numbers):
        raise ValueError("every term must be a finite number")
    return numbers


_CELL_PARSERS: dict[str, Any] = {
    "bus": _bus_label,
    "number": _number,
    "flag": _flag,
    "text": lambda value: str(value).strip(),
    "numbers": _numbers,
}
_DTYPES: dict[str, Any] = {
    "number": np.float64,
    "flag": np.bool_,
    **dict.fromkeys(("bus", "text", "choice", "numbers"), object),
}
# The Python types and NumPy dtype kinds that convert whole, and what they convert to.
_READY: dict[str, tuple[set[type], str, type]] = {
    "number": ({float, int}, "fiu", np.float64),
    "flag": ({bool}, "b", np.bool_),
    "bus": ({int}, "iu", np.int64),
}
