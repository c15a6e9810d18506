"""Numbers as people read them."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lexitour.model.wording import typed_places

UNKNOWN = "-"

_MOST_PLACES = 15
_LARGEST_IN_FULL = 1e16


class Precision(NamedTuple):
    """How many decimals some amounts are shown with."""

    places: int = 0
    is_rounded: bool = False  # else they have no more than that

    @classmethod
    def of(cls, amounts: Sequence[float], digits: int = 4, least: int = 2) -> "Precision":
        """As they were typed; or if computed, `least` decimals and `digits` of a typical one."""
        places = [typed_places(amount) for amount in amounts]
        if None not in places:
            return cls(max(filter(None, places), default=0))
        sizes = sorted(abs(amount) for amount in amounts if amount)
        return cls(max(least, digits - 1 - math.floor(math.log10(sizes[len(sizes) // 2]))), True)


def fixed(amount: float, places: int) -> str:
    if places <= _MOST_PLACES and abs(amount) < _LARGEST_IN_FULL:
        return f"{amount:z.{places}f}"
    return f"{amount:.12g}" if typed_places(amount) is not None else f"{amount:.6g}"


def cost_text(cost: float | None) -> str:
    return UNKNOWN if cost is None else aligned_costs([cost])[0]


def aligned_costs(costs: Iterable[float]) -> list[str]:
    """Costs for a column, with their decimal points in line."""
    amounts = list(costs)
    places = Precision.of(amounts).places
    return [fixed(amount, places) for amount in amounts]


def gap_text(gap: float | None) -> str:
    """A percentage that reads as 0 only when it is."""
    if gap is None:
        return UNKNOWN
    if gap == 0:
        return "0%"
    return f"{gap:.2%}" if gap >= 1e-4 else "<0.01%"


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3f} s" if seconds < 1 else f"{seconds:.1f} s"
