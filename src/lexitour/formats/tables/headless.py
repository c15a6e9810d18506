"""Lists of legs or of points that have no header, told apart by what their columns hold."""

import dataclasses
import logging
import re
from collections.abc import Sequence

import numpy as np

from lexitour.formats.tables.angles import axis_of
from lexitour.formats.tables.grid import Sheet
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import is_whole, names
from lexitour.formats.tables.numbers import is_missing, is_number, may_be_cost
from lexitour.formats.tables.options import TableOptions
from lexitour.formats.tables.points import point
from lexitour.model.errors import LexitourError
from lexitour.model.wording import counted, listed

log = logging.getLogger(__name__)

_LEGS, _POINTS = ("from", "to", "cost"), ("city", "x", "y")
# By the columns' kinds: text, number, point, latitude (a) or longitude (o).
_READINGS: dict[str, list[tuple[str, ...]]] = {
    "nn": [("x", "y")],
    "tnn": [_POINTS],
    "nnt": [("x", "y", "city")],
    "ttn": [_LEGS],
    "nnn": [_LEGS, _POINTS],
    "tttn": [("from", "to", "mode", "cost")],
    "ttnt": [("from", "to", "cost", "mode")],
    "nntn": [("from", "to", "mode", "cost")],
    "ntnn": [("", "city", "x", "y")],
    "ao": [("lat", "lon")],
    "tao": [("city", "lat", "lon")],
    "p": [("point",)],
    "tp": [("city", "point")],
    "np": [("city", "point")],
}


def names_by_number(options: TableOptions) -> bool:
    """Whether the user has named the columns as `#1`, `#2` and so on."""
    given = [str(name) for names in options.columns.values() for name in names]
    return bool(given) and all(re.fullmatch("#[0-9]+", name) for name in given)


def list_in(sheet: Sheet, options: TableOptions) -> Table | None:
    """The sheet as a list whose first row is data already."""
    rows = {at: cells for at, row in enumerate(sheet.head) if (cells := _trimmed(row))}
    rows = {at: row for at, row in rows.items() if not row[0].startswith(("# ", "%", "//"))}
    width = max(map(len, rows.values()), default=0)
    first = next((at for at, row in rows.items() if not _is_preamble(row, width)), None)
    if first is None:
        return None
    data = [row for at, row in rows.items() if at >= first and len(row) >= min(width, 2)]
    header = tuple(f"#{at + 1}" for at in range(width))
    table = Table(sheet, "leg list", first - 1, options, supplied=header)
    if names_by_number(options):
        return table if "from" in options.columns else dataclasses.replace(table, kind="city list")
    columns = [at for at in range(width) if any("".join(row[at : at + 1]) for row in data)]
    kinds = "".join(_kind([row[at] for row in data if at < len(row)]) for at in columns)
    if options.columns or len(data) < 2 or not set(kinds) <= set("tnpao") or set(kinds) == {"t"}:
        return None
    possible = [dict(zip(roles, columns, strict=True)) for roles in _READINGS.get(kinds, ())]
    readings = [roles for roles in possible if _suits(table, roles)]
    if len(readings) != 1:
        raise LexitourError(
            f"{table.header_place}: there is no header, and the cells do not show what the columns "
            f"are; add one, or give {_advice(_LEGS)} for legs, {_advice(_POINTS)} for points, or "
            "--labels none for a matrix"
        )
    _require_count(table, [row for at, row in rows.items() if at < first][-1:])
    return _with_roles(table, readings[0])


def _trimmed(row: list[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_preamble(row: list[str], width: int) -> bool:
    """A title, a count of rows, or counts of cities and legs."""
    filled = [cell for cell in row if cell]
    is_counts = len(row) == 2 and all(map(str.isdecimal, row))
    return len(row) < width and (len(filled) == 1 or is_counts)


def _kind(cells: list[str]) -> str:
    """A letter for what most cells hold, or `?` if the first differs, as a heading would."""

    def kind(cell: str) -> str:
        if may_be_cost(cell):
            return "n"
        return "p" if point(cell) else {"lat": "a", "lon": "o", None: "t"}[axis_of(cell)]

    kinds = [kind(cell) for cell in cells if not is_missing(cell)] or ["n"]
    usual = max("tnpao", key=kinds.count)
    return usual if usual in ("t", kinds[0]) else "?"


def _suits(table: Table, roles: dict[str, int]) -> bool:
    """The ends of legs are the same cities, and the cities of a list are all different."""
    if "from" not in roles and "city" not in roles:
        return True
    columns = [roles[role] for role in ("from", "to", "city") if role in roles]
    texts, positions = names(table.cells(table.body(), columns), "city")
    positions = positions[(positions >= 0).all(axis=1)]
    are_numbers = all(map(is_number, texts[:20]))
    if are_numbers and not all(is_whole(text) for text in texts if is_number(text)):
        return False
    if "city" in roles:
        return not are_numbers or len(np.unique(positions)) == len(positions)
    tails, heads = (set(ends.tolist()) for ends in positions.T)
    return 2 * len(tails & heads) >= min(len(tails), len(heads))


def _require_count(table: Table, above: list[list[str]]) -> None:
    """A number above the rows counts them, or the cities of the legs."""
    if above and above[0][-1].isdecimal() and len(above[0][-1]) < 10:
        count, cells = int(above[0][-1]), table.cells(table.body(), [1])
        if count > (found := int(cells.filled().sum())):
            cause = f"it announces {counted(count, 'row')}, but {found:,} follow; is it cut short?"
            raise LexitourError(f"{table.sheet.place}: {cause}")


def _with_roles(table: Table, roles: dict[str, int]) -> Table:
    taken = listed(role or "nothing" for role in roles)
    advice = _advice(
        [{"x": "lat", "y": "lon"}.get(role, role) for role in roles], [*roles.values()]
    )
    hint = f"; for latitude and longitude give {advice}" if "x" in roles else ""
    log.warning(
        "%s: it has no header; its columns are taken for %s%s", table.sheet.place, taken, hint
    )
    header = list(table.supplied)
    for role, column in roles.items():
        header[column] = role or header[column]
    return dataclasses.replace(
        table, kind="leg list" if "from" in roles else "city list", supplied=tuple(header)
    )


def _advice(roles: Sequence[str], columns: Sequence[int] = range(3)) -> str:
    pairs = zip(roles, columns, strict=True)
    return " ".join(f"--column {role}=#{column + 1}" for role, column in pairs if role)
