"""Finding a sheet's header, and from it what kind of table the sheet holds."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.formats.tables.grid import Cells, Grid, ListedGrid, Sheet
from lexitour.formats.tables.names import name_of
from lexitour.formats.tables.numbers import is_missing, is_number, may_be_cost, number
from lexitour.formats.tables.options import TableOptions, column_advice
from lexitour.formats.tables.points import point_column
from lexitour.model.arrays import Ints
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.clock_headings import WINDOW_ROLES
from lexitour.model.inputs.frames import coordinate_roles
from lexitour.model.inputs.headings import (
    CITY_ROLES,
    LEG_ROLES,
    POINT_ROLES,
    Headings,
    Roles,
    words_of,
)
from lexitour.model.inputs.wanted import Further
from lexitour.model.wording import counted, listed, shown

Kind = Literal["leg list", "matrix", "city list"]

_MOST_HEADINGS = 300
_CLOCK_OR_DATE = re.compile(r"\d\d?[:h]\d\d|\d ?[ap]\.?m\b|\d[-/.]\d\d?[-/.]\d", re.IGNORECASE)


class Block(NamedTuple):
    """Where the costs of a matrix stand, when its labels do not say.

    Row `rows[i]` has legs from city `tails[i]`. Its cell in column `start` is the leg to city
    `first_heads[i]`, and the cells after it go to the cities after that.
    """

    labels: list[str]
    rows: list[int]
    start: int
    tails: list[int]
    first_heads: list[int]


@dataclass(frozen=True)
class Table:
    """A sheet whose header is found. A matrix has its labels in column `corner`, or a `block`.

    A list without a header is `supplied` with one, and `header_row` is the row before its first.
    """

    sheet: Sheet
    kind: Kind
    header_row: int
    options: TableOptions
    corner: int = 0
    block: Block | None = None
    supplied: tuple[str, ...] = ()
    own_columns: tuple[int, ...] = ()  # those in which `convert` has kept quantities

    @cached_property
    def header(self) -> list[str]:
        return [name_of(cell) for cell in self.supplied or self.sheet.head[self.header_row]]

    @property
    def header_place(self) -> str:
        return self.sheet.at(self.sheet.head_lines[self.header_row + bool(self.supplied)])

    @cached_property
    def grid(self) -> Grid:
        return self.sheet.load()

    def column(self, heading: str) -> int | None:
        """The first column with this heading, in any case."""
        folded = [own.casefold() for own in self.header]
        return folded.index(heading.casefold()) if heading.casefold() in folded else None

    @cached_property
    def headings(self) -> Headings:
        return Headings(self.header, self.options.columns)

    @cached_property
    def further(self) -> Further:
        """The columns that are asked for."""
        if not (wanted := self.options.wanted) or self.kind == "matrix":
            return Further({})
        find = wanted.on_legs if self.kind == "leg list" else wanted.on_cities
        with naming(self.header_place):
            return find(self.headings, column_advice, self.own_columns)

    def roles(self, roles: tuple[str, ...]) -> Roles:
        """The columns that play these roles."""
        _ = self.further  # which keeps some columns from some roles
        with naming(self.header_place):
            return self.headings.assign(roles, column_advice)

    def body(self) -> Ints:
        """The rows below the header. None may hold more than the header has room for."""
        rows = np.arange(self.header_row + 1, len(self.grid.widths), dtype=np.int32)
        width = len(self.header)
        long = rows[self.grid.widths[self.header_row + 1 :] > width]
        if (overfull := self.filled_from(long, width)).size:
            sizes = f"{counted(self.grid.widths[overfull[0]], 'cell')}, but the header has {width}"
            advice = f"put quotes round a name or number with {shown(self.sheet.separator)} in it"
            raise self.error(overfull[0], f"{sizes}; {advice}")
        return rows

    def filled_from(self, rows: Ints, column: int) -> Ints:
        """Those of the rows that hold something in this column or after it."""
        counts = np.maximum(self.grid.widths[rows] - column, 0)
        owners = np.repeat(np.arange(len(rows)), counts)
        shifts = self.grid.firsts[rows] + column - (np.cumsum(counts) - counts)
        texts, codes = self.grid.coded(np.arange(len(owners)) + shifts[owners])
        filled = np.array([bool(text.strip()) for text in texts])
        return rows.take(np.unique(owners[filled[codes]]))

    def cells(self, rows: Ints, columns: ArrayLike) -> Cells:
        return Cells(self.sheet, self.grid, rows, columns)

    def place(self, row: int | np.integer) -> str:
        return self.sheet.at(self.grid.line(row))

    def error(self, row: int | np.integer, cause: str) -> LexitourError:
        return LexitourError(f"{self.place(row)}: {cause}")


def table_in(sheet: Sheet, options: TableOptions) -> Table | None:
    """The table under the first row that can be a header."""
    lists_legs = False
    for at, row in enumerate(sheet.head):
        if not any(map(str.strip, row)):
            continue
        headings = Headings(row[:_MOST_HEADINGS], options.columns)
        below, legs = sheet.head[at + 1 :], headings.first_columns(("from", "to", "cost"))
        has_ends = {"from", "to"} <= legs.keys()
        has_ends = has_ends and not _are_hours(headings, legs, below, options)
        is_leg_list = has_ends and ("cost" in legs or options.wanted.has_arrivals(headings.names))
        # Cities may be called Start and End, but a leg list hardly has its headings down its side.
        if (corner := _corner(row, below, share=0.75 if is_leg_list else 0.5)) is not None:
            return Table(sheet, "matrix", at, options, corner)
        if is_leg_list:
            return Table(sheet, "leg list", at, options)
        lists_legs |= has_ends
        if not lists_legs and (_heads_cities(headings, below) or _heads_amounts(headings, options)):
            return Table(sheet, "city list", at, options)
    return None


def _heads_cities(headings: Headings, below: list[list[str]]) -> bool:
    roles = headings.suggest((*POINT_ROLES, *CITY_ROLES))
    if {"city", "group"} <= roles or coordinate_roles(roles) or not roles.isdisjoint(POINT_ROLES):
        return True
    return point_column(headings.names, below) is not None


def _heads_amounts(headings: Headings, options: TableOptions) -> bool:
    """Cities with nothing but a column that is asked for."""
    if not options.wanted or (city := headings.first_columns(["city"]).get("city")) is None:
        return False
    return any(options.wanted.may_take(own) for at, own in enumerate(headings.names) if at != city)


def _are_hours(
    headings: Headings, ends: dict[str, int], below: list[list[str]], options: TableOptions
) -> bool:
    """Whether `start` and `end` are the opening hours of a city list, not the ends of legs."""
    named = [name for role in WINDOW_ROLES for name in options.wanted.chosen.get(role, ())]
    if {ends["from"], ends["to"]} <= {at for name in named for at in headings.called(name)}:
        return True
    if not options.columns.keys().isdisjoint(LEG_ROLES) or not _heads_cities(headings, below):
        return False
    first, last = ends["from"], ends["to"]
    pairs = [(row[first], row[last]) for row in below if len(row) > max(first, last)]
    pairs = [pair for pair in pairs if not any(map(is_missing, pair))]
    if 2 * sum(all(map(_CLOCK_OR_DATE.search, pair)) for pair in pairs) > len(pairs):
        return True
    roles = headings.first_columns(CITY_ROLES)
    has_one_point = max(len(headings.fitting(axis)) for axis in ("x", "lat")) == 1
    if not has_one_point or (headings.is_sure("from", first) and "city" not in roles):
        return False
    if "cost" not in ends and not headings.is_sure("from", first):
        return True
    hours = [
        (number(start), number(stop)) for start, stop in pairs if not _CLOCK_OR_DATE.search(start)
    ]
    if np.isnan(hours).any():
        return False
    # Numbered cities would stand in both columns, and a leg would lead down as well as up.
    starts, stops = ({pair[side] for pair in hours} for side in (0, 1))
    is_rising = all(start <= stop for start, stop in hours)
    if 2 * len(starts & stops) > len(starts):
        return is_rising and not ("cost" in ends and _is_price(headings, ends["cost"]))
    return is_rising or "city" in roles


def _is_price(headings: Headings, column: int) -> bool:
    """Whether the column is surely a leg's cost, and not the length of a stay."""
    is_time = not {"duration", "minutes"}.isdisjoint(words_of(headings.names[column]))
    return headings.is_sure("cost", column) and not is_time


