"""What every kind of case has in common: named tables, checked together, never changed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd

from engine.arrays import Array, Integers
from engine.model.columns import LARGEST_NUMBER, quoted
from engine.model.errors import CaseError, Problem
from engine.model.table import Table

T = TypeVar("T")
_REAL = float | int | np.integer | np.floating


@dataclass(frozen=True)
class About:
    """Words about a case. `notes` say what its reader assumed or left out."""

    name: str = "case"
    title: str = ""
    description: str = ""
    source: str = ""
    terms: str = ""
    notes: tuple[str, ...] = ()


@dataclass
class Memo:
    """Structure that solvers derive from a case, handed on to the cases that still share it."""

    values: dict[Callable[..., Any], Any] = field(default_factory=dict)

    def get(self, build: Callable[..., T], *arguments: Any) -> T:
        if build not in self.values:
            self.values[build] = build(*arguments)
        value: T = self.values[build]
        return value


class Grid:
    """Subclasses list their `table_types`; the first is the buses, and one is the loads."""

    table_types: ClassVar[tuple[type[Table], ...]]

    about: About
    base_mva: float
    # For each (table, column) that names buses: the position of each in the bus table.
    bus_positions: Mapping[tuple[str, str], Integers]
    # Holds while the buses and the ends of the branches stay the same.
    topology_memo: Memo
    # Holds while nothing changes but the loads.
    network_memo: Memo

    def __init__(
        self, *, base_mva: float = 100.0, about: About | None = None, **tables: Any
    ) -> None:
        known = [kind.key for kind in self.table_types]
        problems = [
            Problem(f"{quoted(key)} is not a table; the tables are {', '.join(known)}")
            for key in tables
            if key not in known
        ]
        if not (_is_number(base_mva) and 0 < base_mva < LARGEST_NUMBER):
            problems.append(Problem(f"base_mva must be a number above zero, not {base_mva}"))
            base_mva = 100.0
        parsed = {
            kind.key: kind.parse(tables.get(kind.key, ()), problems) for kind in self.table_types
        }
        vars(self).update(parsed, base_mva=float(base_mva), about=about or About())
        vars(self).update(topology_memo=Memo(), network_memo=Memo())
        self._check(problems)

    @property
    def name(self) -> str:
        return self.about.name

    @property
    def title(self) -> str:
        return self.about.title or self.about.name

    @property
    def tables(self) -> dict[str, Table]:
        return {kind.key: getattr(self, kind.key) for kind in self.table_types}

    def scale_loads(self, factor: float) -> Self:
        """A new case with every load's P and Q multiplied by `factor`."""
        check_load_factor(factor)
        loads = vars(self)["loads"]
        scaled = loads.with_arrays(p_mw=loads.p_mw * factor, q_mvar=loads.q_mvar * factor)
        return self._copy(loads=scaled)

    def with_about(self, about: About) -> Self:
        return self._copy(about=about)

    def with_columns(self, changed: Mapping[str, Mapping[str, Any]]) -> Self:
        """A new, validated case with whole columns replaced, given by table and column name."""
        problems: list[Problem] = []
        tables = self.tables
        new = self._copy(
            **{key: tables[key].with_columns(columns, problems) for key, columns in changed.items()}
        )
        new._check(problems)
        if changed.keys() - {"loads"}:
            vars(new).update(network_memo=Memo())
        if not new._has_topology_of(self):
            vars(new).update(topology_memo=Memo())
        return new

    def cross_table_problems(self) -> list[Problem]:
        """Faults that involve several tables. Asked only once every bus reference holds."""
        return []

    def _check(self, problems: list[Problem]) -> None:
        # A cell that could not be read holds a stand-in, which must not raise a second problem.
        unread = {(problem.table, problem.row) for problem in problems}
        further = [problem for table in self.tables.values() for problem in table.row_problems()]
        vars(self).update(bus_positions=self._locate_buses(further))
        problems += [
            problem
            for problem in further
            if not {(problem.table, problem.row), (problem.table, None)} & unread
        ]
        problems = problems or self.cross_table_problems()
        if problems:
            order = {key: rank for rank, key in enumerate(self.tables)}
            problems.sort(
                key=lambda problem: (order.get(problem.table or "", -1), problem.row or 0)
            )
            raise CaseError(problems)

    def _locate_buses(self, problems: list[Problem]) -> dict[tuple[str, str], Integers]:
        buses, *others = self.tables.values()
        located = {}
        for table in others:
            for name, rules in table.columns().items():
                if rules.kind == "bus":
                    located[table.key, name] = positions = find_buses(buses["bus"], table[name])
                    problems += [
                        Problem(
                            f"there is no bus {table[name][row]}", table.key, int(row) + 1, name
                        )
                        for row in np.flatnonzero(positions < 0)
                    ]
        return located

    def _has_topology_of(self, other: "Grid") -> bool:
        return len(self.tables["buses"]) == len(other.tables["buses"]) and all(
            np.array_equal(positions, other.bus_positions[key])
            for key, positions in self.bus_positions.items()
            if key[1] != "bus"
        )

    def _copy(self, **changed: Any) -> Self:
        new = object.__new__(type(self))
        vars(new).update(vars(self), **changed)
        return new

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "topology_memo": Memo(), "network_memo": Memo()}

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(table)} {key}" for key, table in self.tables.items())
        return f"<{type(self).__name__} {self.name}: {sizes}>"


def find_buses(labels: Array, wanted: Array) -> Integers:
    """The position of each wanted bus among `labels`, or -1."""
    if labels.dtype != wanted.dtype:
        labels, wanted = labels.astype(str), wanted.astype(str)
    index = pd.Index(labels)
    first = np.flatnonzero(~index.duplicated())
    return np.append(first, -1)[index[first].get_indexer(pd.Index(wanted))]


def check_load_factor(factor: float) -> None:
    if not (_is_number(factor) and 0 <= factor <= 1e6):
        raise CaseError(f"a load factor must be a number from 0 to a million, not {factor!r}")


def _is_number(value: Any) -> bool:
    is_real = isinstance(value, _REAL)
    return is_real and not isinstance(value, bool) and not math.isnan(value)
