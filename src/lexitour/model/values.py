"""Users' numbers and lists, from Python, NumPy or JSON, checked and made plain."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from lexitour.model.arrays import Floats
from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_WHOLE_TOTAL
from lexitour.model.wording import shown

_PLAIN_NUMBERS = {int, float, type(None), np.float64, np.int64}


def is_number(value: object) -> bool:
    """True and false are no numbers here, although Python counts them."""
    if type(value) in (int, float):
        return True
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def is_missing(value: object) -> bool:
    """Whether this is how Python, NumPy or pandas leave a cell empty."""
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or value is np.ma.masked or type(value).__name__ == "NAType"


def as_whole(value: Any) -> int | None:
    """The value as an `int` if it is a whole number, 4.0 included."""
    try:
        return int(value) if is_number(value) and int(value) == value else None
    except (ValueError, OverflowError):
        return None


def whole_number(value: object, field: str, least: int) -> int:
    """The value as an `int` of at least `least`, or an error."""
    number = as_whole(value)
    if number is None or number < least:
        raise LexitourError(f"{field}: {shown(value)} is not a whole number of at least {least}")
    return number


def flag(value: object, field: str) -> bool:
    """The value as a `bool`, or an error."""
    if not isinstance(value, bool | np.bool_):
        raise LexitourError(f"{field}: {shown(value)} is neither true nor false")
    return bool(value)


def plain(number: float) -> float:
    """A whole number as an `int`, any other as a `float`."""
    number = float(number)
    return int(number) if number.is_integer() and abs(number) < MAX_WHOLE_TOTAL else number


def plain_lists(values: Floats) -> list[Any]:
    """An array as nested lists, with whole numbers as `int` and None for infinity."""
    whole = (values == np.rint(values)) & (np.abs(values) < MAX_WHOLE_TOTAL)
    cells = np.where(whole, values, 0).astype(np.int64).astype(object)
    fractional = ~whole & np.isfinite(values)
    cells[fractional] = values[fractional]
    cells[np.isinf(values)] = None
    lists: list[Any] = cells.tolist()
    return lists


def is_list(value: Any) -> bool:
    """Whether the value holds items in an order. Text does not count."""
    if type(value) in (list, tuple):
        return True
    if hasattr(value, "__array__"):
        return np.ndim(value) > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def as_list(value: Any, field: str, expected: str) -> Any:
    """The value as a sequence or an array, copied only if it is neither."""
    if type(value) in (list, tuple):
        return value
    if isinstance(value, type({}.keys())):
        return list(value)
    if not is_list(value):
        raise LexitourError(f"{field}: expected {expected}, not {shown(value)}")
    if hasattr(value, "__array__"):
        return value if np.ma.isMaskedArray(value) else np.asarray(value)
    return value if isinstance(value, Sequence) else list(value)


def as_floats(cells: Any, place: Callable[[int], str]) -> Floats:
    """A new array of a row of numbers, NaN where one is None or masked."""
    if isinstance(cells, np.ndarray) and cells.ndim == 1 and cells.dtype.kind in "iuf":
        floats: Floats = np.ma.filled(cells.astype(np.float64), np.nan)
        return floats
    if isinstance(cells, np.ndarray):
        cells = cells.tolist()
    if set(map(type, cells)) <= _PLAIN_NUMBERS:
        try:
            return np.array(cells, dtype=np.float64)
        except OverflowError:
            pass  # The slow way below finds the cell.
    return np.array([_as_float(cell, place, at) for at, cell in enumerate(cells)], dtype=np.float64)


def _as_float(cell: Any, place: Callable[[int], str], at: int) -> float:
    if is_missing(cell):
        return math.nan
    if not is_number(cell):
        is_quoted = isinstance(cell, str) and cell.lstrip("-").replace(".", "", 1).isdigit()
        hint = ", but text; write it without quotes" if is_quoted else ""
        raise LexitourError(f"{place(at)}: {shown(cell)} is not a number{hint}")
    try:
        return float(cell)
    except OverflowError:
        raise LexitourError(f"{place(at)}: {shown(cell)} is too large") from None
