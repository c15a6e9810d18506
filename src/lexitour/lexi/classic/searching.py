"""Drives the compiled loop in short slices, and hands its tours and its bound to the run."""

import math
import sys

import numpy as np

from lexitour.core.network import Network
from lexitour.core.run import Run
from lexitour.lexi.classic.alphabet import Alphabet, alphabet_of
from lexitour.lexi.classic.words import Pattern, Rows, Word, bound_on_untried, try_words
from lexitour.model.arrays import Ints, Longs
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE, Shape

WORDS_PER_SLICE = 200_000  # a few milliseconds


def search(problem: Problem, network: Network, run: Run) -> None:
    """Try every word whose block may hold a plan cheaper than the trial value."""
    alphabet = alphabet_of(problem._shape, problem._costs, run.should_stop)
    if alphabet is None:
        return
    words = LexiSearch(problem._shape, alphabet, keep_siblings=run.best > 1)
    run.raise_bound(min(words.bound(), run.trial_value))
    while not words.is_over and not run.should_stop():
        if (tour := words.advance(run.cutoff, WORDS_PER_SLICE)) is not None:
            run.offer(network, *words.cities_and_modes(tour))
        run.raise_bound(min(words.bound(), run.trial_value))
    if words.is_over:
        run.raise_bound(math.inf)


def blank_rows(count: int) -> Rows:
    places, letters, outcomes = np.zeros((3, count), np.int64)
    return Rows(places, letters, np.zeros(count), np.zeros(count), outcomes)


class LexiSearch:
    """A place in the dictionary, from which the search can go on."""

    def __init__(self, shape: Shape, alphabet: Alphabet, *, keep_siblings: bool = False) -> None:
        """With `keep_siblings`, a tour's later siblings are tried: `best=k` needs them."""
        visits = shape.visits_low
        has_words = 2 <= visits <= shape.city_count
        self.tried = 0
        self._alphabet = alphabet
        self._keep_siblings = keep_siblings
        self._pattern = _empty_pattern(shape)
        self._word = _first_word(visits if has_words else 1, len(shape.group_low))
        self._word.place[0] = 0 if has_words else NONE
        self._no_rows = blank_rows(0)
        self._most_negative = float(np.minimum(alphabet.costs[:visits], 0).sum())

    @property
    def is_over(self) -> bool:
        return bool(self._word.place[0] == NONE)

    def advance(self, cutoff: float, most: int, rows: Rows | None = None) -> Longs | None:
        """Try up to `most` words, noting each in `rows`. Stop at a tour and return its letters."""
        cutoff = min(cutoff + self._rounding_error(cutoff), sys.float_info.max)
        tried, last_letter = try_words(
            self._alphabet,
            self._word,
            self._pattern,
            cutoff,
            self._keep_siblings,
            most,
            rows or self._no_rows,
        )
        self.tried += tried
        return None if last_letter == NONE else np.append(self._word.letters[:-1], last_letter)

    def bound(self) -> float:
        """No tour that is still to come costs less."""
        bound = bound_on_untried(self._alphabet, self._word)
        return bound if math.isinf(bound) else bound - self._rounding_error(bound)

    def cities_and_modes(self, tour: Longs) -> tuple[Ints, Ints]:
        """A full word in the order of travel, from its first city by position."""
        leaving = dict(zip(self._alphabet.tails[tour].tolist(), tour.tolist(), strict=True))
        letters = [leaving[min(leaving)]]
        while len(letters) < len(tour):
            letters.append(leaving[int(self._alphabet.heads[letters[-1]])])
        return self._alphabet.tails[letters], self._alphabet.modes[letters]

    def _rounding_error(self, total: float) -> float:
        """The most by which a computed sum of m letters, of about this size, can be off."""
        magnitude = abs(total) - 2 * self._most_negative
        return (len(self._word.letters) + 4) * sys.float_info.epsilon * magnitude


def _first_word(visits: int, group_count: int) -> Word:
    needs = np.full(visits, group_count, np.int64)
    return Word(np.zeros(visits, np.int64), np.zeros(visits), needs, np.zeros(1, np.int64))


def _empty_pattern(shape: Shape) -> Pattern:
    group_count = len(shape.group_low)
    return Pattern(
        mode_out=np.full(shape.city_count, NONE, np.int32),
        mode_in=np.full(shape.city_count, NONE, np.int32),
        other_end=np.arange(shape.city_count, dtype=np.int32),
        group_of=np.where(shape.group_of == NONE, group_count, shape.group_of).astype(np.int32),
        touches=(np.arange(group_count + 1) == group_count).astype(np.int32),
        must_change=shape.mode_rule == "change",
    )
