"""The alphabet is the same however it is cut into batches."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from lexitour import LexitourError, Problem, generate
from lexitour.lexi.classic import alphabet
from lexitour.lexi.classic.alphabet import alphabet_of, first_letters


def rows(alphabet):
    columns = (alphabet.costs, alphabet.modes, alphabet.tails, alphabet.heads)
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(alphabet, "BATCH", 32)
    monkeypatch.setattr(alphabet, "SAMPLE_STEP", 4)


@pytest.mark.parametrize("form", ["costs", "legs"])
@pytest.mark.usefixtures("small_batches")
def test_letters_are_sorted_by_cost_mode_from_and_to(form):
    costs = np.random.default_rng(1).integers(-2, 3, (3, 12, 12)) + 7 * 10**14
    legs = sorted((int(c), k, i, j) for (k, i, j), c in np.ndenumerate(costs) if i != j)
    if form == "costs":
        problem = Problem(costs, visits=3)
    else:
        listed = [[i, j, k, c] for c, k, i, j in legs]
        problem = Problem(legs=listed, cities=range(12), visits=3)

    alphabet = alphabet_of(problem._shape, problem._costs, lambda: False)
    assert rows(alphabet) == legs
    sums = zip(alphabet.sums, alphabet.sum_errors, strict=True)
    exact = itertools.accumulate(cost for cost, *_ in legs)
    assert [Fraction(rounded) + Fraction(error) for rounded, error in sums] == list(exact)
    first, count = first_letters(problem._shape, problem._costs, 25)
    assert (rows(first), count) == (legs[:25], len(legs))


@pytest.mark.usefixtures("small_batches")
def test_building_can_be_stopped_while_listing_and_while_merging():
    problem, asked = generate("ties", 16, 2, 4), []
    assert alphabet_of(problem._shape, problem._costs, lambda: asked.append(1)) is not None
    assert len(asked) > 2 * 24  # 24 batches are listed, and more pieces merged
    for polls in (0, 10, len(asked) - 1):
        answers = iter([False] * polls + [True])
        assert alphabet_of(problem._shape, problem._costs, answers.__next__) is None


def test_too_many_letters_are_refused_by_name(monkeypatch, worked_example):
    points = Problem(coordinates=np.zeros((20_000, 2)), metric="euclidean")
    with pytest.raises(LexitourError, match=r'20,000,000 letters.*"classic"'):
        alphabet_of(points._shape, points._costs, lambda: False)
    with pytest.raises(LexitourError, match="399,980,000 letters"):
        first_letters(points._shape, points._costs, 10)
    monkeypatch.setattr(alphabet, "MOST_LETTERS", 89)
    with pytest.raises(LexitourError, match="over 89 letters"):
        alphabet_of(worked_example._shape, worked_example._costs, lambda: False)
