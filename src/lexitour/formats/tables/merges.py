"""Merged cells, which a workbook stores as one value and empty cells around it."""

from collections.abc import Sequence
from typing import Any

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of the first cell and of the last, counted from 0."""


def unmerge(rows: list[list[Any]], merges: Sequence[Merge]) -> None:
    """Give each row and column its own value, and take out those that merely widen another.

    A cell holds for each of its rows, such as a country beside its cities. Only a number holds
    for each of its columns: a text that spans them is a title or a remark.
    """
    if not merges or not rows:
        return
    counts, width = [len(row) - row.count("") for row in rows], len(rows[0])
    used = [column.count("") < len(column) for column in zip(*rows, strict=True)]
    idle: set[int] = set()
    for (top, left), (bottom, right) in merges:
        if top >= len(rows) or left >= width:
            continue
        value, columns = rows[top][left], range(left + 1, min(right + 1, width))
        in_table = counts[top] > (value != "")
        if in_table:
            idle.update(column for column in columns if not used[column])
        spread = len(columns) if in_table and isinstance(value, int | float) else 0
        for row in range(top, min(bottom + 1, len(rows))):
            if counts[row]:
                rows[row][left : left + 1 + spread] = [value] * (1 + spread)
    if idle:
        kept = [column for column in range(width) if column not in idle]
        rows[:] = ([row[column] for column in kept] for row in rows)
