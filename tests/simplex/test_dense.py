"""The dense simplex against HiGHS, through the changes that a tree search makes."""

import math

import numpy as np
import pytest

from lexitour.simplex.dense import DenseSimplex
from lexitour.simplex.highs import HighsSimplex
from lexitour.simplex.interface import Entries, Outcome


class Pair:
    """One random programme, held by both solvers."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.dense, self.highs = DenseSimplex(), HighsSimplex()
        self.matrix = np.zeros((0, 0))
        self.costs, self.lower, self.upper = np.zeros((3, 0))

    def block(self, rows, columns, first_row, first_column):
        block = self.random.choice([0, 0, 0, 0, 1, 1, -1, 0.5], (rows, columns))
        row, column = (index.astype(np.int32) for index in block.nonzero())
        return block, Entries(row + first_row, column + first_column, block[row, column]), len(row)

    def add_columns(self, count):
        block, *entries = self.block(len(self.lower), count, 0, len(self.costs))
        costs = self.random.integers(-50, 200, count).astype(float)
        self.matrix, self.costs = np.hstack((self.matrix, block)), np.append(self.costs, costs)
        for simplex in (self.dense, self.highs):
            simplex.add_columns(costs, *entries)

    def add_rows(self, count):
        block, *entries = self.block(count, len(self.costs), len(self.lower), 0)
        middle = np.round(block.sum(axis=1) * 0.4)
        lower = middle - self.random.choice([0, 1, np.inf], count)
        upper = middle + self.random.choice([0, 0, np.inf], count)
        self.matrix = np.vstack((self.matrix, block))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        for simplex in (self.dense, self.highs):
            simplex.add_rows(lower, upper, *entries)

    def drop_some(self):
        basic = self.dense.basic()
        rows, columns = np.ones(len(self.lower), bool), self.random.random(len(self.costs)) < 0.8
        rows[~basic[basic < 0][::2]], columns[basic[basic >= 0]] = False, True
        self.matrix, self.costs = self.matrix[rows][:, columns], self.costs[columns]
        self.lower, self.upper = self.lower[rows], self.upper[rows]
        for simplex in (self.dense, self.highs):
            simplex.keep_only(rows, columns)

    def solve(self, lower, upper):
        for simplex in (self.dense, self.highs):
            simplex.set_bounds(lower, upper)
        return [simplex.solve(math.inf, lambda: False) for simplex in (self.dense, self.highs)]

    def dual_bound(self, duals, costs, lower, upper):
        duals = np.where(abs(duals) > 1e-9, duals, 0)
        sides = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0))
        reduced = costs - duals @ self.matrix
        return duals @ sides + reduced @ np.where(reduced > 0, lower, upper)


@pytest.mark.parametrize("seed", range(12))
def test_optima_duals_and_rays(seed):
    pair, outcomes = Pair(seed), set()
    pair.add_columns(30)
    for turn in range(24):
        pair.add_rows(4) if turn % 2 == 0 else pair.add_columns(12)
        fixed = pair.random.random(len(pair.costs)) < (0.95 if turn % 6 == 5 else 0.1)
        lower = fixed & (pair.random.random(len(fixed)) < 0.4)
        upper = lower | ~fixed
        ours, theirs = pair.solve(lower, upper)
        assert ours == theirs
        outcomes.add(ours)
        if ours is Outcome.INFEASIBLE:
            for simplex in (pair.dense, pair.highs):
                assert pair.dual_bound(simplex.ray(), 0, lower, upper) > 0
        else:
            values, duals = pair.dense.solution()
            optimum = pytest.approx(pair.highs.objective(), abs=1e-3)
            assert pair.costs @ values == optimum
            assert pair.dual_bound(duals, pair.costs, lower, upper) == optimum
            assert (pair.lower - 1e-7 <= pair.matrix @ values).all()
            assert (pair.matrix @ values <= pair.upper + 1e-7).all()
        if turn % 3 == 2:
            pair.drop_some()
    assert outcomes == {Outcome.OPTIMAL, Outcome.INFEASIBLE}


@pytest.mark.parametrize("seed", range(4))
def test_a_probe_finds_the_rise_and_leaves_no_trace(seed):
    pair = Pair(seed)
    pair.add_columns(60)
    pair.add_rows(20)
    pair.solve(np.zeros(60, bool), np.ones(60, bool))
    before, _ = pair.dense.solution()
    shortfalls = [  # a probe makes only a few iterations, so it may stop short
        pair.highs.probe(column, value, math.inf, 999)
        - pair.dense.probe(column, value, math.inf, 8)
        for column in np.flatnonzero(abs(before - 0.5) < 0.499).tolist()
        for value in (False, True)
    ]
    assert min(shortfalls) > -1e-2
    assert np.median(shortfalls) < 1e-2
    assert (pair.dense.solution()[0] == before).all()
