"""Pieces of messages: users' values quoted safely, counts, and the nearest name."""

import difflib
import json
import math
import reprlib
from collections.abc import Iterable
from itertools import islice

import numpy as np

_LONGEST_QUOTE = 60
_MOST_NAMES_COMPARED = 20_000


def shown(value: object) -> str:
    """A value as a document spells it: short, on one line, with no control characters."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        short = value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "..."
        signs = json.dumps(short, ensure_ascii=False)
        return "".join(sign if sign.isprintable() else json.dumps(sign)[1:-1] for sign in signs)
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    try:
        return " ".join(reprlib.repr(value).split())
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a huge number"


def counted(count: int, thing: str) -> str:
    """`1 city`, `2 cities`, `3 legs`."""
    plural = (thing + "s").replace("citys", "cities").replace("salesmans", "salesmen")
    return f"{count:,} {thing if count == 1 else plural}"


def listed(values: Iterable[object], most: int = 8, joint: str = "and") -> str:
    """`"a", "b" and "c"`, cut short where there are many."""
    texts = [shown(value) for value in islice(values, most + 1)]
    if len(texts) > most:
        texts[-1] = "more"
    return f" {joint} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def suggestion(wrong: object, names: Iterable[object]) -> str:
    """`; did you mean "Berlin"?`, or nothing where no name is near."""
    if not isinstance(wrong, str):
        return ""
    by_text = {str(name).casefold(): name for name in islice(names, _MOST_NAMES_COMPARED)}
    near = difflib.get_close_matches(wrong.casefold()[:200], by_text, n=1)
    return f"; did you mean {shown(by_text[near[0]])}?" if near else ""


def in_a_row(texts: Iterable[str], other: str, most: int = 12) -> str:
    """`a, b and c`; where there are many, `a, b and 40 other cities`."""
    parts = list(texts)
    if len(parts) > most:
        parts[most - 1 :] = [counted(len(parts) - most + 1, other)]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def amount_text(amount: float, unit: str = "") -> str:
    """`690.84 EUR`; and minutes as `99 h 35 min`."""
    if unit != "min" or amount < 0:
        return f"{_short(amount)} {unit}".rstrip()
    places = 6
    if typed_places(amount) is None:  # as in `_short`
        places = next((n for n in range(1, 6) if not f"{amount:.{n}f}".endswith("0")), places)
    hours, minutes = divmod(round(amount, places), 60)
    parts = [f"{hours:,.0f} h"] * bool(hours) + [f"{minutes:.6g} min"] * bool(minutes or not hours)
    return " ".join(parts)


def typed_places(amount: float) -> int | None:
    """Its decimals, but for the noise of binary fractions; None if they run on, as computed."""
    if not math.isfinite(amount) or float(amount).is_integer():
        return 0
    digits, _, power = f"{abs(amount):.13e}".replace(".", "").partition("e")
    count = len(digits.rstrip("0"))
    places = max(count - 1 - int(power), 0)
    return places if count <= 6 or (count <= 11 and places <= 6) else None


def _short(amount: float) -> str:
    """A computed amount ends on a digit other than 0, and so never reads as the limit it passes."""
    if typed_places(amount) is None:
        for digits in range(6, 12):
            mantissa, _, power = f"{amount:.{digits - 1}e}".partition("e")
            if digits > int(power) + 2 and not mantissa.endswith("0"):
                return f"{amount:,.{digits}g}"
    return f"{amount:,.12g}"
