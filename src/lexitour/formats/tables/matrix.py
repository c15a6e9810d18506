"""Matrices: one for each mode."""

import logging
from collections.abc import Sequence

import numpy as np

from lexitour.formats.tables import asides
from lexitour.formats.tables.grid import EMPTY
from lexitour.formats.tables.layout import Block, Table
from lexitour.formats.tables.missing_legs import complete
from lexitour.formats.tables.names import labels_of, name_of, names
from lexitour.formats.tables.numbers import is_missing, is_number, number, numbers, unit_of
from lexitour.formats.tables.sheet_modes import modes_of
from lexitour.model.arrays import Floats, Ints
from lexitour.model.cost_fields import Network
from lexitour.model.costs import DenseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.units import known_unit
from lexitour.model.labels import Labels
from lexitour.model.limits import require_size
from lexitour.model.shape import NONE
from lexitour.model.wording import shown, suggestion

log = logging.getLogger(__name__)


def network_of(tables: Sequence[Table]) -> Network:
    """The matrices' costs and labels. A city that one of them lacks has no legs by that mode."""
    require_room(tables)
    tops = [_top(table) if table.block else _spelt_as_side(table, _top(table)) for table in tables]
    texts = list(dict.fromkeys(text for top in tops for text in top))
    cities, size = Labels.checked("city", labels_of(texts), tables[0].sheet.source), len(texts)
    modes, layers = modes_of(tables)
    blocks = [
        _placed_costs(table, table.block) if table.block else _labelled_costs(table, top)
        for table, top in zip(tables, tops, strict=True)
    ]
    values = np.full((len(tables), size, size), np.inf)
    position = {text: at for at, text in enumerate(texts)}
    for table, layer, top, (tails, costs) in zip(tables, layers, tops, blocks, strict=True):
        heads, matrix = np.array([position[text] for text in top]), values[layer]
        matrix[np.ix_(heads[tails], heads)] = np.fmin(costs, np.inf, out=costs)
        complete(matrix, table.options, table.sheet.place)
        if len(top) < size:
            lacking = next(text for text in texts if text not in top)
            log.warning("%s: it lacks city %s of another sheet", table.sheet.place, shown(lacking))
    return Network(DenseCosts(values), cities, modes, None)


def cost_units(tables: Sequence[Table]) -> dict[str, str]:
    """The field `units`, if the first cells of all the matrices have the same one."""
    found = {
        frozenset(
            unit_of(cell)
            for row in table.sheet.head[table.header_row + 1 :][:5]
            for cell in row[table.corner + 1 :][:5]
        )
        - {""}
        for table in tables
    }
    units = [known_unit(unit) for unit in found.pop()] if len(found) == 1 else []
    return {"cost": units[0]} if len(units) == 1 and units[0] else {}


def require_room(tables: Sequence[Table]) -> None:
    """Refuse, by the labels along the top, matrices that are past the limits."""
    size, modes = len({text for table in tables for text in _top(table)}), len(tables)
    require_size(tables[0].sheet.source, cities=size, modes=modes, stored_costs=modes * size**2)


def _top(table: Table) -> dict[str, int]:
    """The labels along the top, with their columns."""
    if table.block:
        return {text: at for at, text in enumerate(table.block.labels)}
    top: dict[str, int] = {}
    for at, text in enumerate(table.header[table.corner + 1 :], table.corner + 1):
        if text in top:
            raise LexitourError(f"{table.header_place}: city {shown(text)} is listed twice")
        if text and not asides.is_total(text) and not _holds_remarks(table, at):
            top[text] = at
    if not top:
        raise LexitourError(f"{table.header_place}: no city is named along the top")
    return top


def _spelt_as_side(table: Table, top: dict[str, int]) -> dict[str, int]:
    """A header is often in capitals, and its cities are still those down the side."""
    side = set(names(table.cells(table.body(), [table.corner]), "city").texts)
    spellings = {text.upper().casefold(): text for text in sorted(side - top.keys())}
    return {
        text if text in side else spellings.pop(text.upper().casefold(), text): column
        for text, column in top.items()
    }


