"""The compiled simplex against HiGHS, through the changes that a tree search makes."""

import math

import numpy as np
import pytest

from lexitour.lp.dual_simplex import CompiledSimplex
from lexitour.lp.highs import HighsSimplex
from lexitour.lp.interface import Entries, Outcome


class Pair:
    """One random programme, held by both solvers."""

    def __init__(self, seed, zeros=4):
        self.random, self.choices = np.random.default_rng(seed), [0] * zeros + [1, 1, -1, 0.5]
        self.ours, self.highs = CompiledSimplex(), HighsSimplex()
        self.matrix, self.names = np.zeros((0, 0)), np.zeros(0, int)
        self.costs, self.lower, self.upper = np.zeros((3, 0))

    def block(self, rows, columns, first_row, first_column):
        block = self.random.choice(self.choices, (rows, columns))
        row, column = (index.astype(np.int32) for index in block.nonzero())
        return block, Entries(row + first_row, column + first_column, block[row, column]), len(row)

    def add_columns(self, count):
        block, *entries = self.block(len(self.lower), count, 0, len(self.costs))
        costs = self.random.integers(-50, 200, count).astype(float)
        self.names = np.append(self.names, len(self.names) + np.arange(count))
        self.matrix, self.costs = np.hstack((self.matrix, block)), np.append(self.costs, costs)
        for simplex in (self.ours, self.highs):
            simplex.add_columns(self.names[-count:], costs, *entries)

    def add_rows(self, count):
        block, *entries = self.block(count, len(self.costs), len(self.lower), 0)
        middle = np.round(block.sum(axis=1) * 0.4)
        lower = middle - self.random.choice([0, 1, np.inf], count)
        upper = middle + self.random.choice([0, 0, np.inf], count)
        self.matrix = np.vstack((self.matrix, block))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        for simplex in (self.ours, self.highs):
            simplex.add_rows(lower, upper, *entries)

    def drop_some(self):
        basic = self.ours.basic()
        rows, columns = np.ones(len(self.lower), bool), self.random.random(len(self.costs)) < 0.8
        rows[~basic[basic < 0][::2]], columns[basic[basic >= 0]] = False, True
        self.matrix, self.costs = self.matrix[rows][:, columns], self.costs[columns]
        self.lower, self.upper, self.names = self.lower[rows], self.upper[rows], self.names[columns]
        for simplex in (self.ours, self.highs):
            simplex.keep_only(rows, columns)

    def reload(self, basis):
        row, column = (index.astype(np.int32) for index in self.matrix.nonzero())
        entries = Entries(row, column, self.matrix[row, column])
        self.ours.clear()
        self.ours.add_columns(self.names, self.costs, entries, 0)
        self.ours.add_rows(self.lower, self.upper, entries, len(row))
        self.ours.take_basis(basis)

    def solve(self, lower, upper):
        for simplex in (self.ours, self.highs):
            simplex.set_bounds(lower, upper)
        return [simplex.solve(math.inf, lambda: False) for simplex in (self.ours, self.highs)]

    def is_feasible(self, values):
        activity = self.matrix @ values
        return ((self.lower - 1e-7 <= activity) & (activity <= self.upper + 1e-7)).all()

    def dual_bound(self, duals, costs, lower, upper):
        duals = np.where(abs(duals) > 1e-9, duals, 0)
        sides = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0))
        reduced = costs - duals @ self.matrix
        return duals @ sides + reduced @ np.where(reduced > 0, lower, upper)


@pytest.mark.parametrize("seed", range(12))
def test_optima_duals_and_rays(seed):
    pair, outcomes = Pair(seed), set()
    pair.add_columns(30)
    for step in range(24):
        pair.add_rows(4) if step % 2 == 0 else pair.add_columns(12)
        fixed = pair.random.random(len(pair.costs)) < (0.95 if step % 6 == 5 else 0.1)
        lower = fixed & (pair.random.random(len(fixed)) < 0.4)
        upper = lower | ~fixed
        ours, theirs = pair.solve(lower, upper)
        assert ours == theirs
        outcomes.add(ours)
        if ours is Outcome.INFEASIBLE:
            for simplex in (pair.ours, pair.highs):
                assert pair.dual_bound(simplex.ray(), 0, lower, upper) > 0
        else:
            values, duals = pair.ours.solution()
            optimum = pytest.approx(pair.highs.objective(), abs=1e-3)
            assert pair.costs @ values == optimum
            assert pair.dual_bound(duals, pair.costs, lower, upper) == optimum
            assert pair.is_feasible(values)
        if step % 3 == 2:
            pair.drop_some()
        if step % 5 == 4:
            pair.reload(pair.ours.basis())
    assert outcomes == {Outcome.OPTIMAL, Outcome.INFEASIBLE}


