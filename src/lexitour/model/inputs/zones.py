"""Time zones and offsets as people write them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lexitour.model.wording import shown

# Hours from UTC. CST and IST are left out: each names several zones.
_ABBREVIATIONS = {
    name: hours
    for hours, names in {
        -10: "HST",
        -8: "PST",
        -7: "PDT MST",
        -6: "MDT",
        -5: "EST CDT",
        -4: "EDT",
        0: "Z UTC GMT WET",
        1: "CET MEZ BST WEST",
        2: "CEST MESZ EET",
        3: "EEST MSK",
        8: "HKT SGT",
        9: "JST KST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+]?)(\d\d?)(?::?([0-5]\d)|([.,]\d\d?))?")


@lru_cache(maxsize=1024)
def zone_of(text: str) -> tzinfo | None:
    """`Europe/Paris`, `CEST`, `+02:00` or `UTC+2`. Its `str` is the text again."""
    upper = (name := text.strip().replace("\N{MINUS SIGN}", "-")).upper()
    if upper in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[upper]), upper)
    if match := _OFFSET.fullmatch(upper):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float((match[4] or "0").replace(",", "."))
        offset = timedelta(minutes=round(60 * hours))
        return timezone(-offset if match[1] == "-" else offset, upper) if hours <= 14 else None
    if re.fullmatch(r"[A-Za-z]{2,12}(/[A-Za-z][-+\w ]{0,30}){1,2}", name, re.ASCII):
        for key in (name, name.title()):
            try:
                return ZoneInfo(key.replace(" ", "_"))
            except (ZoneInfoNotFoundError, ValueError, OSError):
                continue
    return None


def no_zone(text: object) -> str:
    return f"{shown(text)} is no known time zone; write one such as Europe/Paris or +02:00"
