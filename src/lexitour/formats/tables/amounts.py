"""A column of amounts with its unit, and a column of yes and no."""

import re
from typing import NamedTuple

import numpy as np

from lexitour.formats.tables.grid import EMPTY, HEAD_ROWS, Cells
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.numbers import numbers, plain_numbers, unit_of
from lexitour.model.amount_fields import NEVER_NEGATIVE
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.errors import naming
from lexitour.model.inputs import durations
from lexitour.model.inputs.answers import answer, no_answer
from lexitour.model.inputs.durations import MINUTES_IN
from lexitour.model.inputs.units import known_unit, split_unit, time_unit_under
from lexitour.model.wording import shown

# A spreadsheet holds 26:24 as a moment of its calendar's first days, unless its format is [h]:mm.
_FIRST_DAYS = re.compile(r"1900-01-(\d\d)(?= |$)")
_MORE_THAN_A_NUMBER = re.compile(r"[^-+\d.,eE\s]|1900-")
_MAYBE_THOUSANDS = re.compile(r"\s*[1-9]\d{0,2}[.,]\d{3} ?[A-Za-z]+\.?\s*")


class Column(NamedTuple):
    values: Floats  # NaN for an empty cell
    unit: str


def column_of(
    table: Table, rows: Ints, column: int, name: str, skipped: Flags | None = None
) -> Column:
    """`time` is in minutes. Any other quantity keeps its heading's unit, or that of its cells."""
    heading, cells = table.header[column], _cells(table, rows, column, skipped)
    what, decimal = f"column {shown(heading)}:", table.options.decimal
    with naming(table.header_place):
        own = time_unit_under(heading) if name == "time" else split_unit(heading)[1]
    plain = plain_numbers(cells, decimal)
    if plain is None and not _MORE_THAN_A_NUMBER.search(" ".join(cells.texts)):
        plain = numbers(cells, what, decimal)[:, 0]
    if plain is not None:
        if name == "time":
            return Column(plain if own == "min" else np.round(plain * MINUTES_IN[own], 9), "min")
        return Column(plain, own)
    spans = _spans(cells.texts, heading, is_sure=own in MINUTES_IN)
    if own not in MINUTES_IN and np.isnan(spans).all():
        values = numbers(cells, what, decimal)[:, 0]
        return Column(values, unit_under(table, rows, column, ~np.isnan(values)))
    own = own if own in MINUTES_IN else "min"
    values = spans[cells.codes[:, 0]]
    is_span = ~np.isnan(values)
    bare = _cells(table, rows, column, is_span if skipped is None else is_span | skipped)
    values = np.where(is_span, values, _in_minutes(bare, what, decimal, own))
    unit = "min" if name == "time" else own
    return Column(np.round(values / MINUTES_IN[unit], 9), unit)


def unit_under(table: Table, rows: Ints, column: int, are_numbers: Flags) -> str:
    """That of the column's first numbers, or else of its heading."""
    texts = table.cells(rows[are_numbers][:HEAD_ROWS], [column]).texts
    unit = next(filter(None, map(unit_of, texts)), "")
    return known_unit(unit) or unit or split_unit(table.header[column])[1]


def require_amounts(
    table: Table, rows: Ints, column: int, values: Floats, may_be_negative: bool = False
) -> None:
    """Refuse the first that is missing or negative."""
    for at in np.flatnonzero(np.isnan(values) | ((values < 0) & (not may_be_negative)))[:1]:
        text = "".join(table.grid.row(rows[at])[column : column + 1]).strip()
        cause = f"{shown(text)} is negative; {NEVER_NEGATIVE}"
        if np.isnan(values[at]):
            cause = "the leg has a cost, but no amount here; write 0 if it has none"
        raise table.error(rows[at], f"column {shown(table.header[column])}: {cause}")


def answers_in(table: Table, rows: Ints, column: int) -> Flags:
    """Per row, whether it says yes."""
    cells = table.cells(rows, [column])
    answers = list(map(answer, cells.texts))
    if None in answers:
        at = answers.index(None)
        raise cells.error(at, f"column {shown(table.header[column])}: {no_answer(cells.texts[at])}")
    return np.array(answers)[cells.codes[:, 0]]


def _cells(table: Table, rows: Ints, column: int, skipped: Flags | None) -> Cells:
    cells = table.cells(rows, [column])
    if skipped is not None:
        cells.indices[skipped] = EMPTY
    return cells


def _spans(texts: list[str], heading: str, is_sure: bool) -> Floats:
    """The minutes of each text that spells a time, and NaN for the others.

    Unless the column `is_sure` to hold times, `45 m` is a length.
    """
    clock_unit = "min" if re.search(r"(?i)(?<![:a-z])(mm?|min):s", heading) else "h"
    spans = [
        None
        if _MAYBE_THOUSANDS.fullmatch(text) or (not is_sure and unit_of(text) == "m")
        else durations.minutes(_FIRST_DAYS.sub(r"\1 days", text), clock_unit)
        for text in texts
    ]
    return np.array(spans, dtype=np.float64)


def _in_minutes(cells: Cells, what: str, decimal: str | None, unit: str) -> Floats:
    values, sizes = numbers(cells, what, decimal)[:, 0], []
    for at, text in enumerate(cells.texts):
        if (own := durations.time_unit(unit_of(text) or unit)) is None:
            raise cells.error(at, f"{what} {shown(text)} is not a time such as 90, 1:30 or 1.5 h")
        sizes.append(MINUTES_IN[own])
    return np.asarray(values * np.array(sizes)[cells.codes[:, 0]])