def solved_pair(seed, zeros=4):
    pair = Pair(seed, zeros)
    pair.add_columns(60)
    pair.add_rows(20)
    pair.solve(np.zeros(60, bool), np.ones(60, bool))
    return pair


@pytest.mark.parametrize("seed", range(8))
def test_the_weights_are_the_squared_lines_of_the_inverse(seed):
    pair = solved_pair(seed)
    pair.add_rows(5)
    pair.solve(np.zeros(60, bool), np.ones(60, bool))
    basis = pair.ours.basis()
    inverse = np.linalg.inv(np.hstack((-np.eye(25)[:, ::-1], pair.matrix))[:, basis > 0])
    assert basis[basis > 0] == pytest.approx((inverse**2).sum(axis=1), rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_stored_optimum_needs_no_iteration(seed):
    pair = solved_pair(seed)
    pair.reload(basis := pair.ours.basis())
    assert pair.solve(np.zeros(60, bool), np.ones(60, bool))[0] is Outcome.OPTIMAL
    assert (pair.ours.basis() == basis).all()


@pytest.mark.parametrize("flaw", ["twin columns", "one too many", "one too few"])
def test_a_singular_basis_is_only_a_cold_start(flaw):
    pair = solved_pair(0)
    basis, basic = pair.ours.basis(), pair.ours.basic()
    one, other = basic[basic >= 0][:2]
    if flaw == "twin columns":
        pair.matrix[:, one] = pair.matrix[:, other]
    elif flaw == "one too many":
        basis[basis.argmin()] = 1
    else:
        basis[basis.argmax()] = 0
    pair.reload(basis)
    lower, upper = np.zeros(60, bool), np.ones(60, bool)
    assert pair.solve(lower, upper)[0] is Outcome.OPTIMAL
    values, duals = pair.ours.solution()
    bound = pair.dual_bound(duals, pair.costs, lower, upper)
    assert pair.costs @ values == pytest.approx(bound, abs=1e-3)
    assert pair.is_feasible(values)


@pytest.mark.parametrize("seed", range(3))
def test_a_long_solve_whose_factors_outgrow_their_room(seed):
    pair = Pair(seed)
    pair.add_columns(400)
    pair.add_rows(150)
    assert pair.solve(np.zeros(400, bool), np.ones(400, bool)) == [Outcome.OPTIMAL] * 2
    values, _ = pair.ours.solution()
    assert pair.costs @ values == pytest.approx(pair.highs.objective(), abs=1e-2)
    assert pair.is_feasible(values)


@pytest.mark.parametrize("seed", range(4))
def test_strong_branching_finds_the_rise_and_leaves_no_trace(seed):
    pair = solved_pair(seed)
    before, _ = pair.ours.solution()
    shortfalls = [  # it makes only a few iterations, so it may stop short
        pair.highs.strong_branch(column, value, math.inf, 999)
        - pair.ours.strong_branch(column, value, math.inf, 8)
        for column in np.flatnonzero(abs(before - 0.5) < 0.499).tolist()
        for value in (False, True)
    ]
    assert min(shortfalls) > -1e-2
    assert np.median(shortfalls) < 1e-2
    assert (pair.ours.solution()[0] == before).all()


@pytest.mark.parametrize("seed", range(5))
def test_strong_branching_moves_a_column_off_its_bound(seed):
    pair = solved_pair(seed)
    before, _ = pair.ours.solution()
    shortfalls = [
        pair.highs.strong_branch(column, False, math.inf, 999)
        - pair.ours.strong_branch(column, False, math.inf, 30)
        for column in np.flatnonzero(before == 1).tolist()
    ]
    assert min(shortfalls) > -1e-2
    assert np.median(shortfalls) < 1e-2
    assert (pair.ours.solution()[0] == before).all()


@pytest.mark.parametrize("seed", range(5))
def test_nothing_is_read_from_fresh_memory(monkeypatch, seed):
    def course():
        pair = solved_pair(seed, zeros=30)
        basis, pair.ours = pair.ours.basis(), CompiledSimplex()
        pair.reload(basis)
        pair.solve(np.zeros(60, bool), np.ones(60, bool))
        return pair.ours.objective(), pair.ours.work

    def dirty(shape, dtype=float):
        array = np.zeros(shape, dtype)
        array.view(np.uint8)[:] = 255  # not a number, or a huge index
        return array

    clean = course()
    monkeypatch.setattr(np, "empty", dirty)
    assert course() == clean
