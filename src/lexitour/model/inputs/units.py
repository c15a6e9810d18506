"""The units that headings, cells and options give to amounts."""

import re
import unicodedata

from lexitour.model.errors import LexitourError
from lexitour.model.inputs.durations import MINUTES_IN, time_unit
from lexitour.model.inputs.headings import words_of
from lexitour.model.wording import shown

KILOMETRES_IN = {
    "mm": 1e-6,
    "cm": 1e-5,
    "ft": 0.0003048,
    "m": 0.001,
    "km": 1,
    "mi": 1.609344,
    "nmi": 1.852,
}

_KILOGRAMS_IN = {"g": 0.001, "kg": 1, "t": 1000}
_SPELLINGS = {
    spelling: spellings.split()[0]
    for spellings in (
        "km kms kilometer kilometers kilometre kilometres",
        "m meter meters metre metres",
        "mi mile miles",
        "kg kgs kilo kilos",
        "t tonne tonnes",
        *("mm", "cm", "ft", "nmi", "g", "lb", "lbs", "l", "m3", "kWh", "%"),
    )
    for spelling in spellings.lower().split()
} | {"kwh": "kWh"}
_CURRENCY_CODES = (
    "eur usd gbp chf jpy cny inr cad aud nzd sek nok dkk pln czk huf ron rub try brl mxn zar krw "
    "sgd hkd aed"
)
_SIGNS = {"\u20ac": "EUR", "euro": "EUR", "euros": "EUR", "\xa3": "GBP", "$": "USD"}
_BRACKETED = re.compile(r"(.+?)\s*[(\[](?:in )?([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.+?)(?:[ _]in[ _]|[ _,/-]+|(?<=[a-z])(?=[A-Z]))([^ _,/-]+)")


def known_unit(word: str) -> str | None:
    """Its usual spelling. `m` is a metre here."""
    lower = word.strip().lower()
    if is_currency(lower):
        return lower.upper() if lower not in ("euro", "euros") else "EUR"
    return _SPELLINGS.get(lower) or time_unit(lower)


def is_currency(unit: str) -> bool:
    is_sign = 0 < len(unit) <= 3 and unicodedata.category(unit[-1]) == "Sc"
    return is_sign or unit.lower() in _SIGNS or unit.lower() in _CURRENCY_CODES.split()


def split_unit(heading: str) -> tuple[str, str]:
    """`CO2 (kg)` and `co2_kg` are a name and a unit, and `Hours` is both."""
    heading = unicodedata.normalize("NFKC", heading[:200]).strip()
    if match := _BRACKETED.fullmatch(heading):
        # A remark or a scale, such as (1-10), is no unit.
        is_unit = re.fullmatch(r"[^\s\d]\S{0,11}", match[2].strip())
        own = known_unit(match[2]) or (match[2].strip() if is_unit else "")
        return match[1], own or split_unit(match[1])[1]
    if (match := _LAST_WORD.fullmatch(heading)) and (unit := known_unit(match[2])):
        # "Hotel per night" is not counted in nights.
        return (heading, "") if re.search(r"(?i)(\b|_)per$", match[1]) else (match[1], unit)
    is_unit_itself = len(heading) > 1 and not heading.lower().startswith("night")
    return heading, (known_unit(heading) or "") if is_unit_itself else ""


def time_unit_under(heading: str) -> str:
    """The unit of bare numbers in a column of times: the heading's, or else minutes."""
    unit = split_unit(heading)[1]
    words = [unit, *(word for word in words_of(heading) if len(word) > 2)]
    if own := next(filter(None, map(time_unit, words)), None):
        return own
    if known_unit(unit):
        raise LexitourError(f"column {shown(heading)} is in {unit}, so it holds no times")
    return "min"


def factor_between(unit: str, other: str) -> float | None:
    """How many of `other` make one `unit`; None if they measure different things."""
    unit, other = (known_unit(word) or word for word in (unit, other))
    if _SIGNS.get(unit, unit).lower() == _SIGNS.get(other, other).lower():
        return 1
    for sizes in (MINUTES_IN, KILOMETRES_IN, _KILOGRAMS_IN):
        if unit in sizes and other in sizes:
            return sizes[unit] / sizes[other]
    return None
