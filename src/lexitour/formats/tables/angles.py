"""Latitudes and longitudes as an atlas or a receiver gives them."""

import re

_SPELLINGS = str.maketrans(
    "\u2212\u2013\xa0\u202f\u2009\xba\u02da\u2019\u2018\u2032\xb4\u2033\u201d\u201c,",
    "--   \xb0\xb0\x27\x27\x27\x27\x22\x22\x22.",
)
_PART = r"\d+(?:\.\d+)?"
_SIDE = "north|south|east|west|[nsew]"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? *(?P<sign>[-+])? *(?P<degrees>{_PART})"
    rf"(?:(?: *(?:\xb0|deg|d|:|-) *| +)(?P<minutes>{_PART})"
    rf"(?:(?: *(?:'|min|(?P<letter>m)|:|-) *| +)(?P<seconds>{_PART})"
    r"(?: *(?:\"|\x27\x27|sec)|(?(letter)s|))?|(?: *(?:'|min|m))?)|(?: *(?:\xb0|deg))?)"
    rf" *(?P<after>{_SIDE})?"
)


def angle(text: str) -> float | None:
    """The degrees in a text that has a degree sign, minutes, or a point of the compass."""
    spelt = text.translate(_SPELLINGS).strip().lower()
    match = _ANGLE.fullmatch(spelt) if len(spelt) < 100 else None
    if not match or (match["before"] and match["after"]):
        return None
    side = (match["before"] or match["after"] or " ")[0]
    parts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    if side == " " and len(parts) == 1 and not spelt.endswith(("\xb0", "deg")):
        return None
    if "." in "".join(parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        return None
    size = sum(float(part) / 60.0**at for at, part in enumerate(parts))
    return -size if match["sign"] == "-" or side in "sw" else size


def axis_of(text: str) -> str | None:
    """`lat` or `lon`, where a point of the compass tells which the angle is."""
    match = _ANGLE.fullmatch(text.translate(_SPELLINGS).strip().lower()[:100])
    side = match and (match["before"] or match["after"])
    return None if not side else "lat" if side[0] in "ns" else "lon"
