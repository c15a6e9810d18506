"""Lengths of time as people write them, in minutes."""

import re

MINUTES_IN = {"ms": 1 / 60_000, "s": 1 / 60, "min": 1, "h": 60, "days": 1440, "weeks": 10_080}

_UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        "ms millisecond milliseconds",
        "s sec secs second seconds sek sekunden",
        "min m mn mins minute minutes minuten minutos minuti",
        "h hr hrs hour hours std stunde stunden heure heures hora horas uur",
        "days d day night nights tag tage jour jours",
        "weeks w wk week",
    )
    for spelling in spellings.split()
}
_NUMBER = r"\d{1,15}(?:[.,]\d{1,15})?|\.\d{1,15}"
_PART = re.compile(rf"({_NUMBER}) ?([a-z]+)\.?(?:,? and |,? ?)")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([a-z]+)\.?)?")
_ISO_8601 = re.compile(r"p(\d+[wd])?(?:t([\d.,hms]+))?")


def time_unit(word: str) -> str | None:
    """The key of `MINUTES_IN` that the word spells."""
    return _UNITS.get(word.strip().lower().removesuffix("."))


def in_minutes(amount: float, unit: str) -> float:
    """Rounded to nine places, so that 0.1 h and 4.1 h are whole."""
    return round(amount * MINUTES_IN[unit], 9)


def minutes(text: str, clock_unit: str = "h") -> float | None:
    """`5:10`, `1 h 20 min`, `1h20`, `1.5 h`, `2 days, 3:00:00` or `PT80M`; not a bare number.

    `clock_unit` is that of the 5 in `5:10`.
    """
    rest = " ".join(text.lower().split()) if len(text) < 100 else ""
    if iso := _ISO_8601.fullmatch(rest):
        rest = "".join(filter(None, iso.groups()))
    parts: list[tuple[float, str | None]] = []
    while part := _PART.match(rest):
        parts.append((float(part[1].replace(",", ".")), time_unit(part[2])))
        rest = rest[part.end() :]
    if clock := _CLOCK.fullmatch(rest):
        first = time_unit(clock[4]) if clock[4] else "h" if clock[3] else clock_unit
        if first != "h" and (first != "min" or clock[3]):
            return None
        units = ("h", "min", "s")[first == "min" :]
        parts += zip(map(float, filter(None, clock.groups()[:3])), units, strict=False)
    elif parts and parts[-1][1] == "h" and re.fullmatch(r"[0-5]?\d", rest):
        parts.append((float(rest), "min"))
    elif rest:
        return None
    sizes = [MINUTES_IN[unit] for _, unit in parts if unit]
    if not parts or len(set(sizes)) < len(parts) or sizes != sorted(sizes, reverse=True):
        return None
    return round(sum(amount * size for (amount, _), size in zip(parts, sizes, strict=True)), 9)
