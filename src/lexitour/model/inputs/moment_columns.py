"""Columns of moments, from a file, a frame or an option. Each distinct text is read once."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.arrays import Flags, Floats, Longs
from lexitour.model.calendar import DURATION
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.clock_headings import TIMETABLE_ROLES
from lexitour.model.inputs.durations import MINUTES_IN
from lexitour.model.inputs.headings import words_of
from lexitour.model.inputs.moment_text import (
    WEEKDAYS,
    Kind,
    Spelling,
    day_layout,
    day_of,
    is_day,
    spelling,
    tidied,
    weekday_in,
)
from lexitour.model.inputs.units import split_unit, time_unit_under
from lexitour.model.inputs.zones import no_zone, zone_of
from lexitour.model.wording import shown

_SERIAL_DAYS = range(36_526, 73_051)  # the years 2000 to 2099, as a spreadsheet counts days
_EPOCH_SECONDS = 1e9  # Unix time passed this in 2001
_DIGITS_CLOCK = re.compile(r" *(?:(\d\d?)\.?([0-5]\d))? *")
_PADDED_CLOCK = re.compile(r" *0\d\.?[0-5]\d *")


class TextColumn(NamedTuple):
    """Each row's text is `texts[codes[row]]`."""

    heading: str
    texts: list[str]
    codes: Longs
    place: Callable[[int], str]

    @classmethod
    def of(cls, heading: str, cells: Sequence[str], place: Callable[[int], str]) -> "TextColumn":
        known: dict[str, int] = {}
        codes = [known.setdefault(cell, len(known)) for cell in cells]
        return cls(heading, list(known), np.array(codes, np.int64), place)

    def text(self, row: int) -> str:
        return shown(self.texts[self.codes[row]].strip())

    def first_row(self, text: int) -> int:
        return int((self.codes == text).argmax())

    def of_rows(self, rows: Longs) -> "TextColumn":
        """With only the texts that these rows have."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        texts = [self.texts[at] for at in used.tolist()]
        return TextColumn(self.heading, texts, codes, lambda row: self.place(int(rows[row])))

    def error(self, row: int, cause: str) -> LexitourError:
        under = f"column {shown(self.heading)}: " if self.heading else ""
        return LexitourError(f"{self.place(row)}: {under}{cause}")


class MomentColumns(NamedTuple):
    """A column of moments, and those beside it that give their days and zones."""

    main: TextColumn
    days: TextColumn | None = None
    zones: TextColumn | None = None

    @classmethod
    def of(
        cls, role: str, roles: Collection[str], column: Callable[[str], TextColumn]
    ) -> "MomentColumns":
        """`column` gives that of any of the `roles`. An arrival's day follows from its leg."""
        days = [f"{role} date", *["date"] * (role != "arrives")]
        zones = [f"{role} zone", *["timezone"] * (role in TIMETABLE_ROLES)]
        beside = (
            next((column(own) for own in names if own in roles), None) for names in (days, zones)
        )
        return cls(column(role), *beside)

    def of_rows(self, rows: Longs) -> "MomentColumns":
        beside = (own and own.of_rows(rows) for own in (self.days, self.zones))
        return MomentColumns(self.main.of_rows(rows), *beside)


class Times(NamedTuple):
    """A column's moments as they were typed, per row."""

    column: TextColumn
    kinds: Longs
    days: Longs  # as `day_of` has them
    seconds: Floats
    is_whole_day: Flags
    zones: Longs  # into `zone_names`, whose first is none
    zone_names: list[str]
    layouts: tuple[str, str]  # of the day, and of the time

    def of_rows(self, rows: Longs) -> "Times":
        parts = (self.kinds, self.days, self.seconds, self.is_whole_day, self.zones)
        own: list[Any] = [part[rows] for part in parts]
        return Times._make([self.column.of_rows(rows), *own, self.zone_names, self.layouts])

    def refuse(self, rows: Flags, cause: str) -> None:
        """An error for the first of these rows, if there is one. `cause` follows its text."""
        if rows.any():
            row = int(rows.argmax())
            raise self.column.error(row, f"{self.column.text(row)} {cause}")


