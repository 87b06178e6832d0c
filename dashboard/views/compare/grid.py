"""A result table in the form that AG Grid takes."""

from itertools import groupby
from typing import Any

import numpy as np

from dashboard.exports.tables import Column
from dashboard.figures.style import numbers


def column_definitions(columns: list[Column], table: str) -> list[dict[str, Any]]:
    """A heading a quantity, with the runs side by side beneath it."""
    has_runs = any(column.run for column in columns)
    definitions = []
    for heading, group in groupby(enumerate(columns), lambda pair: pair[1].heading):
        members = list(group)
        children = [_definition(column, index, table, has_runs) for index, column in members]
        is_by_run = members[0][1].run is not None
        definitions += [{"headerName": heading, "children": children}] if is_by_run else children
    return definitions


def column_values(columns: list[Column]) -> list[list[Any]]:
    """To the digits on show, and by column, since rows would repeat every key."""
    return [
        column.values
        if column.decimals is None
        else numbers(np.array(column.values, float).round(column.decimals))
        for column in columns
    ]


def _definition(column: Column, index: int, table: str, has_runs: bool) -> dict[str, Any]:
    # The id keeps a sort through edits, and drops it when the column comes to mean another thing.
    definition = {
        "field": f"c{index}",
        "colId": f"{table} {column.heading} {index}",
        "headerName": column.run or column.heading,
    }
    if column.decimals is not None:
        shown = f"params.value == null ? '–' : d3.format(',.{column.decimals}f')(params.value)"
        number = {"type": "rightAligned", "valueFormatter": {"function": shown}}
        return {**definition, **number, "flex": 1, "minWidth": 116}
    if has_runs and column.heading != "Name":
        longest = max((len(str(value)) for value in column.values), default=0)
        width = min(max(7 * max(longest, len(column.heading)) + 28, 72), 130)
        return {**definition, "width": width, "pinned": "left"}
    return {**definition, "flex": 1, "minWidth": 140}
