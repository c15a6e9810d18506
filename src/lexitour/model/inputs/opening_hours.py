"""The field `windows`, from the times at which cities open and close."""

import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.arrays import Flags, Floats, Longs
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.clock_headings import WINDOW_ROLES
from lexitour.model.inputs.frame_cells import cell_text
from lexitour.model.inputs.moment_columns import MomentColumns, TextColumn, Times
from lexitour.model.inputs.moment_text import DAY, Kind, spelling, windows_in
from lexitour.model.inputs.timeline import Places, Timeline
from lexitour.model.labels import Label, as_labels, text_of
from lexitour.model.values import as_list, is_list
from lexitour.model.wording import shown

log = logging.getLogger(__name__)

_MOST_WINDOWS = 5_000_000
_ENDS_OF_A_DAY = ("00:00", "23:59")


class Openings(NamedTuple):
    """A row for each window."""

    opens: MomentColumns
    closes: MomentColumns
    places: Places


def listed_openings(
    roles: Collection[str], column: Callable[[str], TextColumn], places: Places
) -> Openings | None:
    """From those of a city list's `roles` that it has. A cell under opens may hold windows."""
    if not len(places.codes) or not (present := [own for own in WINDOW_ROLES if own in roles]):
        return None
    some = column(present[0])
    blank = some._replace(texts=[""], codes=np.zeros_like(some.codes))
    opens, closes = (
        MomentColumns.of(role, roles, lambda own: column(own) if own in roles else blank)
        for role in WINDOW_ROLES
    )
    first, last = opens.main, closes.main
    pairs, codes = np.unique(first.codes * len(last.texts) + last.codes, return_inverse=True)
    cells = [
        (first.texts[a], last.texts[b]) for a, b in (divmod(p, len(last.texts)) for p in pairs)
    ]
    windows = [(not _is_filled(b) and windows_in(a)) or [(a, b)] for a, b in cells]
    counts = np.array(list(map(len, windows)), np.int64)
    rows = np.repeat(np.arange(len(codes)), counts[codes])
    within = np.arange(len(rows)) - np.searchsorted(rows, rows)
    chosen = (np.cumsum(counts) - counts)[codes[rows]] + within
    sides = []
    for side, columns in enumerate((opens.of_rows(rows), closes.of_rows(rows))):
        texts = [ends[side] for own in windows for ends in own]
        own = TextColumn.of(columns.main.heading, texts, columns.main.place)
        own = own._replace(codes=own.codes[chosen])
        if columns.days is not None:
            own = _filled_in(own, columns.days, _ENDS_OF_A_DAY[side])
        sides.append(columns._replace(main=own))
    return Openings(sides[0], sides[1], Places(places.labels, places.codes[rows]))


def _filled_in(times: TextColumn, days: TextColumn, text: str) -> TextColumn:
    """With this text in each empty cell that has a day beside it."""
    has_time, has_day = (
        np.array([*map(_is_filled, own.texts)])[own.codes] for own in (times, days)
    )
    if not (lacks_time := has_day & ~has_time).any():
        return times
    codes = np.where(lacks_time, len(times.texts), times.codes)
    return times._replace(texts=[*times.texts, text], codes=codes)


def _is_filled(text: str) -> bool:
    return (own := spelling(text)) is None or own.kind != Kind.BLANK


def typed_openings(given: object) -> tuple[Any, Openings | None]:
    """The field `windows` in two: what it has in plain numbers, and what it has as times."""
    if not isinstance(given, Mapping):
        return given, None
    typed = {city: own for city, own in given.items() if _has_times(own)}
    if not typed:
        return given, None
    labels = as_labels(list(typed), lambda _: "windows")
    fields = [f"windows[{shown(city)}]" for city in labels]
    pairs = [_pairs(own, field) for own, field in zip(typed.values(), fields, strict=True)]
    codes = np.repeat(np.arange(len(pairs)), list(map(len, pairs)))

    def side(at: int) -> MomentColumns:
        texts = [ends[at] for own in pairs for ends in own]
        return MomentColumns(TextColumn.of("", texts, lambda row: fields[codes[row]]))

    plain_ones = {city: own for city, own in given.items() if city not in typed}
    return plain_ones, Openings(side(0), side(1), Places(labels, codes))