def times_in(columns: Sequence[MomentColumns], order: str | None) -> list[Times]:
    """The dates of all the columns settle among themselves which comes first, day or month."""
    spelt = [_spellings(own.main) for own in columns]
    days = [_days(own, spellings) for own, spellings in zip(columns, spelt, strict=True)]
    day_first = _is_day_first(days, order)
    return [_times(*own, day_first) for own in zip(columns, spelt, days, strict=True)]


def zone_names(column: TextColumn) -> list[str]:
    """Per text; empty for an empty cell."""
    names = ["" if spelling(text) == Spelling() else tidied(text) for text in column.texts]
    for at, name in enumerate(names):
        if name and zone_of(name) is None:
            raise column.error(column.first_row(at), no_zone(name))
    return names


def has_padded_clocks(texts: Sequence[str]) -> bool:
    """Whether a 0830 or an 08.30 among them says that they are times of day."""
    return any(map(_PADDED_CLOCK.fullmatch, texts))


def _spellings(column: TextColumn) -> list[Spelling]:
    texts, found = column.texts, []
    if has_padded_clocks(texts):
        clocks = map(_DIGITS_CLOCK.fullmatch, texts)
        texts = [
            f"{own[1]}:{own[2]}" if own and own[1] else text
            for own, text in zip(clocks, texts, strict=True)
        ]
    for at, own in enumerate(map(spelling, texts)):
        if own is None:
            cause = f"{shown(texts[at].strip())} is not a time such as 08:30 or 2026-06-03 14:05"
            raise column.error(column.first_row(at), cause)
        found.append(own)
    if not any(own.kind == Kind.NUMBER for own in found):
        return found
    with naming(column.place(0)):
        unit = time_unit_under(column.heading)
    if unit == "min" and "min" not in (split_unit(column.heading)[1], *words_of(column.heading)):
        kind, layout = Kind.NUMBER, ""
        _require_minutes(column, found)
    else:
        kind, layout = Kind.CLOCK, DURATION * (unit != "min")
    return [
        Spelling(kind, seconds=own.seconds * 60 * MINUTES_IN[unit], layout=layout)
        if own.kind == Kind.NUMBER
        else own
        for own in found
    ]


def _require_minutes(column: TextColumn, spellings: list[Spelling]) -> None:
    """Refuse bare numbers that look like a spreadsheet's moments which have lost their format."""
    numbers = {own.seconds: at for at, own in enumerate(spellings) if own.kind == Kind.NUMBER}
    if not column.heading or not (some := [number for number in numbers if number]):
        return
    low, high = min(some), max(some)
    are_dates = int(low) in _SERIAL_DAYS and high - low < 366 and any(own % 1 for own in some)
    if are_dates or (low > 0 and high < 1) or low > _EPOCH_SECONDS:
        row, advice = (
            column.first_row(numbers[some[0]]),
            "or add a unit such as (min) to the heading",
        )
        cause = f"{column.text(row)} may be a stored date or time, and no minutes"
        raise column.error(row, f"{cause}; write it as 2026-06-03 14:05, {advice}")


def _days(columns: MomentColumns, spellings: list[Spelling]) -> list[TextColumn]:
    """The days that the cells have themselves, and then those of a column beside them."""
    main = columns.main
    own = TextColumn.of(main.heading, [each.day for each in spellings], main.place)
    found = [own._replace(codes=own.codes[main.codes])]
    if (beside := columns.days) is not None:
        lacks_day = np.array([bool(each.kind and not each.day) for each in spellings], np.bool_)
        texts = ["", *map(_as_day, beside.texts)]
        beside = beside._replace(texts=texts, codes=(beside.codes + 1) * lacks_day[main.codes])
        found.append(beside := beside.of_rows(np.arange(len(main.codes))))
        for at, text in enumerate(beside.texts):
            if text and not is_day(text):
                cause = f"{shown(text)} is not a date such as 2026-06-03"
                raise beside.error(beside.first_row(at), cause)
    return found


def _as_day(text: str) -> str:
    text = tidied(text)
    if number := re.fullmatch(r"(\d{1,4})(\.0)?", text):
        return f"day {number[1]}"
    if re.fullmatch(r"\d{5}", text) and int(text) in _SERIAL_DAYS:
        return (date(1899, 12, 30) + timedelta(days=int(text))).isoformat()
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return "-".join(packed.groups())
    own = spelling(text)
    return own.day if own and (own.day or not own.kind) and not own.seconds else text