def _holds_remarks(table: Table, column: int) -> bool:
    """Whether it is a last column in which the first rows have words but no cost."""
    if any(table.header[column + 1 : column + 4]):
        return False
    below = table.sheet.head[table.header_row + 1 :]
    cells = [cell for row in below for cell in row[column : column + 1] if not is_missing(cell)]
    is_city = any(table.header[column] in map(name_of, row[: table.corner + 1]) for row in below)
    return bool(cells) and not is_city and not any(map(is_number, cells))


def _placed_costs(table: Table, block: Block) -> tuple[Ints, Floats]:
    """Per row, the place of its city, and its costs."""
    rows, tails, size = np.array(block.rows), np.array(block.tails), len(block.labels)
    cells = table.cells(rows, np.arange(size) + block.start)
    for indices, first_head in zip(cells.indices, block.first_heads, strict=True):
        if first_head:
            indices[:] = np.append([EMPTY] * first_head, indices[:-first_head])
    # The diagonal is ignored, but a 0.000 on it still tells the decimal mark.
    texts, codes = table.grid.coded(cells.indices[np.arange(len(rows)), tails])
    is_other = np.array([number(text) != 0 for text in texts])[codes]
    cells.indices[np.flatnonzero(is_other), tails[is_other]] = EMPTY
    costs = numbers(cells, "cost", table.options.decimal)
    costs[np.arange(len(rows)), tails] = np.nan
    return tails, costs


def _labelled_costs(table: Table, top: dict[str, int]) -> tuple[Ints, Floats]:
    """Per row, the place of its city along the top, and its costs."""
    rows, tails = _side(table, list(top))
    unlabelled = sorted(set(range(table.corner + 1, max(top.values()))) - set(top.values()))
    for column in (column for column in unlabelled if not table.header[column]):
        if table.cells(rows, [column]).filled().any():
            raise LexitourError(f"{table.header_place}: column {column + 1} has costs but no label")
    lengths = table.grid.widths[rows]
    if len(rows) > 1 and lengths[-1] < max(top.values()) < lengths[:-1].min():
        raise table.error(rows[-1], "the row is shorter than the others; is it cut short?")
    cells = table.cells(rows, list(top.values()))
    cells.indices[np.arange(len(rows)), tails] = EMPTY
    return tails, numbers(cells, "cost", table.options.decimal)


def _side(table: Table, top: list[str]) -> tuple[Ints, Ints]:
    rows = asides.body(table, [table.corner])
    side = names(table.cells(rows, [table.corner]), "city")
    place = {text: at for at, text in enumerate(top)}
    tails = np.array([*(place.get(text, NONE) for text in side.texts), NONE])[side.positions[:, 0]]
    known = tails != NONE
    for row in rows[~known & (side.positions[:, 0] != NONE)].tolist():
        cells = [cell for cell in table.grid.row(row) if cell.strip()]
        text = name_of(table.grid.row(row)[table.corner])
        if len(cells) > 1 and not asides.is_total(text):
            raise table.error(
                row, f"city {shown(text)} is not along the top{suggestion(text, top)}"
            )
    others, rows, tails = rows[~known], rows[known], tails[known]
    counts = np.bincount(tails, minlength=len(top))
    if counts.max() > 1:
        row, city = rows[tails == counts.argmax()][1], shown(top[counts.argmax()])
        raise table.error(row, f"city {city} has a second row; give each matrix a sheet of its own")
    asides.pass_over(table, others, [table.corner], rows.max(initial=0))
    # A triangle has no need of its first or last row.
    if len(top) - len(rows) > table.options.both_ways:
        city = shown(top[counts.argmin()])
        raise LexitourError(f"{table.sheet.place}: city {city} has no row; is the file cut short?")
    return rows, tails
