"""An immutable table of typed columns, the building block of every case."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags
from engine.model.columns import Column, Kind, quoted
from engine.model.errors import Problem


def column(kind: Kind, label: str, unit: str = "", **rules: Any) -> Any:
    """Declare a field of a Table."""
    return dataclasses.field(metadata={"column": Column(kind, label, unit, **rules)})


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Subclasses declare their columns; each is a read-only array, in the input's order."""

    key: ClassVar[str]
    noun: ClassVar[str]

    @classmethod
    @cache
    def columns(cls) -> Mapping[str, Column]:
        return {field.name: field.metadata["column"] for field in dataclasses.fields(cls)}

    @classmethod
    def parse(cls, data: Any, problems: list[Problem]) -> Self:
        """Read a DataFrame, a mapping of columns or a list of rows, adding to `problems`."""
        if isinstance(data, cls):
            return data
        given = _as_columns(data)
        if given is None:
            problems.append(Problem("must be rows, or columns of one length", cls.key))
            given = {}
        count = len(next(iter(given.values()), ()))
        for unknown in sorted(map(str, given.keys() - cls.columns().keys())):
            cause = f"{quoted(unknown)} is not one of its columns ({', '.join(cls.columns())})"
            problems.append(Problem(cause, cls.key))
        arrays = {}
        for name, rules in cls.columns().items():
            if name in given:
                arrays[name] = cls._parse_column(name, given[name], problems)
                continue
            if rules.default is None and count:
                problems.append(Problem("this column is missing", cls.key, None, name))
            arrays[name] = rules.parse([None])[0].repeat(count)
            arrays[name].flags.writeable = False
        return cls(**arrays)

    @classmethod
    def _parse_column(cls, name: str, values: Any, problems: list[Problem]) -> Array:
        array, faults = cls.columns()[name].parse(values)
        problems += [Problem(cause, cls.key, position + 1, name) for position, cause in faults]
        return array

    def with_columns(self, changed: Mapping[str, Any], problems: list[Problem]) -> Self:
        arrays = {name: self._parse_column(name, new, problems) for name, new in changed.items()}
        return self.with_arrays(**arrays)

    def with_arrays(self, **arrays: Array) -> Self:
        """A copy with these columns, which the caller vouches for and gives up."""
        for array in arrays.values():
            array.setflags(write=False)
        new = object.__new__(type(self))
        vars(new).update(vars(self), **arrays)
        return new

    def row_problems(self) -> list[Problem]:
        """Faults that involve several columns or rows."""
        return []

    def flag(self, rows: Flags, column_name: str, cause: str) -> list[Problem]:
        return [Problem(cause, self.key, int(row) + 1, column_name) for row in np.flatnonzero(rows)]

    def element_name(self, position: int) -> str:
        """What a person calls the row at this position, such as "load at bus 5"."""
        return f"{self.noun} at bus {self['bus'][position]}"

    def to_frame(self) -> pd.DataFrame:
        """A copy of the table."""
        return pd.DataFrame({name: self[name] for name in self.columns()})

    def __setstate__(self, arrays: dict[str, Array]) -> None:
        # Copying or unpickling an array makes it writable.
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(arrays)

    def __getitem__(self, name: str) -> Array:
        array: Array = getattr(self, name)
        return array

    def __len__(self) -> int:
        return len(self[next(iter(self.columns()))])

    def __repr__(self) -> str:
        return repr(self.to_frame())


def _as_columns(data: Any) -> Mapping[str, Any] | None:
    if isinstance(data, pd.DataFrame | Mapping):
        data = {
            str(name): _series_values(values) if isinstance(values, pd.Series) else values
            for name, values in data.items()
        }
        kinds = list, tuple, range, np.ndarray
        if not all(isinstance(values, kinds) for values in data.values()):
            return None
        return data if len({len(values) for values in data.values()}) <= 1 else None
    if isinstance(data, list | tuple) and all(isinstance(row, Mapping) for row in data):
        names = {name: None for row in data for name in row}
        return {name: [row.get(name) for row in data] for name in names}
    return None


def _series_values(series: pd.Series) -> Array:
    """Pandas marks a blank cell as NaN; we mark it as None."""
    if series.hasnans:
        return np.where(series.isna(), np.array(None), series.to_numpy(dtype=object))
    return series.to_numpy()
