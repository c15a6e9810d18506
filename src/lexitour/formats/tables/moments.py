"""A table's columns of moments and of names, in the form that their readers take."""

import re

import numpy as np

from lexitour.formats.tables.amounts import Column
from lexitour.formats.tables.grid import EMPTY
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import name_of
from lexitour.formats.tables.numbers import is_missing, is_number, numbers, unit_of
from lexitour.model.amount_fields import DEPARTS
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.clock_headings import MOMENT_ROLES
from lexitour.model.inputs.moment_columns import TextColumn, has_padded_clocks
from lexitour.model.inputs.timeline import Places, Timeline
from lexitour.model.inputs.timetables import NO_TIME, leg_times
from lexitour.model.wording import shown


def text_column(table: Table, rows: Ints, role: str, skipped: Flags | None = None) -> TextColumn:
    """That of one of the table's further roles. The `skipped` rows count as empty."""
    column = table.further.roles[role]
    cells, heading = table.cells(rows, [column]), table.header[column]
    if skipped is not None:
        cells.indices[skipped] = EMPTY
    texts, codes = cells.texts, cells.codes[:, 0].astype(np.int64)
    if role == "before":
        texts = list(map(name_of, texts))
    elif role in MOMENT_ROLES and _are_marked_numbers(texts):
        values = np.full(len(texts), np.nan)
        values[codes] = numbers(cells, f"column {shown(heading)}:", table.options.decimal)[:, 0]
        texts = list(map(repr, values.tolist()))
    return TextColumn(heading, texts, codes, lambda row: table.place(rows[row]))


def timetable(
    table: Table,
    rows: Ints,
    timeline: Timeline,
    ends: list[Places],
    costs: Floats,
    time: Column | None,
    day: str | None,
) -> dict[str, Column]:
    """The legs' instants of departure, and their times. A row that is no leg needs neither."""
    skipped, roles = np.asarray(np.isnan(costs).all(axis=1)), {*table.further.roles}
    if time is None and "arrives" not in roles and not table.options.wanted.has_speed:
        advice = "give --column arrives=NAME, --column time=NAME or --speed"
        raise LexitourError(f"{table.header_place}: departures need the legs' times; {advice}")

    def column(role: str) -> TextColumn:
        if role in table.further.roles:
            return text_column(table, rows, role, skipped)
        return TextColumn(
            "", [day or ""], np.zeros(len(rows), np.int64), lambda _: table.sheet.place
        )

    unknown = np.full(len(rows), np.nan if "arrives" in roles else 0.0)
    stated = unknown if time is None else time.values
    departs, minutes = leg_times(timeline, roles | {*["date"] * bool(day)}, column, ends, stated)
    for at in np.flatnonzero(np.isnan(minutes) & ~skipped)[:1]:
        raise table.error(rows[at], NO_TIME)
    return {"time": Column(np.nan_to_num(minutes), "min"), DEPARTS: Column(departs, "")}


def _are_marked_numbers(texts: list[str]) -> bool:
    """Only the whole column tells a decimal mark from one of thousands."""
    are_bare = all(is_missing(text) or (is_number(text) and not unit_of(text)) for text in texts)
    return are_bare and bool(re.search("[.,' ]", "".join(texts))) and not has_padded_clocks(texts)
