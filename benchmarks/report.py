"""A part's Markdown table, and the checks that decide its exit status."""

import sys
from importlib.metadata import version

LARGEST_DIFFERENCE_PU = 1e-6


class Report:
    def __init__(self) -> None:
        self.missed: list[str] = []

    def header(self, words: tuple[str, ...], numbers: tuple[str, ...]) -> None:
        self.row(*words, *numbers)
        print("|" + "---|" * len(words) + "--:|" * len(numbers))

    def row(self, *cells: object) -> None:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)

    def require(self, holds: bool, otherwise: str) -> None:
        if not holds:
            self.missed.append(otherwise)

    def ratio(self, subject: str, ratio: float, target: float | None) -> tuple[str, str]:
        """Check a ratio, and return the cells for it and its target."""
        if target is None:
            return f"{ratio:.2f}×", ""
        self.require(ratio >= target, f"{subject}: {ratio:.2f}× is below the target, {target:g}×.")
        return f"{ratio:.2f}×", f"{target:g}×"

    def difference(self, subject: str, gap_pu: float) -> str:
        """Check the gap between two answers, and return its cell."""
        self.require(gap_pu < LARGEST_DIFFERENCE_PU, f"{subject}: differs by {gap_pu:.0e} pu.")
        return f"{gap_pu:.0e}"

    def finish(self, *packages: str) -> int:
        """Print the versions measured and what was missed, and return the exit status."""
        versions = ", ".join(f"{name} {version(name)}" for name in ("numba", *packages))
        print(f"\nWith {versions}.\n", flush=True)
        for line in self.missed:
            print(line, file=sys.stderr)
        return 1 if self.missed else 0