def _day(text: str, day_first: bool) -> tuple[Kind, int] | None:
    """None too where the date is not on the weekday that stands before it."""
    day, weekday = day_of(text, day_first), weekday_in(text)
    is_other = day and weekday and day[0] == Kind.DATE and (day[1] - weekday) % 7
    return None if is_other else day


def _is_day_first(days: list[list[TextColumn]], order: str | None) -> bool | None:
    """None where it makes no difference."""
    cells = [
        (own, at, text)
        for both in days
        for own in both
        for at, text in enumerate(own.texts)
        if text
    ]
    ways = [order == "day-first"] if order else [True, False]
    for own, at, text in cells:
        if fitting := [way for way in ways if _day(text, way)]:
            ways = fitting
            continue
        cause = f"is no date with the {'day' if ways[0] else 'month'} first"
        cause += "" if order else ", as the others have it"
        if day := day_of(text, ways[0]):
            cause = f"is a {WEEKDAYS[(day[1] - 1) % 7]}"
        raise own.error(own.first_row(at), f"{shown(text)} {cause}")
    for own, at, text in cells if len(ways) > 1 else ():
        one, other = (_day(text, way) for way in ways)
        if one and other and one != other:
            both = (f"{day.day} {day:%B}" for day in map(date.fromordinal, (one[1], other[1])))
            advice = "give --dates day-first or --dates month-first"
            raise own.error(
                own.first_row(at), f"{shown(text)} may be {' or '.join(both)}; {advice}"
            )
    return ways[0] if len(ways) == 1 else None


def _times(
    columns: MomentColumns, spelt: list[Spelling], days: list[TextColumn], day_first: bool | None
) -> Times:
    main, codes = columns.main, columns.main.codes
    kinds = np.array([own.kind for own in spelt], np.int64)[codes]
    numbers, layout = np.zeros(len(codes), np.int64), ""
    for column in days:
        named = [_day(text, day_first is not False) if text else None for text in column.texts]
        pairs = np.array([own or (0, 0) for own in named], np.int64).reshape(-1, 2)[column.codes]
        kinds, numbers = np.maximum(kinds, pairs[:, 0]), numbers + pairs[:, 1]
        layout = layout or _day_layout(column.texts, named, day_first)
    # The longest layout has all the parts, and shows whether an hour such as 8 is padded.
    layouts = sorted(
        {own.layout for own in spelt} - {"", DURATION}, key=lambda own: (len(own), own)
    )
    clock = layouts[-1] if layouts else DURATION * any(own.layout for own in spelt)
    seconds = np.array([own.seconds for own in spelt], np.float64)[codes]
    is_whole_day = np.array([own.is_whole_day for own in spelt], np.bool_)[codes]
    zones, names = _zones(columns, spelt)
    return Times(main, kinds, numbers, seconds, is_whole_day, zones, names, (layout, clock))


def _day_layout(
    texts: list[str], days: list[tuple[Kind, int] | None], day_first: bool | None
) -> str:
    examples = [(-day[0], len(text), text) for text, day in zip(texts, days, strict=True) if day]
    if not examples:
        return ""
    kind, _, text = min(examples)
    if day_first is None and re.search(r"(?<![-/\d])\d\d?[-/]\d\d?[-/]\d", text):
        return "%Y-%m-%d"  # Dates such as 03/03/2026 do not show how to write the day after.
    return day_layout(text, Kind(-kind), day_first is not False)


def _zones(columns: MomentColumns, spelt: list[Spelling]) -> tuple[Longs, list[str]]:
    """A cell's own zone, or else that beside it, or else its heading's."""
    main, known = columns.main, {"": 0}

    def numbered(names: list[str]) -> Longs:
        return np.array([known.setdefault(name, len(known)) for name in names], np.int64)

    zones = numbered([own.zone for own in spelt])[main.codes]
    if columns.zones is not None:
        zones = np.where(zones, zones, numbered(zone_names(columns.zones))[columns.zones.codes])
    last = re.search(r"[ _(\[]([A-Za-z][^\s_()\[\]]+|[-+][\d:]+)[)\]]?$", main.heading)
    if last and zone_of(last[1]) and last[1].lower() not in ("est", "west"):
        zones = np.where(zones, zones, numbered([last[1]]))
    return zones * np.array([own.kind > Kind.NUMBER for own in spelt], int)[main.codes], list(known)
