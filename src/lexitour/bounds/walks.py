"""The walk relaxation: the cheapest walk of a lawful length, which may visit a node twice.

It is the dynamic programme of Houck, Picard, Queyranne and Vemuganti (1980) and of Christofides,
Mingozzi and Toth (1981), with a Lagrange multiplier on each visit. Two labels per state let each
letter bar one *key* from the next. With heads as keys that forbids 2-cycles; with modes as keys it
keeps the rule `change`.
"""

from typing import NamedTuple

import numpy as np

from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Flags, Floats, Floats3D, Ints, Ints2D, Ints3D, Longs

NO_KEY = -2  # equals no node and no mode, not even the dummy's
_NO_LETTER = -1


class StagedLetters(NamedTuple):
    """The letters that may leave each node as each leg of a walk."""

    starts: Longs  # those of a node, after t legs, begin at `starts[t * stride + node]`
    stride: int  # 0 if every leg has the same choice
    heads: Ints
    costs: Floats
    keys: Ints
    bars: Ints  # the key that the next letter must not have, or NO_KEY
    has_bars: bool  # if not, `bars` is ignored
    cheapest_first: bool  # among a node's letters


class Walks(NamedTuple):
    """Per count of legs made and node reached, two ways to finish a walk.

    One is the cheapest, and the other the cheapest that begins with another key.
    """

    is_start: Flags  # per node
    is_end: Flags
    is_taken: Flags  # not to be passed through
    fewest: int  # legs
    multiplier: Floats  # per node: added on each arrival
    cost: Floats3D  # with the multiplier of the node reached
    letter: Ints3D  # the next
    key: Ints2D  # of the cheapest way's next letter
    least: Floats  # per count of legs, of all nodes

    @classmethod
    def between(
        cls, is_start: Flags, is_end: Flags, is_taken: Flags, fewest: int, most: int
    ) -> "Walks":
        """Room for those of `fewest` to `most` legs. The multipliers are yet to be set."""
        stages, size = most + 1, len(is_taken)
        return cls(
            is_start,
            is_end,
            is_taken,
            fewest,
            np.empty(size),
            np.empty((stages, size, 2)),
            np.empty((stages, size, 2), np.int32),
            np.empty((stages, size), np.int32),
            np.empty(stages),
        )


@subroutine
def find_walks(letters: StagedLetters, walks: Walks) -> None:
    """Fill in the labels, from the last leg back. At most linear in each leg's letters."""
    most = len(walks.least) - 1
    for made in range(most, -1, -1):
        least, least_rest = np.inf, walks.least[made + 1] if made < most else np.inf
        for node in range(len(walks.multiplier)):
            best, other, key = np.inf, np.inf, NO_KEY
            nexts = walks.letter[made, node]
            if made >= walks.fewest and walks.is_end[node]:
                best = other = 0.0
                nexts[0] = nexts[1] = _NO_LETTER
            first = end = 0
            if made < most and (not walks.is_taken[node] if made else walks.is_start[node]):
                state = made * letters.stride + node
                first, end = letters.starts[np.uint64(state)], letters.starts[np.uint64(state + 1)]
            for place in range(first, end):
                letter = np.uint64(place)  # unsigned, which spares the tests for a negative index
                if letters.costs[letter] + least_rest >= other:
                    if letters.cheapest_first:
                        break
                    continue
                cost = letters.costs[letter] + rest_after(letters, walks, made, place)
                if cost < best:
                    if letters.keys[letter] != key:
                        other, nexts[1] = best, nexts[0]
                    best, nexts[0], key = cost, place, letters.keys[letter]
                    other = other if letters.has_bars else best
                elif cost < other and letters.keys[letter] != key:
                    other, nexts[1] = cost, place
            multiplier = walks.multiplier[node] if made else 0.0
            walks.cost[made, node, 0] = best + multiplier
            walks.cost[made, node, 1] = other + multiplier
            walks.key[made, node] = key
            least = best + multiplier if best + multiplier < least else least
        walks.least[made] = least


@inlined
def rest_after(letters: StagedLetters, walks: Walks, made: int, letter: int) -> float:
    """The cost of the cheapest walk that may follow this letter as leg `made`, counted from 0."""
    stage, head = np.uint64(made + 1), np.uint32(letters.heads[np.uint64(letter)])
    is_barred = letters.has_bars & (letters.bars[np.uint64(letter)] == walks.key[stage, head])
    return float(walks.cost[stage, head, np.intp(is_barred)])


@subroutine
def count_arrivals(letters: StagedLetters, walks: Walks, start: int, arrivals: Floats) -> None:
    """Add 1 per node for each arrival of the cheapest walk from `start`, which must exist."""
    node, barred = start, NO_KEY
    for made in range(len(walks.least)):
        is_barred = letters.has_bars and barred == walks.key[made, node]
        letter = walks.letter[made, node, 1 if is_barred else 0]
        if letter == _NO_LETTER:
            break
        node, barred = letters.heads[letter], letters.bars[letter]
        arrivals[node] += 1
