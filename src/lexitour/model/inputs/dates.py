"""Dates and times of day in their usual spellings, so that modes can be put in order."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time

UNSTATED_YEAR = 4
"""Stands in for the year of "4 Mar". It is a leap year, so that every day exists."""

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_CLOCK = re.compile(r"(?:^|,? +)(\d\d?)(?=:| ?[ap]m)(?::(\d\d))?(?::(\d\d))? ?([ap]m)?$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.\u5e74] ?)(\d\d?)(?:[-/.\u6708] ?)(\d\d?)[.\u65e5]?")
_DOTTED = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})|(\d\d)\.(\d\d)\.(\d\d)")
_EITHER_WAY = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,10})"
_YEAR = r"(?:[-/., ]+(?:de )?(?P<year>\d{4}|\d\d))?"
_NAMED = (
    re.compile(rf"{_DAY}[-/. ]*(?:de |of )?{_MONTH}\.?{_YEAR}"),
    re.compile(rf"{_MONTH}[-/. ]+{_DAY}{_YEAR}"),
)


def moment(text: str, day_first: bool) -> datetime | None:
    """The date, time or both that the text spells, if any. `day_first` settles 03/04/2026."""
    if len(text) > 50:
        return None
    with suppress(ValueError, OverflowError):
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d\S*$", text):
            stated = datetime.fromisoformat(text)
            return stated.astimezone(UTC).replace(tzinfo=None) if stated.tzinfo else stated
        letters = unicodedata.normalize("NFKD", text.strip().lower())
        rest = _WEEKDAY.sub("", "".join(c for c in letters if not unicodedata.combining(c)))
        clock = _CLOCK.search(rest)
        rest = rest[: clock.start()] if clock else rest
        if day := date.min if clock and not rest else _day(rest, day_first):
            return datetime.combine(day, _time(clock) if clock else time())
    return None


def readings(texts: Sequence[str]) -> list[list[datetime]]:
    """The texts as moments, in each way that fits them all: none, one, or day and month first."""
    found: list[list[datetime]] = []
    for day_first in (True, False):
        moments = [when for text in texts if (when := moment(text, day_first))]
        if len(moments) == len(texts) and moments not in found:
            found.append(moments)
    return found


def order_of(moments: Sequence[datetime]) -> list[int]:
    """Positions from the earliest to the latest. Days without a year may run past New Year."""
    order = sorted(range(len(moments)), key=moments.__getitem__)
    if all(when.year == UNSTATED_YEAR for when in moments):
        for at in range(1, len(order)):
            if (moments[order[at]] - moments[order[at - 1]]).days > 183:
                return order[at:] + order[:at]
    return order


def iso_text(when: date | time) -> str:
    """2026-03-04, with the time only where it is not midnight."""
    if isinstance(when, datetime):
        day = when.date().isoformat()
        return day if when.time() == time() else f"{day} {iso_text(when.timetz())}"
    if isinstance(when, time) and not when.second and not when.microsecond:
        return when.isoformat("minutes")
    return when.isoformat()


def _day(text: str, day_first: bool) -> date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, match.groups()))
    if match := _DOTTED.fullmatch(text):
        day, month, year = filter(None, match.groups())
        return date(_year(year), int(month), int(day))
    if match := _EITHER_WAY.fullmatch(text):
        day, month = (match[1], match[2]) if day_first else (match[2], match[1])
        return date(_year(match[3]), int(month), int(day))
    if match := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
        for number, names in enumerate(_MONTHS, 1):
            if any(name.startswith(match["month"]) for name in names.split()):
                return date(_year(match["year"]), number, int(match["day"]))
    return None


def _year(digits: str | None) -> int:
    if digits is None:
        return UNSTATED_YEAR
    return int(digits) if len(digits) == 4 else datetime.strptime(digits, "%y").year


def _time(clock: re.Match[str]) -> time:
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "pm" else 0)
    return time(hour, minute, second)
