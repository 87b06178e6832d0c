"""The one exception for bad input."""

from collections.abc import Iterable
from dataclasses import dataclass

MAX_LISTED_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    """One fault in the input, and where it is. Rows count from 1."""

    cause: str
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row is not None else None
        column = f"column {self.column}" if self.column else None
        place = ", ".join(part for part in (self.table, row, column) if part)
        return f"{place}: {self.cause}" if place else self.cause


class CaseError(ValueError):
    """Bad input. `problems` holds every fault found, each with its table, row and column."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"{len(self.problems)} problems:"]
        lines += [f"- {problem}" for problem in self.problems[:MAX_LISTED_PROBLEMS]]
        if len(self.problems) > MAX_LISTED_PROBLEMS:
            lines.append(f"… and {len(self.problems) - MAX_LISTED_PROBLEMS} more")
        return "\n".join(lines)
