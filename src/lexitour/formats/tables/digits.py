"""Many plain decimal numbers at once, from their bytes to exactly what `float` would give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.model.arrays import Flags, Floats

Bytes = NDArray[np.uint8]

LONGEST = 21
"""Characters: a sign, a decimal mark, and as many digits as 64 bits hold."""

_POWERS = np.array([float(10**power) for power in range(LONGEST + 1)])
_HAS_LONG_FLOATS = np.finfo(np.longdouble).nmant in (63, 112)


class Decimals(NamedTuple):
    """Per cell. The rest holds for a `plain` one: digits, perhaps with a minus and a mark."""

    plain: Flags
    values: Floats
    marks: Bytes  # the decimal mark, or 0
    places: Bytes  # the digits after it


def parsed(characters: Bytes) -> Decimals:
    """From `characters[position, cell]`, which are 0 past a cell's end."""
    count = characters.shape[1]
    whole = np.zeros(count, dtype=np.uint64)
    digits, places, marks, mark_count = np.zeros((4, count), dtype=np.uint8)
    negative, odd = characters[0] == ord("-"), np.zeros(count, dtype=np.bool_)
    for position, row in enumerate(characters):
        value = row - np.uint8(ord("0"))
        is_digit, is_mark = value < 10, (row == ord(".")) | (row == ord(","))
        odd |= ~(is_digit | is_mark | (row == 0 if position else negative))
        whole *= is_digit * np.uint8(9) + np.uint8(1)
        whole += value * is_digit
        digits += is_digit
        places += is_digit & (marks > 0)
        marks |= row * is_mark
        mark_count += is_mark
    plain = ~odd & (mark_count <= 1) & (digits > 0) & (digits <= 19)
    powers = _POWERS.take(places, mode="clip")
    # Two floats that are exact have a correctly rounded quotient.
    values = whole / powers
    if (long := np.flatnonzero(whole > 2**53)).size:
        values[long], exact = _long_quotients(whole[long], powers[long])
        plain[long] &= exact
    np.negative(values, out=values, where=negative)
    return Decimals(plain, values, marks, places)


def _long_quotients(whole: NDArray[np.uint64], powers: Floats) -> tuple[Floats, Flags]:
    """Rounding twice is exact too, unless the first lands half way between two floats."""
    fine = whole.astype(np.longdouble) / powers
    values = fine.astype(np.float64)
    step = 2 * (fine - values).astype(np.float64)
    half_way = (step != 0) & ((values + step) - values == step)
    return values, ~half_way & _HAS_LONG_FLOATS