def mirrored_matrix(sheet: Sheet, options: TableOptions) -> Table | None:
    """A matrix whose labels run down its right side, turned so that they are on the left."""
    width = max(map(len, sheet.head), default=0)

    def turned(row: list[str]) -> list[str]:
        return [*[""] * (width - len(row)), *row[:width][::-1], *row[width:]]

    def load() -> Grid:
        grid = sheet.load()
        rows = ((grid.line(row), turned(grid.row(row))) for row in range(len(grid.widths)))
        return ListedGrid(rows, text_of=lambda text: text)

    table = table_in(sheet._replace(head=[*map(turned, sheet.head)], load=load), options)
    return table if table and table.kind == "matrix" else None


def no_table(sheet: Sheet, options: TableOptions, *, cities_only: bool = False) -> LexitourError:
    """Why the sheet's likeliest header is none."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in sheet.head]
    if not any(filled):
        return LexitourError(f"{sheet.place}: it is empty")
    wanted = ("city", "group") if cities_only else ("from", "to", "cost")
    headings = [Headings(row[:_MOST_HEADINGS], options.columns) for row in filled]
    # A row of data may hold a name such as "C", which would pass for a heading.
    played = [
        set() if any(map(is_number, cells)) else row.suggest(wanted)
        for cells, row in zip(filled, headings, strict=True)
    ]
    at = max(range(len(filled)), key=lambda at: (len(played[at]), min(len(filled[at]), 3)))
    place = sheet.at(sheet.head_lines[at])
    if options.columns:
        Table(sheet, "leg list", at, options).roles(wanted if cities_only else LEG_ROLES)
    if (
        max(map(len, filled)) == 1
        and sheet.name
        and re.search("[,;\t].*[,;\t]", "".join(filled[at]))
    ):
        return LexitourError(f"{place}: each row is in one cell; split it with Text to Columns")
    lacking = [role for role in wanted if role not in played[at]]
    advice = " ".join(column_advice(role, "NAME") for role in lacking)
    if played[at] or cities_only:
        among = f"among {listed(filled[at])}"
        return LexitourError(f"{place}: no {' or '.join(lacking)} column {among}; give {advice}")
    return LexitourError(
        f"{place}: {listed(filled[at], 4)} is not the header of a leg list (from, to, cost), a "
        "city list (city, x, y) or a matrix, nor are the rows a square or a triangle of costs; "
        f"add a header, or give {advice}"
    )


def _corner(row: list[str], below: list[list[str]], share: float) -> int | None:
    """The column where this share of the cells repeat the row's labels, with costs beside them."""
    first = next(at for at, cell in enumerate(row) if cell.strip())
    below = [cells for cells in below if any(map(str.strip, cells))][:20]
    for corner in range(max(0, first - 1), min(first + 2, len(row) - 1)):
        # Without labels, a symmetric matrix also repeats its first row down its side.
        if is_number(row[corner]) or (row[corner].strip() and is_missing(row[corner])):
            return None
        labels = {name_of(cell).casefold() for cell in row[corner + 1 :]} - {""}
        rows = [cells[corner : corner + 8] for cells in below[: len(labels)] if cells[corner:]]
        known = {name_of(cells[0]).casefold() for cells in rows} & labels
        costs = [cell for cells in rows for cell in cells[1:]]
        numeric = sum(map(may_be_cost, costs))
        enough = max(len(rows) * share, 1 if len(labels) <= 2 and not row[corner].strip() else 2)
        if len(known) >= enough and 2 * numeric >= len(costs):
            return corner
    return None
