"""The user's own columns about the cities, unchanged, for the outputs that give them back."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lexitour.formats.records import cell_text
from lexitour.formats.tables.city_list import CityList
from lexitour.formats.tables.grid import UNCOMPUTED
from lexitour.formats.tables.settings import has_settings
from lexitour.model.city_details import CityDetails
from lexitour.model.inputs.city_rows import CityRows, Columns
from lexitour.model.labels import Label
from lexitour.model.values import plain

Listed = tuple[CityList, Sequence[Label]]
"""A list, and the problem's labels for its cities."""


def details_of(lists: Sequence[Listed]) -> CityDetails:
    """The first list has every city of the second, whose columns are added where they are new."""
    lists = [own for own in lists if not has_settings(own[0].table)]
    if not lists:
        return CityDetails()
    headings: list[str] = []
    chosen = []
    for own, _ in lists:
        named = own.roles.get("city", ()) if headings else ()
        new = {at: text for at, text in _headings(own).items() if at not in named}
        chosen.append(list(new))
        headings += new.values()
    cities = lists[0][1]

    def load() -> Columns:
        columns: Columns = [_cells(lists[0][0], at) for at in chosen[0]]
        for (own, labels), places in zip(lists[1:], chosen[1:], strict=True):
            by_city = (dict(zip(labels, _cells(own, at), strict=True)) for at in places)
            columns += [list(map(cells.get, cities)) for cells in by_city]
        return columns

    return CityDetails(tuple(headings), CityRows(cities, load))


def _headings(cities: CityList) -> dict[int, str]:
    """By column, but for those that are empty from top to bottom."""
    table = cities.table
    if table.sheet.record and table.sheet.values and not table.supplied:
        return dict(enumerate(map(cell_text, table.sheet.values[table.header_row][1])))
    return {
        at: text
        for at, text in enumerate(table.header)
        if text or table.cells(cities.rows, [at]).filled().any()
    }


def _cells(cities: CityList, column: int) -> list[object]:
    if values := cities.table.sheet.values:
        rows = (values[row][1] for row in cities.rows.tolist())
        return [_value(row[column]) if column < len(row) else None for row in rows]
    cells = cities.table.cells(cities.rows, [column])
    return list(np.array([text or None for text in cells.texts], object)[cells.codes[:, 0]])


def _value(cell: Any) -> object:
    if isinstance(cell, str):
        return None if not cell or cell.startswith(UNCOMPUTED) else cell_text(cell)
    if isinstance(cell, list | dict):
        return cell_text(cell)
    return plain(cell) if isinstance(cell, float) else cell
