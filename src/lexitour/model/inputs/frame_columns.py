"""Data frames, dicts of columns and named rows, all by column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, is_dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, as_labels
from lexitour.model.values import as_list, is_missing
from lexitour.model.wording import shown


class Frame(NamedTuple):
    names: list[Any]
    column: Callable[[int], Any]
    dtype: Callable[[int], Any]
    cells: Callable[[int], Any]  # as `column`, but with the zones of moments, and None for a gap


def rereadable(table: Any, field: str, expected: str) -> Any:
    if type(table).__name__ == "LazyFrame":
        return table.collect()
    is_frame = hasattr(table, "columns") or isinstance(table, Mapping)
    return table if is_frame else as_list(table, field, expected)


def frame_of(table: Any, field: str) -> Frame | None:
    """The table by named columns, or None if its rows have no names."""
    if hasattr(table, "columns") or isinstance(table, Mapping):
        names = list(table.columns if hasattr(table, "columns") else table)
        columns = {name: table[name] for name in names}
        if len({len(as_list(column, field, "columns")) for column in columns.values()}) > 1:
            raise LexitourError(f"{field}: the columns differ in length")

        def dtype(at: int) -> Any:
            return getattr(columns[names[at]], "dtype", None)

        def cells(at: int) -> Any:
            own = columns[names[at]]  # As an array, Polars would give its moments in UTC.
            return list(own) if getattr(dtype(at), "time_zone", None) else as_list(own, field, "")

        return Frame(names, lambda at: as_list(columns[names[at]], field, "columns"), dtype, cells)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return frame_of({name: table[name] for name in table.dtype.names}, field)
    if not len(table) or _named(table[0]) is None:
        return None
    rows = [_named(row) or {} for row in table]
    names = list(dict.fromkeys(chain.from_iterable(rows)))

    def column(at: int) -> list[Any]:
        for number, row in enumerate(rows):
            if names[at] not in row:
                raise LexitourError(f"{field}[{number}]: it has no {shown(names[at])}")
        return [row[names[at]] for row in rows]

    return Frame(names, column, lambda _: None, lambda at: [row.get(names[at]) for row in rows])


def _named(row: Any) -> Mapping[Any, Any] | None:
    if isinstance(row, Mapping):
        return row
    if is_dataclass(row) and not isinstance(row, type):
        return asdict(row)
    return row._asdict() if hasattr(row, "_asdict") else None


def by_columns(role: str, name: object) -> str:
    return f'columns={{"{role}": {shown(name)}}}'


def by_renaming(role: str, name: object) -> str:
    return f"only {shown(name)}"


def groups_of(cities: Iterable[Any], names: list[Any]) -> dict[Label, list[Any]] | None:
    groups: dict[Label, list[Any]] = {}
    for city, name in zip(cities, names, strict=True):
        if not is_missing(name) and name != "":
            groups.setdefault(as_labels([name], lambda _: "group")[0], []).append(city)
    return groups or None
