"""The paper's three tables, traced from the real `classic` search a few rows at a time."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lexitour.core.network import Walk
from lexitour.core.reduction import one_city_walks
from lexitour.core.run import Run
from lexitour.lexi.classic.alphabet import first_letters
from lexitour.lexi.classic.scope import refuse_further_rules
from lexitour.lexi.classic.searching import LexiSearch, blank_rows
from lexitour.lexi.classic.words import OUTCOMES
from lexitour.model.plans import labelled
from lexitour.model.problem import Problem

Row = dict[str, Any]

ROWS_PER_SLICE = 4096


class Explanation:
    """Read `alphabet`, then `search`, then `solutions`: the last are those that the search met."""

    def __init__(self, problem: Problem, most_rows: int) -> None:
        """`most_rows` cuts the alphabet table and the search table short."""
        refuse_further_rules(problem)
        self.problem = problem
        self._most_rows = most_rows
        # Row t ends in a letter of rank t at most, and its bound looks under m letters further.
        needed = most_rows + min(problem._shape.visits_low, problem._shape.city_count) + 1
        self._alphabet, self.letter_count = first_letters(problem._shape, problem._costs, needed)
        self.search_is_cut = False
        self._solutions: list[Row] = []

    @property
    def alphabet_is_cut(self) -> bool:
        return self.letter_count > self._most_rows

    def alphabet(self) -> Iterator[Row]:
        """Table 2: SN, D, DC, R, C and T, under the problem's own labels."""
        letters, cities, modes = self._alphabet, self.problem.cities, self.problem.modes
        for letter in range(min(self.letter_count, self._most_rows)):
            yield {
                "SN": letter + 1,
                "D": self._number(letters.costs[letter]),
                "DC": self._number(letters.sums[letter], letters.sum_errors[letter]),
                "R": cities[letters.tails[letter]],
                "C": cities[letters.heads[letter]],
                "T": modes[letters.modes[letter]],
            }

    def search(self) -> Iterator[Row]:
        """Table 3: every word tried, with V, LB (None where infinite) and the outcome."""
        run = Run(whole=self.problem._costs.whole)
        words = LexiSearch(self.problem._shape, self._alphabet)
        self._solutions = []
        for walk in one_city_walks(self.problem, most=1):
            self._note_solution(walk, row=None, word=[])
        rows = blank_rows(ROWS_PER_SLICE)
        word: list[int] = []
        while not words.is_over:
            done = words.tried
            tour = words.advance(run.cutoff, ROWS_PER_SLICE, rows)
            table = zip(*(column[: words.tried - done].tolist() for column in rows), strict=True)
            for row, (place, letter, value, bound, outcome) in enumerate(table, start=done + 1):
                if row > self._most_rows:
                    self.search_is_cut = True
                    return
                word = [*word[:place], letter + 1]
                value, bound, outcome = self._number(value), self._number(bound), OUTCOMES[outcome]
                yield {"row": row, "word": word, "V": value, "LB": bound, "outcome": outcome}
            if tour is not None:
                walk = Walk(*words.cities_and_modes(tour), math.fsum(self._alphabet.costs[tour]))
                if run.keep(walk):
                    self._note_solution(walk, words.tried, word)

    def solutions(self) -> Iterator[Row]:
        """Table 4: each tour that lowered the trial value. A one-city plan has no row or word."""
        yield from self._solutions

    def _note_solution(self, walk: Walk, row: int | None, word: list[int]) -> None:
        tour = labelled(self.problem, [(walk.nodes.tolist(), walk.modes.tolist())]).tours[0]
        cities, modes = list(tour.cities), [leg.mode for leg in tour.legs]
        solution = {"row": row, "word": word, "cost": tour.cost, "cities": cities, "modes": modes}
        self._solutions.append(solution)

    def _number(self, value: float | np.float64, error: float = 0.0) -> float | None:
        if not math.isfinite(value):
            return None
        return int(value) + int(error) if self.problem._costs.whole else float(value + error)