def _has_times(value: object, depth: int = 2) -> bool:
    if isinstance(value, str | date | time | timedelta | np.datetime64 | np.timedelta64):
        return True
    if not depth or not isinstance(value, list | tuple):
        return False
    return any(_has_times(own, depth - 1) for own in value)


def _pairs(value: Any, field: str) -> list[tuple[str, str]]:
    """A pair of moments, a text with windows, a moment or a day by itself, or a list of those."""
    if not is_list(value):
        text = cell_text(value)
        return windows_in(text) or [(text, text)]
    items = as_list(value, field, "[earliest, latest]")
    if any(is_list(own) or windows_in(cell_text(own)) for own in items):
        return [pair for own in items for pair in _pairs(own, field)]
    if len(items) != 2:
        raise LexitourError(f"{field}: expected [earliest, latest], not {shown(value)}")
    return [(cell_text(items[0]), cell_text(items[1]))]


def windows_of(
    timeline: Timeline, sources: Sequence[Openings], last_moment: float
) -> dict[Label, list[list[float]]]:
    """Of several sources, the last that has a city counts. `last_moment` ends the timetable."""
    read = [own for source in sources for own in timeline.read([source.opens, source.closes])]
    last_day = None if timeline.first_day is None else timeline.day_at(last_moment)
    columns = timeline.settle(read, last_day)
    timeline.drop_idle_zones(columns)
    named = [own.days[own.kinds > Kind.CLOCK].max(initial=0) for own in columns]
    days = range(timeline.first_day or 0, max(last_day or 0, *named) + 1)
    rows = [
        _on_their_days(timeline, columns[2 * at], columns[2 * at + 1], source.places, days)
        for at, source in enumerate(sources)
    ]
    timeline.learn_zones([(side, own.places) for own in rows for side in (own.opens, own.closes)])
    found: dict[str, tuple[Label, list[list[float]]]] = {}
    for own in rows:
        found |= _by_city(own.places, *_moments(timeline, own))
    _note_small_numbers(timeline, columns)
    return dict(found.values())


class _Rows(NamedTuple):
    opens: Times
    closes: Times
    places: Places
    is_daily: Flags


def _on_their_days(
    timeline: Timeline, opens: Times, closes: Times, places: Places, days: range
) -> _Rows:
    """Where other times name their days, hours that name none hold on each of those."""
    for one, other in ((opens, closes), (closes, opens)):
        is_mixed = (one.kinds == Kind.NUMBER) & (one.seconds != 0) & (other.kinds > Kind.NUMBER)
        one.refuse(is_mixed, "may be an hour or minutes; write it as 8:00 or 8 min")
    has_day = [own.kinds > Kind.CLOCK for own in (opens, closes)]
    is_filled = (opens.kinds > Kind.BLANK) | (closes.kinds > Kind.BLANK)
    is_timed = (opens.kinds == Kind.CLOCK) | (closes.kinds == Kind.CLOCK)
    is_early = np.where(opens.kinds > Kind.BLANK, opens.seconds < DAY, closes.seconds <= DAY)
    is_daily = is_timed & is_early & ~has_day[0] & ~has_day[1] & (timeline.kind > Kind.CLOCK)
    # A day more at each end, for hours that pass midnight and for cities in other zones.
    days = range(days.start - 1, days.stop + bool(timeline.zones))
    counts = np.where(is_daily, len(days), is_filled)
    if counts.sum() > _MOST_WINDOWS:
        cause = f"on each of {len(days):,} days is past the limit of {_MOST_WINDOWS:,} windows"
        opens.refuse(is_daily, f"{cause}; is a date mistyped?")
    rows = np.repeat(np.arange(len(counts)), counts)
    each_day = days.start + np.arange(len(rows)) - np.searchsorted(rows, rows)
    is_daily, kinds = is_daily[rows], np.maximum(opens.kinds, closes.kinds)[rows]
    shared = np.where(is_daily, each_day, np.maximum(opens.days, closes.days)[rows])
    sides = []
    for own in (opens.of_rows(rows), closes.of_rows(rows)):
        lacks_day = is_daily | ((own.kinds == Kind.CLOCK) & (kinds > Kind.CLOCK))
        sides.append(
            own._replace(
                kinds=np.where(lacks_day, timeline.kind, own.kinds),
                days=np.where(lacks_day, shared, own.days),
            )
        )
    seconds = _closing_seconds(opens, closes)[rows]
    opens, closes = sides
    closes = closes._replace(seconds=seconds)
    return _Rows(*_in_one_zone(opens, closes), Places(places.labels, places.codes[rows]), is_daily)


