"""Iterative refinement (Gleixner, Steffy and Wolter 2016), for costs that no one scale suits.

The simplex is given only what the duals so far leave of the costs, magnified. What it adds to the
duals is kept beside them, so that their sum has more digits than a float.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.relaxation.balance import Goal
from lexitour.branch_cut.relaxation.compensated import HIGH, Statement, pairs_of, price_precisely
from lexitour.branch_cut.relaxation.upkeep import solution_cost
from lexitour.core.run import TOLERANCE
from lexitour.lp.dual_simplex import CompiledSimplex
from lexitour.lp.interface import Outcome
from lexitour.model.arrays import Floats, Ints

_TELLING_SHARE = 0.05  # of the open gap, and of the blocks
_MOST_ROUNDS = 6
_DEAREST = 1e8  # a scaled cost beside which the simplex still sees its smallest
_SCALED_LOSS = 1e5  # what a round is to recover, as the simplex sees it
_AT_BOUND = 1e-7
_ROUND_SECONDS = 1.5e-4
_ENTRY_SECONDS = 2e-8


class Refined(NamedTuple):
    values: Floats
    duals: Floats  # rounded to floats
    bound: float  # safe, were there no letters but the programme's
    reduced: Floats  # of its columns; never larger in size than the true ones


class Refiner:
    """Solves one thread's programmes as finely as the run must tell plans apart."""

    def __init__(self, graph: Graph, goal: Goal) -> None:
        self.is_on = False  # until the costs have proved too uneven for one scale
        self.blocks = 0  # that the relaxation has begun
        self.unit = 1.0  # the cost that the simplex saw as 1 in the latest round
        self.work = 0.0
        self.goal = goal
        self._graph, self._offset = graph, graph.offset
        self._short_blocks = 0
        cheapest = 2 * graph.costs.min(initial=0) + graph.visit_costs.min(initial=0)
        self._most_saved = graph.size * -float(cheapest)  # by any plan

    @property
    def dearest(self) -> float:
        """A cost that rules a letter out as well as any higher one would."""
        return 1024 * (abs(self.goal.trial_value - self._offset) + self._most_saved)

    def switches_on(self, letters: Ints, values: Floats, bound: float) -> bool:
        """Note a block's solution. Switch on if bounds often fall well short of their costs."""
        cost = solution_cost(self._graph, letters, values)
        if cost - bound > self._resolution(cost) / 2:
            gap = min(self.goal.trial_value - self._offset - bound, abs(cost))
            self._short_blocks += cost - bound > _TELLING_SHARE * gap
            self.is_on = self._short_blocks > _TELLING_SHARE * self.blocks
        return self.is_on

    def solve(
        self, simplex: CompiledSimplex, statement: Statement, pause: Callable[[], bool]
    ) -> Refined | Outcome:
        """From the simplex's basis; the outcome if it reaches no optimum. Replaces its costs."""
        duals = simplex.duals_of(statement.costs)
        is_equation = statement.row_lower == statement.row_upper
        reduced = np.empty((2, len(statement.costs)))
        unit = self._finest_unit(0.0) if self.goal.whole else self.unit
        for _ in range(_MOST_ROUNDS):
            self.unit = unit
            self.work += _ROUND_SECONDS + _ENTRY_SECONDS * len(statement.entries.value)
            price_precisely(statement, pairs_of(duals, np.zeros_like(duals)), reduced)
            row_costs = self._scaled(duals) * ~is_equation
            simplex.set_costs(statement.columns, self._scaled(reduced[HIGH]), row_costs)
            outcome = simplex.solve(math.inf, pause)
            if outcome is not Outcome.OPTIMAL:
                return outcome
            values, slack_costs = simplex.solution()
            pairs = pairs_of(duals, (slack_costs - row_costs) * unit)
            pairs[:, np.isinf(_sides(statement, pairs[HIGH]))] = 0.0
            bound, duals = price_precisely(statement, pairs, reduced), pairs[HIGH]
            loss = _loss(statement, values, duals, reduced[HIGH])
            cost = float(statement.costs @ values)
            if not loss > self._resolution(cost) / 8 or bound + self._offset > self.goal.cutoff:
                break
            unit = max(self._finest_unit(cost), _power_of_two(loss / _SCALED_LOSS))
            if unit == self.unit:
                break
        return Refined(values, duals, bound, reduced[HIGH] * (1 - 2.0**-51))

    def _resolution(self, cost: float) -> float:
        """The least difference that counts between plans of about this cost, offset apart."""
        if self.goal.whole:
            return 1.0
        return TOLERANCE * abs(min(cost + self._offset, self.goal.trial_value))

    def _finest_unit(self, cost: float) -> float:
        """At which all the perturbation of costs comes to a small part of the resolution."""
        return _power_of_two(256 * self._resolution(cost) / self._graph.size)

    def _scaled(self, costs: Floats) -> Floats:
        most = _DEAREST * self.unit
        return np.maximum(np.minimum(costs, most), -most) / self.unit


def _sides(statement: Statement, duals: Floats) -> Floats:
    return np.where(duals > 0, statement.row_lower, statement.row_upper)


def _loss(statement: Statement, values: Floats, duals: Floats, reduced: Floats) -> float:
    """The solution's cost less the duals' bound, summed by complementary slackness.

    Their plain difference would drown in the rounding of the values.
    """
    row, column, value = statement.entries
    activity = np.bincount(row, value * values[column], len(duals))
    slack = abs(activity - np.where(duals == 0, activity, _sides(statement, duals)))
    moved = abs(values - np.where(reduced < 0, statement.upper, statement.lower))
    of_rows = abs(duals) @ (slack * (slack > _AT_BOUND))
    return float(of_rows + abs(reduced) @ (moved * (moved > _AT_BOUND)))


def _power_of_two(size: float) -> float:
    """Just under the size, so that scaling is exact."""
    return math.ldexp(0.5, math.frexp(min(max(size, 1e-290), 1e290))[1])
