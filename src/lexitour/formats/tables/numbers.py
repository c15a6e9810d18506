"""Numbers as people write them: with a decimal comma, thousands marks, a currency or a unit."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lexitour.formats.tables.angles import angle
from lexitour.formats.tables.grid import SPREADSHEET_ERRORS, UNCOMPUTED, Cells, Typed
from lexitour.model.arrays import Floats
from lexitour.model.wording import shown

_MISSING = {
    *("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "\N{INFINITY}"),
    *("na", "n/a", "nan", "null", "none", "inf", "+inf", "infinity"),
}
_MARKS = {"point": ".", "comma": ","}
_SPELLINGS = str.maketrans("\u2212\u2013\uff0d\uff0c\uff0e\u2019\xa0\u202f\u2009", "---,.'   ")
_AMOUNT = re.compile(
    r"(?P<before>[^\d.,]*|[A-Za-z]+\. *)(?P<digits>[.,]?\d[\d.,' ]*?)(?:[.,]-+)?"
    r"(?P<power>[eE][-+]?\d+)?(?P<after>(?:[^\d.,]+\.?)?)"
)
_DIGITS = {
    decimal: re.compile(
        rf"(?P<whole>\d*|(?!0)\d{{1,3}}(?P<mark>[{other}' ])(?:\d{{2,3}}(?P=mark))*\d{{3}})"
        rf"(?:[{decimal}](?P<fraction>\d*))?"
    )
    for decimal, other in (".,", ",.")
}
_UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        "km kms kilometer kilometers kilometre kilometres \u043a\u043c",
        "m meter meters metre metres",
        "mi mile miles",
        "min mins minute minutes minuten",
        "h hr hrs hour hours std",
        "s sec secs second seconds",
        "day days",
        "ft feet foot",
        *("cm", "mm", "nm", "nmi", "yd", "ms", "kg", "t", "l", "kwh"),
    )
    for spelling in spellings.split()
}
_CURRENCY_WORDS = re.compile(
    "eur|euros?|usd|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|ron|rub|try|brl|mxn"
    "|zar|krw|sgd|hkd|aed|kr|fr|rs|ft|lei|z\u0142|k\u010d|\u5186|\u5143"
)


class _Amount(NamedTuple):
    """A text's value under each decimal mark that fits it."""

    values: dict[str, float]
    unit: str  # or currency


def is_missing(text: str) -> bool:
    return text.strip().lower() in _MISSING


def is_number(text: str) -> bool:
    return bool(_amount(text).values)


def may_be_cost(text: str) -> bool:
    """A number, a missing leg, or a spreadsheet's error in place of either."""
    return is_missing(text) or is_number(text) or text.startswith(SPREADSHEET_ERRORS)


def number(text: str) -> float:
    """One text by itself, with a decimal point where it may have either mark; NaN for none."""
    return next(iter(_amount(text).values.values()), np.nan)


def unit_of(text: str) -> str:
    """The unit or the currency beside a number, in small letters."""
    return _amount(text).unit


def numbers(cells: Cells, what: str, decimal: str | None, *, angles: bool = False) -> Floats:
    """Per cell, its number; NaN where it is marked as missing. `angles` are never thousands."""
    if (values := plain_numbers(cells, decimal, angles)) is not None:
        return values.reshape(cells.indices.shape)
    values = _written_numbers(cells, what, decimal, angles)
    if np.isinf(values).any():
        at = int(np.isinf(values).argmax())
        raise cells.error(at, f"{what} {shown(cells.texts[at])} is too large")
    return values[cells.codes]


def plain_numbers(cells: Cells, decimal: str | None, angles: bool = False) -> Floats | None:
    """The quick way, for digits with one kind of mark that is sure to be the decimal mark."""
    if (found := cells.grid.decimals(cells.indices.ravel())) is None:
        return None
    plain, values, marks, places = found
    used = [mark for mark in ".," if (plain & (marks == ord(mark))).any()]
    mark = _MARKS[decimal] if decimal else (used or ".")[0]
    if set(used) - {mark}:
        return None
    sure = decimal or angles or (mark == "." and cells.sheet.has_decimal_points)
    if not sure and used:
        # No thousands mark has other than three digits after it.
        if not (plain & (marks > 0) & (places != 3)).any():
            return None
        sure = True
    others = np.flatnonzero(~plain)
    texts, codes = cells.grid.coded(cells.indices.ravel()[others])
    fraction = rf"(\{mark}\d*)?" if sure else ""
    simple = re.compile(rf" *[-+]?\d+{fraction}([eE][-+]?\d\d?)? *").fullmatch
    if not all(len(text) < 100 and (simple(text) or is_missing(text)) for text in texts):
        return None
    rest = [np.nan if is_missing(text) else float(text.replace(",", ".")) for text in texts]
    values[others] = np.array(rest)[codes]
    return values