def _closing_seconds(opens: Times, closes: Times) -> Floats:
    """A day by itself lasts until its last minute, and 00:00 after an opening is midnight."""
    is_same_day = (closes.kinds <= Kind.CLOCK) | (closes.days == opens.days)
    is_midnight = is_same_day & (closes.seconds == 0) & (closes.kinds != Kind.NUMBER)
    is_midnight &= (opens.seconds > 0) | (closes.kinds == Kind.BLANK)
    if closes.is_whole_day.any() and ((closes.kinds > Kind.CLOCK) & ~closes.is_whole_day).any():
        row = int(closes.is_whole_day.argmax())
        cause = f"{closes.column.text(row)} has no time, so it closes at the end of that day"
        log.warning("%s", closes.column.error(row, cause))
    return np.where(closes.is_whole_day, DAY - 60, np.where(is_midnight, DAY, closes.seconds))


def _in_one_zone(opens: Times, closes: Times) -> tuple[Times, Times]:
    """In `09:00-17:00 CET`, the zone is that of both ends."""
    names = [*opens.zone_names, *closes.zone_names]
    own = np.where(closes.zones, closes.zones + len(opens.zone_names), 0)
    first, last = np.where(opens.zones, opens.zones, own), np.where(own, own, opens.zones)
    return (
        opens._replace(zones=first * (opens.kinds > Kind.NUMBER), zone_names=names),
        closes._replace(zones=last * (closes.kinds > Kind.NUMBER), zone_names=names),
    )


def _moments(timeline: Timeline, rows: _Rows) -> tuple[Floats, Floats]:
    """NaN for a window that is over before the first day."""
    opens, closes = (
        timeline.moments(timeline.instants(own, rows.places)) for own in (rows.opens, rows.closes)
    )
    if (is_reversed := closes < opens).any():
        row = int(is_reversed.argmax())
        cause = f"the window ends at {rows.closes.column.text(row)}, before it begins at "
        cause += rows.opens.column.text(row)
        if timeline.format and opens[row] - closes[row] < DAY / 60:
            cause += "; for the next day, add +1 to its end"
        raise LexitourError(f"{rows.closes.column.place(row)}: {cause}")
    closes = np.where(np.isnan(closes), np.inf, closes)
    opens = np.where(np.isnan(opens), np.minimum(closes, 0), opens)
    is_over = rows.is_daily & (closes <= 0)
    return np.where(is_over, np.nan, np.where(rows.is_daily, np.maximum(opens, 0), opens)), closes


def _by_city(
    places: Places, opens: Floats, closes: Floats
) -> dict[str, tuple[Label, list[list[float]]]]:
    """Rising and apart: windows that touch become one."""
    order: Longs = np.lexsort((opens, places.codes))
    order = order[~np.isnan(opens[order])]
    merged: dict[int, list[list[float]]] = {}
    parts = (part[order].tolist() for part in (places.codes, opens, closes))
    for city, first, last in zip(*parts, strict=True):
        if (own := merged.setdefault(city, [])) and first <= own[-1][1]:
            own[-1][1] = max(own[-1][1], last)
        else:
            own.append([first, last])
    return {
        text_of(places.labels[city]): (places.labels[city], own) for city, own in merged.items()
    }


def _note_small_numbers(timeline: Timeline, columns: Sequence[Times]) -> None:
    latest = max(own.seconds.max(initial=0) for own in columns)
    if timeline.kind == Kind.NUMBER and columns[0].column.heading and 0 < latest <= 24 * 60:
        cause = "its numbers are taken as minutes; if they are hours, add (h) to the headings"
        log.warning("%s", columns[0].column.error(0, cause))
