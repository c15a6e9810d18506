"""A point in one cell: `52.1, 4.3`, `(3, 4)`, `52°6'N 4°18'E`, or `POINT (4.3 52.1)` in WKT."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from lexitour.formats.tables.angles import angle, axis_of
from lexitour.formats.tables.numbers import is_missing
from lexitour.model.inputs.headings import words_of

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?"
_COMMA_NUMBER = r"[-+]?\d+(?:,\d+)?"
_WKT = re.compile(
    rf"(?:SRID=(\d+);)? *POINT *Z?M? *\( *({_NUMBER}) +({_NUMBER})(?: +{_NUMBER}){{0,2}} *\)", re.I
)
_PAIRS = (
    re.compile(rf"({_NUMBER})(?: *[,;/|] *| +)({_NUMBER})"),
    re.compile(rf"({_COMMA_NUMBER})(?: *[;/|] *|,? +)({_COMMA_NUMBER})"),
)
_LIKE_ONE_NUMBER = re.compile(r"[-+]?\d+[, /]\d+|[-+]?\d{1,3}([., ]\d{3})+([.,]\d+)?")
_ORDERS = {
    "latlon": "lat(itude)?(lon|lng)|gps|geopoint",
    "lonlat": "(lon|lng|long|longitude)lat",
    "xy": "(?<![a-z])xy",
}
_HEADINGS = re.compile("coord|koord|locat|pos|point|geo|" + "|".join(_ORDERS.values()))
_DEGREES_SYSTEMS = (None, "4326", "4258", "4269")


class Point(NamedTuple):
    """Two numbers as they are written, and the role that says their order where the text does."""

    first: float
    second: float
    order: str | None = None


def point(text: str) -> Point | None:
    text = text.strip().replace("\N{MINUS SIGN}", "-").replace("\xa0", " ")
    if len(text) > 200:
        return None
    if wkt := _WKT.fullmatch(text):
        return Point(float(wkt[2]), float(wkt[3]), "wkt" if wkt[1] in _DEGREES_SYSTEMS else "xy")
    text = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text
    for pattern in _PAIRS:
        if pair := pattern.fullmatch(text):
            first, second = (float(part.replace(",", ".")) for part in pair.groups())
            return Point(first, second) if math.isfinite(first + second) else None
    for gap in re.finditer(r" *[,;/] *| +", text) if re.search(r"\d.*[NSEW]", text) else ():
        parts = text[: gap.start()], text[gap.end() :]
        if set(map(axis_of, parts)) == {"lat", "lon"}:
            lat, lon = map(angle, sorted(parts, key=lambda part: axis_of(part) != "lat"))
            return None if lat is None or lon is None else Point(lat, lon, "latlon")
    return None


def point_column(header: Sequence[str], below: Sequence[Sequence[str]]) -> int | None:
    """The first column whose cells are points. `3,4` is one only under a heading that says so."""
    rows = [row for row in below[:20] if any(map(str.strip, row))]
    for column, heading in enumerate(header):
        cells = (cell for row in rows for cell in row[column : column + 1] if not is_missing(cell))
        first = next(cells, "")
        if heading.strip() and point(first) and not point(heading):
            texts = [first, *cells]
            is_named = _HEADINGS.search("".join(words_of(heading)))
            sure = [text for text in texts if is_named or not _LIKE_ONE_NUMBER.fullmatch(text)]
            if 2 * sum(point(text) is not None for text in sure) > len(texts):
                return column
    return None


def order_named_by(heading: str) -> str | None:
    """The role that a heading such as `lat_long` or `Position (x, y)` names."""
    letters = re.sub("[^a-z(]", "", heading.lower())
    return next((role for role, words in _ORDERS.items() if re.search(words, letters)), None)