def _written_numbers(cells: Cells, what: str, decimal: str | None, angles: bool) -> Floats:
    amounts = list(map(_angle if angles else _amount, cells.texts))
    wrong = [
        at for at, text in enumerate(cells.texts) if not (amounts[at].values or is_missing(text))
    ]
    if wrong:
        at = wrong[0]
        raise cells.error(at, _not_a_number(cells.texts[at], what))
    units = {amount.unit: at for at, amount in enumerate(amounts) if amount.unit}
    if len(units) > 1:
        first, second, *_ = units.values()
        both = f"{shown(cells.texts[first])} and {shown(cells.texts[second])}"
        kinds = "currencies" if all(map(_is_currency, units)) else "units"
        raise cells.error(second, f"{both} are in different {kinds}; convert them to one")
    mark = _MARKS[decimal] if decimal else _decimal_mark(cells, amounts, what, angles)
    if wrong := [at for at, (values, _) in enumerate(amounts) if values and mark not in values]:
        at = wrong[0]
        cause = f"is not a number with --decimal {decimal}"
        raise cells.error(at, f"{what} {shown(cells.texts[at])} {cause}")
    return np.array([amount.values.get(mark, np.nan) for amount in amounts], dtype=np.float64)


def _decimal_mark(cells: Cells, amounts: list[_Amount], what: str, angles: bool) -> str:
    """The mark that the cells settle among themselves."""
    only = {
        mark: at for at, (values, _) in enumerate(amounts) if len(values) == 1 for mark in values
    }
    if len(only) > 1:
        point, comma = (shown(cells.texts[only[mark]]) for mark in ".,")
        raise cells.error(
            only[","],
            f"{what} {comma} needs a decimal comma, but {point} ({cells.place(only['.'])}) "
            "a decimal point; write all in one way",
        )
    doubtful = [at for at, (values, _) in enumerate(amounts) if len(set(values.values())) > 1]
    if only or not doubtful:
        return next(iter(only), ".")
    marks = {"," if "," in cells.texts[at] else "." for at in doubtful}
    if len(marks) == 1 and (angles or (marks == {"."} and cells.sheet.has_decimal_points)):
        return marks.pop()
    at = doubtful[0]
    point, comma = (f"{amounts[at].values[mark]:g}" for mark in ".,")
    raise cells.error(
        at,
        f"{what} {shown(cells.texts[at])} may be {point} or {comma}; "
        "give --decimal point for the first, or --decimal comma for the second",
    )


def _amount(text: str) -> _Amount:
    if isinstance(text, Typed):
        return _Amount(dict.fromkeys(".,", float(text)), "")
    match = _AMOUNT.fullmatch(text.translate(_SPELLINGS).strip()) if len(text) < 400 else None
    if not match:
        return _Amount({}, "")
    around = f"{match['before']} {match['after']}"
    signs, unit = re.sub(r"[^-+()]", "", around), re.sub(r"[-+(). ]", "", around).lower()
    # Before a number a letter makes a name, such as M1; and after one, M may be a million.
    is_measure = unit in _UNITS and unit in match["after"].lower() and around.strip() != "M"
    if signs not in ("", "+", "-", "()") or (unit and not (is_measure or _is_currency(unit))):
        return _Amount({}, "")
    sign = "" if signs in ("", "+") else "-"
    values = dict(_values(match["digits"].strip(), sign, match["power"] or ""))
    return _Amount(values, _UNITS.get(unit, unit))


def _angle(text: str) -> _Amount:
    if (degrees := angle(text)) is not None:
        return _Amount(dict.fromkeys(".,", degrees), "")
    amount = _amount(text)
    return _Amount({}, "") if amount.unit else amount


def _values(digits: str, sign: str, power: str) -> Iterable[tuple[str, float]]:
    for mark, pattern in _DIGITS.items():
        if parts := pattern.fullmatch(digits):
            whole = parts["whole"].replace(parts["mark"] or " ", "")
            yield mark, float(f"{sign}{whole}.{parts['fraction'] or 0}{power}")


def _is_currency(word: str) -> bool:
    """A sign, perhaps after a country's letters as in R$, or a usual abbreviation."""
    is_sign = unicodedata.category(word[-1]) == "Sc" and (len(word) == 1 or word[-1] == "$")
    return (is_sign and len(word) <= 3) or bool(_CURRENCY_WORDS.fullmatch(word))


def uncomputed(text: str, what: str) -> str:
    """The words for a cell that holds `UNCOMPUTED`."""
    cause = f"{what} in cell {text.removeprefix(UNCOMPUTED)} is a formula with no stored value"
    return f"{cause}; open the workbook, recalculate it and save it again"


def _not_a_number(text: str, what: str) -> str:
    if text.startswith(UNCOMPUTED):
        return uncomputed(text, what)
    if text.strip().startswith("#"):
        return f"{what} {shown(text)} is a spreadsheet error; mend it, or leave the cell empty"
    if re.fullmatch(r"\s*(\d+(:\d\d){1,2}|\d+ ?h.*)\s*", text):
        return f"{what} {shown(text)} is not a number; give a duration in one unit, such as minutes"
    return f"{what} {shown(text)} is not a number"
