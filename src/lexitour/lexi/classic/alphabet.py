"""The alphabet table (section 3.3): every allowed leg, by cost, then mode, from and to.

It is built in small batches, so that a time limit or Ctrl-C is noticed whatever its size.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.model.arrays import Floats, Ints
from lexitour.model.costs import Costs, MetricCosts, SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.shape import NONE, Shape

MOST_LETTERS = 20_000_000  # about 1 GB while they are sorted
MOST_LEGS_TO_SCAN = 250_000_000
BATCH = 1 << 16
SAMPLE_STEP = 1 << 8

Keys = NDArray[np.complex128]
"""A leg as cost + i * (its place by mode, from, to): NumPy sorts these in the alphabet's order."""


class Alphabet(NamedTuple):
    """The letter at position s has the rank SN = s + 1."""

    costs: Floats  # D
    sums: Floats  # DC, rounded
    sum_errors: Floats  # what rounding took from DC
    tails: Ints  # R
    heads: Ints  # C
    modes: Ints  # T


def alphabet_of(shape: Shape, costs: Costs, should_stop: Callable[[], bool]) -> Alphabet | None:
    """The whole table, or None if told to stop before it is done."""
    if isinstance(costs, MetricCosts):
        _refuse_too_many(_pair_count(shape))
    batches, size = [], 0
    for batch in _legs(shape, costs):
        if should_stop():
            return None
        batches.append(np.sort(batch))
        size += len(batch)
        _refuse_too_many(size)
    alphabet, filled = _blank(size), 0
    for batch in _merged(batches):
        if should_stop():
            return None
        _fill(alphabet, filled, batch, shape.city_count)
        filled += len(batch)
    return alphabet


def first_letters(shape: Shape, costs: Costs, most: int) -> tuple[Alphabet, int]:
    """The first rows of the table, in memory for those alone, and how many it has in all."""
    if isinstance(costs, MetricCosts) and _pair_count(shape) > MOST_LEGS_TO_SCAN:
        raise LexitourError(
            f"the alphabet has {_pair_count(shape):,} letters, and the limit for showing its first "
            f'rows is {MOST_LEGS_TO_SCAN:,}; solve this problem with method "auto" or "heuristic"'
        )
    kept: list[Keys] = [np.zeros(0, np.complex128)]
    size, held, dearest = 0, 0, np.inf
    for batch in _legs(shape, costs):
        size += len(batch)
        _refuse_too_many(min(size, most))
        kept.append(batch[batch.real <= dearest])
        held += len(kept[-1])
        if held > 2 * most:
            kept = [np.partition(np.concatenate(kept), most - 1)[:most]]
            held, dearest = most, kept[0][-1].real
    keys = np.sort(np.concatenate(kept))[:most]
    alphabet = _blank(len(keys))
    _fill(alphabet, 0, keys, shape.city_count)
    return alphabet, size


def _refuse_too_many(letters: int) -> None:
    if letters > MOST_LETTERS:
        raise LexitourError(
            f'the alphabet has over {MOST_LETTERS:,} letters, the limit of method "classic"; '
            'solve this problem with method "auto" or "heuristic"'
        )


def _zones(shape: Shape) -> Ints:
    """A leg is allowed between cities of different zones."""
    cities = np.arange(shape.city_count, dtype=np.int32)
    if shape.within_group:
        return cities
    return np.where(shape.group_of == NONE, cities, shape.city_count + shape.group_of)


def _pair_count(shape: Shape) -> int:
    return shape.city_count**2 - int((np.bincount(_zones(shape)) ** 2).sum())


def _legs(shape: Shape, costs: Costs) -> Iterator[Keys]:
    """The allowed legs, a batch at a time and in no useful order."""
    zone, size = _zones(shape), shape.city_count
    for tails, heads, modes, values in _stored_legs(costs):
        allowed = np.isfinite(values) & (zone[tails] != zone[heads])
        places = (modes.astype(np.int64) * size + tails) * size + heads
        yield values[allowed] + 1j * places[allowed]


def _stored_legs(costs: Costs) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
    if isinstance(costs, SparseCosts):
        for first in range(0, len(costs.values), BATCH):
            part = slice(first, first + BATCH)
            yield costs.tails[part], costs.heads[part], costs.modes[part], costs.values[part]
        return
    cities = np.arange(costs.city_count, dtype=np.int32)
    rows = max(BATCH // costs.city_count, 1)
    for mode in np.arange(costs.mode_count, dtype=np.int32)[:, None]:
        for first in range(0, costs.city_count, rows):
            tails = cities[first : first + rows, None]
            yield tails, cities, mode, costs.lookup(tails, cities, mode)


def _merged(batches: list[Keys]) -> Iterator[Keys]:
    """Sorted batches as one sorted run, cut at evenly spaced samples into pieces of like size."""
    if not batches:
        return
    samples = np.sort(np.concatenate([batch[::SAMPLE_STEP] for batch in batches]))
    splitters = np.append(samples[SAMPLE_STEP::SAMPLE_STEP], np.inf)
    for splitter in splitters:
        ends = [int(batch.searchsorted(splitter)) for batch in batches]
        piece = np.concatenate([batch[:end] for batch, end in zip(batches, ends, strict=True)])
        batches = [batch[end:] for batch, end in zip(batches, ends, strict=True)]
        yield np.sort(piece, kind="stable")  # the stable sort merges runs


def _blank(size: int) -> Alphabet:
    costs, sums, errors = np.empty((3, size))
    tails, heads, modes = np.empty((3, size), np.int32)
    return Alphabet(costs, sums, errors, tails, heads, modes)


def _fill(alphabet: Alphabet, first: int, keys: Keys, city_count: int) -> None:
    """Write sorted legs into the rows from `first` on."""
    rows = slice(first, first + len(keys))
    alphabet.costs[rows] = costs = keys.real
    rest, alphabet.heads[rows] = np.divmod(keys.imag.astype(np.int64), city_count)
    alphabet.modes[rows], alphabet.tails[rows] = np.divmod(rest, city_count)

    # A bound is the difference of two long sums, so keep what each addition rounds away (TwoSum).
    total, error = (alphabet.sums[first - 1], alphabet.sum_errors[first - 1]) if first else (0, 0)
    with np.errstate(over="ignore", invalid="ignore"):  # a NaN bound prunes nothing
        sums = np.cumsum(np.append(total, costs))
        added = sums[1:] - sums[:-1]
        lost = (sums[:-1] - (sums[1:] - added)) + (costs - added)
        alphabet.sums[rows], alphabet.sum_errors[rows] = sums[1:], error + np.cumsum(lost)
