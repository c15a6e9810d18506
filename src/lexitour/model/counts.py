"""A field's count of things: a whole number, or a range."""

import math
from collections.abc import Mapping
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.labels import Labels
from lexitour.model.values import as_list, is_list, whole_number
from lexitour.model.wording import counted, shown

Count = int | tuple[int, int | None]
"""An exact count, or (low, high) with None for no upper end."""


def count_of(value: Any, field: str, least: int) -> Count:
    if not is_list(value):
        return whole_number(value, field, least)
    ends = as_list(value, field, "[low, high]")
    if isinstance(value, range) or len(ends) != 2:
        raise LexitourError(f"{field}: expected a count or [low, high], not {shown(value)}")
    low = whole_number(ends[0], f"{field}, low", least)
    if ends[1] is None or (isinstance(ends[1], float) and ends[1] == math.inf):
        return low, None
    high = whole_number(ends[1], f"{field}, high", 0)
    if low > high:
        raise LexitourError(f"{field}: the low {shown(low)} is above the high {shown(high)}")
    return low, high


def counts_by_position(counts: Any, field: str, labels: Labels) -> dict[int, Count]:
    """From the names of groups or modes with a count each, in the order of the labels."""
    if not isinstance(counts, Mapping):
        raise LexitourError(
            f"{field}: expected {labels.kind} names with counts, not {shown(counts)}"
        )
    if counts and not labels:
        raise LexitourError(f"{field}: it needs {labels.kind}s, and none are given")
    names = Labels.checked(labels.kind, list(counts), field).names
    found = zip(labels.positions(names, lambda _: field), names, counts.values(), strict=True)
    read = {at: count_of(count, f"{field}[{shown(name)}]", 0) for at, name, count in found}
    return dict(sorted(read.items()))


def ends_of(count: Count) -> tuple[int, int | None]:
    """A count as (low, high)."""
    return count if isinstance(count, tuple) else (count, count)


def clamped(count: Count, most: int) -> tuple[int, int]:
    """A low past the most stays past it: that is infeasible, not an error."""
    low, high = ends_of(count)
    return min(low, most + 1), most if high is None else min(high, most)


def admits(count: Count, number: int) -> bool:
    low, high = ends_of(count)
    return low <= number and (high is None or number <= high)


def count_text(count: Count) -> str:
    """`3`, `2 to 5`, `at least 2`."""
    low, high = ends_of(count)
    return f"at least {low}" if high is None else f"{low}" if low == high else f"{low} to {high}"


def range_text(low: int, high: int, thing: str) -> str:
    """`3 legs`, `2 to 5 legs`, and `at least 6 legs` for a low above all there can be."""
    if low < high:
        return f"{low:,} to {counted(high, thing)}"
    return counted(low, thing) if low == high else f"at least {counted(low, thing)}"
