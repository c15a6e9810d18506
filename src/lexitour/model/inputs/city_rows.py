"""The rows of a user's city table, which are only made if an output asks for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

from lexitour.model.labels import Label

Columns = list[Sequence[object]]


class CityRows(Mapping[Label, tuple[object, ...]]):
    """`load` gives each column, with a cell for each of the cities."""

    def __init__(self, cities: Sequence[Label], load: Callable[[], Columns]) -> None:
        self._cities, self._load = cities, load

    @cached_property
    def _columns(self) -> Columns:
        return self._load()

    @cached_property
    def _row_of(self) -> dict[Label, int]:
        return dict(zip(self._cities, range(len(self._cities)), strict=True))

    def __getitem__(self, city: Label) -> tuple[object, ...]:
        row = self._row_of[city]
        return tuple(column[row] for column in self._columns)

    def __iter__(self) -> Iterator[Label]:
        return iter(self._cities)

    def __len__(self) -> int:
        return len(self._cities)

    def __reduce__(self) -> tuple[Any, ...]:
        return CityRows, (self._cities, partial(list, self._columns))
