"""One moment, or a list of windows, as people type them. Nothing here needs the other cells."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from lexitour.model.calendar import DURATION
from lexitour.model.inputs import dates, durations
from lexitour.model.inputs.zones import zone_of

DAY = 86_400  # seconds
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_BLANKS = {
    *("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "nan", "nat", "null", "none"),
    *("inf", "any", "anytime", "any time", "always", "all day", "24/7"),
}
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_MOMENT = re.compile(
    r"(?:(?P<day>.*?)(?P<joint>,? (?:at |um )?|(?<=\d)T))??"
    r"(?=\d{1,3}(?:[:.]\d\d|h| ?(?:[ap]\.?m|uhr)))(?P<hour>\d{1,3})"
    r"(?:(?P<mark>[:h]|\.(?=\d\d ?(?:[ap]\.?m|uhr)))(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?(?P<suffix> ?(?:[ap]\.?m\b\.?|uhr)|(?<!:\d\d)h)?"
    r"(?P<zone> ?[(\[]?(?:(?:utc|gmt) ?[-+]\d\d?(?::?\d\d)?|[-+]\d\d(?::?\d\d)?"
    r"|[a-z]+(?:/[\w/-]+)?)[)\]]?)?(?:\[[\w/+-]+\])?"
    r"(?: ?\(?\+(?P<later>\d|\d{1,3}(?= ?d))(?: ?d(?:ays?)?)?\)?)?",
    re.IGNORECASE | re.ASCII,
)
_NUMBER = re.compile(r"-?(\d{1,15}(\.\d*|,(?!\d{3}$)\d+)?|\.\d+)(e[-+]?\d\d?)?", re.I | re.ASCII)
_DATE_AND_TIME = re.compile(r"(20\d\d-\d\d-\d\d|\d\d[-/.]\d\d[-/.]20\d\d)[ T]\d", re.ASCII)
_DAY_NUMBER = re.compile(r"(?:day|tag|jour|dia) ?(\d{1,4})", re.IGNORECASE | re.ASCII)
# A spreadsheet holds 26:24 as a moment of its calendar's first days, unless its format is [h]:mm.
_FIRST_DAYS = re.compile(r"(?:1900-01-(\d\d)|1899-12-3[01])(?: |$)")
_THROUGH = re.compile(r" ?(?:\.\.+|[-/\u2013\u2014~]) ?| (?:to|until|till|bis) ", re.IGNORECASE)
_AND = re.compile(r"( ?[,;&|/] ?| and | und )", re.IGNORECASE)
_LONGEST = 80  # characters of one moment


class Kind(IntEnum):
    """What a cell says of its day. Those from NUMBERED on name one."""

    BLANK = 0
    NUMBER = 1
    CLOCK = 2
    NUMBERED = 3
    WEEKDAY = 4
    YEARLESS = 5
    DATE = 6


class Spelling(NamedTuple):
    """A cell in its parts. Its `day` is left as text, since other cells may settle its order."""

    kind: Kind = Kind.BLANK  # CLOCK for all that have a day too
    day: str = ""
    seconds: float = 0  # since that day began; or the bare number
    is_whole_day: bool = False  # it has no time
    zone: str = ""
    layout: str = ""  # of what follows the day, as a calendar's format


def tidied(text: str) -> str:
    return " ".join(text.replace("\N{MINUS SIGN}", "-").split())


def spelling(text: str) -> Spelling | None:
    """None for a text that is no moment."""
    # A long timetable has few dates and few times of day, but many pairs of them.
    if _DATE_AND_TIME.match(text) and is_day(text[:10]) and (rest := _after_a_date(text[10:])):
        return Spelling(rest.kind, text[:10], *rest[2:])
    return _spelling(text)


@lru_cache(maxsize=2**14)
def _after_a_date(text: str) -> Spelling | None:
    return _spelling(f"2001-01-01{text}") if len(text) < _LONGEST else None


def _spelling(text: str) -> Spelling | None:
    text = tidied(text)
    if (lower := text.lower()) in _BLANKS:
        return Spelling()
    if len(text) > _LONGEST:
        return None
    if _NUMBER.fullmatch(text):
        return Spelling(Kind.NUMBER, seconds=float(text.replace(",", ".")))
    if first := _FIRST_DAYS.match(text):
        rest = spelling(text[first.end() :] or "00:00")
        return rest and rest._replace(seconds=rest.seconds + int(first[1] or 0) * DAY)
    if (word := lower.rpartition(" ")[2]) in _WORDS:
        text = text[: -len(word)] + _WORDS[word]
    if (match := _MOMENT.fullmatch(text)) and (found := _clock(match)):
        return found
    if is_day(text):
        return Spelling(Kind.CLOCK, text, is_whole_day=True)
    if (minutes := durations.minutes(text)) is None:
        return None
    return Spelling(Kind.CLOCK, seconds=60 * minutes, layout="%H:%M" if ":" in text else DURATION)


def _clock(match: re.Match[str]) -> Spelling | None:
    day, joint, hours, mark, minute, second, suffix, zone, later = match.groups("")
    hour, seconds = int(hours), round(float(second.replace(",", ".") or 0))
    name = zone.strip(" ()[]")
    # Without a date, 08:00-12:00 is a window, and has no offset.
    if (day and not is_day(day)) or (zone and (not zone_of(name) or (zone[0] == "-" and not day))):
        return None
    layout = "%H" if len(hours) > 1 else "%-H"
    if is_twelve := "m" in suffix.lower():
        if hour > 12:
            return None
        hour, layout = hour % 12 + 12 * ("p" in suffix.lower()), "%I" if hours < "1" else "%-I"
    layout += f"{'h' if 'h' in (mark, suffix) else mark or ':'}%M" + ":%S" * bool(seconds)
    layout += " %p" * is_twelve + " " * (zone[:1] in (" ", "(", "[")) + "%Z" * bool(zone)
    if suffix == "h" and not (minute or day or zone):
        layout = DURATION
    seconds += 3600 * hour + 60 * int(minute or 0) + DAY * int(later or 0)
    return Spelling(Kind.CLOCK, day, seconds, False, name, joint + layout)


def is_day(text: str) -> bool:
    return bool(day_of(text, True) or day_of(text, False))


@lru_cache(maxsize=4096)
def day_of(text: str, day_first: bool) -> tuple[Kind, int] | None:
    """A date's ordinal, a weekday from 1, or a day's number."""
    if number := _DAY_NUMBER.fullmatch(text):
        return Kind.NUMBERED, int(number[1])
    if text.rstrip(".").isalpha():
        return (Kind.WEEKDAY, weekday) if (weekday := weekday_in(text)) else None
    when = dates.moment(text, day_first)
    if when is None or when.year == 1 or when.hour or when.minute:
        return None
    return Kind.YEARLESS if when.year == dates.UNSTATED_YEAR else Kind.DATE, when.toordinal()


def weekday_in(text: str) -> int | None:
    """The one that the text begins with, from 1 for Monday."""
    word = re.match("[A-Za-z]{3,}", text)
    begun = (word and name.startswith(word[0].title()) for name in WEEKDAYS)
    return next((number for number, is_begun in enumerate(begun, 1) if is_begun), None)


def day_layout(text: str, kind: Kind, day_first: bool) -> str:
    """The format that writes other days as this one is written."""
    if kind == Kind.NUMBERED:
        return re.sub(r"\d+", "%j", text)
    parts = re.split(r"(\d+(?:st|nd|rd|th)?|(?:(?![\u5e74\u6708\u65e5])[^\W\d])+)", text)
    numbers = [at for at, part in enumerate(parts) if part[:1].isdigit()]
    words = [at for at, part in enumerate(parts) if len(part) > 2 and part.isalpha()]
    if words and weekday_in(text):
        first, *words = words
        parts[first] = "%A" if parts[first].title() in WEEKDAYS else "%a"
    for at in words:
        parts[at] = "%B" if len(parts[at]) > 3 else "%b"
    order = "dY" if words else "dmY" if day_first or "." in text else "mdY"
    if numbers and parts[numbers[0]].isdigit() and len(parts[numbers[0]]) == 4:
        order = "Ymd"
    digits = [sum(map(str.isdigit, parts[at])) for at in numbers]
    is_bare = 1 in digits and not any(parts[at].startswith("0") for at in numbers)
    for at, count, letter in zip(numbers, digits, order, strict=False):
        year = "%Y" if count == 4 else "%y"
        parts[at] = year if letter == "Y" else f"%{'-' * (is_bare or count == 1)}{letter}"
    return "".join(parts)


def windows_in(text: str) -> list[tuple[str, str]] | None:
    """The two ends of each window in `08:00-12:00, 14:00-18:00`; None if it has none."""
    pieces = _AND.split(tidied(text.strip().replace("\n", "; ")))
    found, begun = [], ""
    for at in range(0, len(pieces), 2):
        begun += pieces[at]
        if ends := _ends(begun):
            found.append(ends)
            begun = ""
        elif len(begun) > 2 * _LONGEST:
            return None
        elif begun:  # The sign is a date's own, as in June 3, 2026.
            begun += "".join(pieces[at + 1 : at + 2])
    return None if begun else found or None


def _ends(text: str) -> tuple[str, str] | None:
    if re.search(r"\dT\d", text) and spelling(text):
        return None  # In ISO 8601, what follows the time is its offset.
    if word := re.match("(?i)(from|after)|(until|till|by|before)", text):
        rest = text[word.end() :].strip()
        if spelling(rest):
            return (rest, "") if word[1] else ("", rest)
        text = rest if word[1] else text
    for sign in _THROUGH.finditer(text) if len(text) <= 2 * _LONGEST else ():
        ends = text[: sign.start()], text[sign.end() :]
        first, last = map(spelling, ends)
        if first and last and (".." in sign[0] or (first.kind and last.kind)):
            # 6/3 is a date that lacks its year.
            return None if "/" in sign[0] and Kind.NUMBER in (first.kind, last.kind) else ends
    return None
