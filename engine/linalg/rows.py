"""Building and searching the structure of a CSR matrix."""

import numpy as np

from engine.arrays import Indices, Integers
from engine.linalg.kernel import kernel


@kernel
def sorted_rows(size: int, rows: Integers, columns: Integers) -> tuple[Indices, Indices]:
    """These entries in CSR form, each once, with ascending columns."""
    by_column, _ = counting_order(size, columns, np.arange(len(rows)))
    by_row, ends = counting_order(size, rows, by_column)
    start, column = np.zeros(size + 1, np.uint32), np.empty(len(rows), np.uint32)
    count = first = 0
    for row in range(size):
        for position in range(first, ends[row]):
            if position == first or columns[by_row[position]] != column[count - 1]:
                column[count] = columns[by_row[position]]
                count += 1
        first, start[row + 1] = ends[row], count
    return start, column[:count]


@kernel
def counting_order(size: int, keys: Integers, items: Integers) -> tuple[Integers, Integers]:
    """The items in a stable order of their keys, and where each key's items end."""
    cursor, ordered = np.zeros(size + 1, np.int64), np.empty_like(items)
    for key in keys:
        cursor[key + 1] += 1
    for key in range(size):
        cursor[key + 1] += cursor[key]
    for item in items:
        ordered[cursor[keys[item]]] = item
        cursor[keys[item]] += 1
    return ordered, cursor


@kernel
def find_entries(start: Indices, column: Indices, rows: Integers, columns: Integers) -> Integers:
    entries = np.empty_like(rows)
    for index in range(len(rows)):
        entries[index] = find_entry(start, column, rows[index], columns[index])
    return entries


@kernel
def find_entry(start: Indices, column: Indices, row: int, wanted: int) -> int:
    """The position of an entry that is known to be there."""
    low, high = np.int64(start[row]), np.int64(start[row + 1]) - 1
    while low < high:
        middle = (low + high) >> 1
        if column[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return int(low)
