"""The figures that the publications print, read from datasets/papers."""

from functools import cache
from typing import Literal

import pandas as pd

from dashboard.study.model import Model
from engine.formats.bundled import DATASETS

_NAMING_COLUMNS = ("bus", "from_bus", "to_bus", "method", "figure", "feeder")


class Misprint(Model):
    row: int  # from 1
    column: str
    correct: float


class PrintedTable(Model):
    title: str
    case: str | None  # the bundled case that gives these figures
    columns: dict[str, int]  # each with the decimals that it is printed to
    rows: tuple[tuple[int | float | str | None, ...], ...]
    misprints: tuple[Misprint, ...] = ()
    credit: str | None = None  # where the figures are not the publication's own

    @property
    def keys(self) -> list[str]:
        """The columns that name a row."""
        return [name for name in self.columns if name in _NAMING_COLUMNS]

    def as_printed(self) -> pd.DataFrame:
        """A cell that is blank in print is NaN."""
        return pd.DataFrame(self.rows, columns=list(self.columns))

    def corrected(self) -> pd.DataFrame:
        table = self.as_printed()
        for misprint in self.misprints:
            table.loc[misprint.row - 1, misprint.column] = misprint.correct
        return table


class Paper(Model):
    format: Literal["gridlens-paper"]
    version: Literal[1]
    authors: str
    title: str | None
    published: str | None
    doi: str | None
    tables: dict[str, PrintedTable]


@cache
def load_paper(key: str) -> Paper:
    return Paper.model_validate_json((DATASETS / "papers" / f"{key}.json").read_bytes())
