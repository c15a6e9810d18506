"""Words, their bounds and their feasibility (sections 3.4 to 3.6), and the loop of section 4."""

import math
from typing import NamedTuple

from lexitour.jit.decorators import inlined, kernel
from lexitour.lexi.classic.alphabet import Alphabet
from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.shape import NONE

OUTCOMES = ("bound", "infeasible", "accepted", "tour")
BOUND, INFEASIBLE, ACCEPTED, TOUR = range(4)


class Word(NamedTuple):
    """A leader of r accepted letters, and at place r the letter to try next."""

    letters: Longs  # per place, m in all
    values: Floats  # per place: V of the letters before it
    needs: Longs  # per place: the cities of the letters before it, plus the groups they miss
    place: Longs  # one entry: r, or NONE when the search is over


class Pattern(NamedTuple):
    """The leader's legs as paths between cities (section 3.2)."""

    mode_out: Ints  # per city; NONE where no letter leaves it
    mode_in: Ints
    other_end: Ints  # per city at an end of a path; a city with no letter is its own
    group_of: Ints  # a city in no group is in one more, which never counts as missed
    touches: Ints  # per group: how many ends of letters lie in it
    must_change: bool


class Rows(NamedTuple):
    """Rows of the search table. With arrays of length 0, none are kept."""

    places: Longs
    letters: Longs
    values: Floats
    bounds: Floats
    outcomes: Longs


@kernel
def try_words(
    alphabet: Alphabet,
    word: Word,
    pattern: Pattern,
    cutoff: float,
    keep_siblings: bool,
    most: int,
    rows: Rows,
) -> tuple[int, int]:
    """Try up to `most` words in dictionary order, each in constant time.

    Stops at a tour, whose leader is then still in `word`. Returns how many words were tried, and
    the tour's last letter or NONE. `cutoff` is finite: the highest LB that is still below VT.
    """
    last_place = len(word.letters) - 1
    place, tried, outcome, letter = word.place[0], 0, BOUND, NONE
    while place != NONE and tried < most and outcome != TOUR:
        letter = word.letters[place]
        if letter == len(alphabet.costs):  # no sibling is left
            place = _backtrack(alphabet, word, pattern, place)
            continue

        value = word.values[place] + alphabet.costs[letter]
        bound = _lower_bound(alphabet, value, letter, last_place - place)
        if bound > cutoff:
            outcome = BOUND
        elif not _is_feasible(alphabet, word, pattern, place):
            outcome = INFEASIBLE
        else:
            outcome = TOUR if place == last_place else ACCEPTED
        if len(rows.outcomes):
            rows.places[tried], rows.letters[tried], rows.outcomes[tried] = place, letter, outcome
            rows.values[tried], rows.bounds[tried] = value, bound
        tried += 1

        if outcome == INFEASIBLE:
            word.letters[place] = letter + 1
        elif outcome == ACCEPTED:
            place = _concatenate(alphabet, word, pattern, place)
        elif outcome == BOUND:
            place = _backtrack(alphabet, word, pattern, place)
        else:
            word.letters[place] = letter + 1 if keep_siblings else len(alphabet.costs)
    word.place[0] = place
    return tried, letter if outcome == TOUR else NONE


@kernel
def bound_on_untried(alphabet: Alphabet, word: Word) -> float:
    """The least LB of the words still to come: the next one, and its leaders' later siblings."""
    least = math.inf
    for place in range(word.place[0] + 1):
        letter = word.letters[place] + (place < word.place[0])
        if letter < len(alphabet.costs):
            value = word.values[place] + alphabet.costs[letter]
            bound = _lower_bound(alphabet, value, letter, len(word.letters) - 1 - place)
            least = -math.inf if math.isnan(bound) else min(least, bound)
    return least


@inlined
def _lower_bound(alphabet: Alphabet, value: float, letter: int, missing: int) -> float:
    """LB = V + DC(s + m - r) - DC(s): no later letters are cheaper than the next m - r."""
    last = letter + missing
    if last >= len(alphabet.costs):
        return math.inf
    rounded: float = alphabet.sums[last] - alphabet.sums[letter]
    error: float = alphabet.sum_errors[last] - alphabet.sum_errors[letter]
    return value + (rounded + error)


@inlined
def _is_feasible(alphabet: Alphabet, word: Word, pattern: Pattern, place: int) -> bool:
    """Whether the leader and the letter after it can be part of a tour."""
    letter, visits = word.letters[place], len(word.letters)
    tail, head, mode = alphabet.tails[letter], alphabet.heads[letter], alphabet.modes[letter]
    if pattern.mode_out[tail] != NONE or pattern.mode_in[head] != NONE:
        return False
    if pattern.must_change and (pattern.mode_in[tail] == mode or pattern.mode_out[head] == mode):
        return False
    if pattern.other_end[tail] == head and place + 1 < visits:
        return False
    return bool(word.needs[place] + _extra_needs(pattern, tail, head) <= visits)


@inlined
def _extra_needs(pattern: Pattern, tail: int, head: int) -> int:
    """How many new cities a leg brings, less the missed groups that they serve."""
    tail_is_new, head_is_new = pattern.mode_in[tail] == NONE, pattern.mode_out[head] == NONE
    tail_group, head_group = pattern.group_of[tail], pattern.group_of[head]
    tail_serves = pattern.touches[tail_group] == 0
    head_serves = (pattern.touches[head_group] == 0) & (head_group != tail_group)
    return int(tail_is_new) + int(head_is_new) - int(tail_serves) - int(head_serves)


@inlined
def _concatenate(alphabet: Alphabet, word: Word, pattern: Pattern, place: int) -> int:
    """Accept the letter at `place`, and go on to the first word of the block it leads."""
    letter = word.letters[place]
    tail, head = alphabet.tails[letter], alphabet.heads[letter]
    word.letters[place + 1] = letter + 1
    word.values[place + 1] = word.values[place] + alphabet.costs[letter]
    word.needs[place + 1] = word.needs[place] + _extra_needs(pattern, tail, head)
    pattern.mode_out[tail] = pattern.mode_in[head] = alphabet.modes[letter]
    pattern.touches[pattern.group_of[tail]] += 1
    pattern.touches[pattern.group_of[head]] += 1
    first, last = pattern.other_end[tail], pattern.other_end[head]
    pattern.other_end[first], pattern.other_end[last] = last, first
    return place + 1


@inlined
def _backtrack(alphabet: Alphabet, word: Word, pattern: Pattern, place: int) -> int:
    """Leave a block: take back its leader's last letter, and go on to that leader's sibling."""
    if place == 0:
        return NONE
    letter = word.letters[place - 1]
    tail, head = alphabet.tails[letter], alphabet.heads[letter]
    word.letters[place - 1] = letter + 1
    pattern.mode_out[tail] = pattern.mode_in[head] = NONE
    pattern.touches[pattern.group_of[tail]] -= 1
    pattern.touches[pattern.group_of[head]] -= 1
    # A city inside a path still holds the end that it had when it was last an end itself.
    first = tail if pattern.mode_in[tail] == NONE else pattern.other_end[tail]
    last = head if pattern.mode_out[head] == NONE else pattern.other_end[head]
    pattern.other_end[first], pattern.other_end[last] = tail, head
    return place - 1
