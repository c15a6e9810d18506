"""Bounds a block of words: solve, price letters in, add cuts, and go round again."""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.separator import Separator
from lexitour.branch_cut.cuts.tour_rules import TourRules
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import NO_FIXINGS, WHOLE, Fixings, Point, is_whole
from lexitour.branch_cut.relaxation.balance import Goal, SumOfTours
from lexitour.branch_cut.relaxation.entries import violated_rules
from lexitour.branch_cut.relaxation.pricing import (
    Duals,
    Prices,
    Shortlist,
    Variables,
    choose_entering,
    price,
)
from lexitour.branch_cut.relaxation.programme import Programme
from lexitour.branch_cut.relaxation.reduced_cost_fixing import ReducedCostFixing
from lexitour.branch_cut.relaxation.refinement import Refined, Refiner
from lexitour.branch_cut.relaxation.rule_rows import activity_of, formulated, visit_bounds
from lexitour.branch_cut.relaxation.tallies import Tallies
from lexitour.branch_cut.relaxation.upkeep import change_fixings
from lexitour.branch_cut.tour_limits import TourLimits, has_tour_rules
from lexitour.core.fractional import FractionalSolution
from lexitour.core.network import Network
from lexitour.core.run import Run
from lexitour.lp.dual_simplex import CompiledSimplex
from lexitour.lp.interface import Outcome
from lexitour.model.arrays import Floats, Ints


class Effort(NamedTuple):
    """How hard to look for cuts, and after how many idle solutions a row or column goes."""

    rounds: int
    least_violation: float
    group_passes: int
    cuts_per_round: int
    row_age: int
    column_age: int


AT_ROOT = Effort(
    rounds=4, least_violation=0.002, group_passes=30, cuts_per_round=100, row_age=4, column_age=12
)
IN_TREE = Effort(
    rounds=1, least_violation=0.05, group_passes=1, cuts_per_round=30, row_age=20, column_age=200
)

WITH_BUDGETS = IN_TREE._replace(rounds=4, least_violation=0.1)
"""A split on a visit moves much of such a solution, which then breaks many cuts."""

_FIRST_LETTERS = 4  # out of each node and into it
_WORK_BEFORE_PUBLISHING = 0.02  # a shorter proof has no use for a second heuristic
_ITERATIONS_WITHOUT = 8
_ROUND_SECONDS = 1.5e-4
_PRICE_SECONDS = 8e-9  # per letter


class Relaxation:
    """One thread's linear programme over a shared graph."""

    def __init__(self, network: Network, graph: Graph, run: Run) -> None:
        self.tallies = Tallies(network, graph)
        graph, rules = formulated(network, graph, self.tallies)
        self.graph, self._rules = graph, rules
        self.meanwhile: Callable[[float], None] | None = None  # is told `work` during long solves
        self._run = run
        self._sum = SumOfTours(network.shape, run) if network.shape.balance else None
        self._goal: Goal = self._sum or run
        self.limits = self._tour_rules = None
        if has_tour_rules(network, graph):
            self.limits = TourLimits(network, graph)
            self._tour_rules = TourRules(network, graph, self.limits)
        first, count = graph.first_letter, graph.first_letter + len(graph.costs)
        self._fixing = ReducedCostFixing(graph)
        self._priced = self._fixing.alive  # the letters whose reduced costs are up to date
        self._dead = np.zeros(count, np.bool_)
        self._mandatory = np.zeros(count, np.bool_)
        lower, upper = visit_bounds(graph)
        self._mandatory[:first], self._dead[:first] = lower == 1, upper == 0
        self._variables = Variables(
            self._mandatory.copy(), ~self._dead, np.zeros(count, np.bool_), np.zeros(count)
        )
        self._fixings = NO_FIXINGS
        # Where modes clash on one-way legs, the gap comes from those, and blossoms only cost time.
        modes_clash = network.mode_rule != "free" and network.mode_count > 1
        self._blossoms_pay = graph.undirected or not modes_clash
        self._make_scratch()
        cheapest = [self._entering(math.inf, by_cost=True) for _ in range(_FIRST_LETTERS)]
        letters = np.concatenate(cheapest)
        typical = graph.costs[letters] if graph.costs.any() else graph.visit_costs
        cuts = self._separator.cuts.with_room_for(32)
        self.programme = Programme(graph, rules, self._variables, _unit(typical), cuts)
        self.programme.add_letters(letters)
        self._refiner = Refiner(graph, self._goal)
        self._unit = self.programme.unit  # of the latest solve

    @property
    def work(self) -> float:
        return self.programme.work + self._separator.work + self._own_work + self._refiner.work

    def copy(self) -> "Relaxation":
        """With all that this one has learnt, for another thread."""
        twin = copy.copy(self)
        twin._fixing, twin._dead = copy.copy(self._fixing), self._dead.copy()
        twin._variables = copy.deepcopy(self._variables)
        rules = self._rules
        twin._rules = rules._replace(lower=rules.lower.copy(), upper=rules.upper.copy())
        twin.programme = self.programme.copy(twin._rules, twin._variables)
        twin.meanwhile, twin._refiner = None, copy.copy(self._refiner)
        twin.limits, twin._sum = copy.copy(self.limits), copy.copy(self._sum)
        twin._refiner.work, twin._goal = 0.0, twin._sum or self._run
        twin._refiner.goal = twin._goal
        twin._make_scratch()
        return twin

    def solve(self, fixings: Fixings, bound: float, effort: Effort) -> Point | None:
        """Solve a block with this bound so far; None if it holds no plan worth keeping."""
        run, programme, offset = self._run, self.programme, self.graph.offset
        refiner, goal, tours = self._refiner, self._goal, self._sum
        self._tidy(effort)
        if not self._enter(fixings):
            return None
        so_far = bound if tours is None else tours.sum_of(bound)
        self._fixing.set_threshold(-math.inf if fixings is NO_FIXINGS else so_far, goal.cutoff)
        rounds, use_cutoff = 0, True
        refiner.blocks += 1
        if refiner.is_on:
            programme.take_back()
        while True:
            outcome, refined = self._solve_programme(use_cutoff)
            if outcome is Outcome.INFEASIBLE:
                ray = programme.simplex.ray()
                if ray is not None and self._price(ray, 0.0, 0.0, self._fixing.alive) > 0:
                    return None
                if ray is not None and self._add_letters(-1e-9, by_cost=True):
                    continue
                if programme.hand_over():
                    continue
            if outcome not in (Outcome.OPTIMAL, Outcome.CUT_OFF):
                return Point(bound, fixings, programme.columns, np.zeros(0), settled=True)

            if refined is None:
                values, duals = programme.simplex.solution()
                latest = self._safe_bound(duals * programme.unit)
            else:
                values, duals, latest = refined.values, refined.duals, self._precise_bound(refined)
            if latest + offset > goal.cutoff:
                return None
            if self.tallies.count:
                self.tallies.fill(self.graph, programme.letters, values)
            bound = max(bound, latest + offset if tours is None else tours.largest_of(latest))
            if fixings is NO_FIXINGS:  # a long root should show its progress
                run.raise_bound(bound)
            if run.should_stop():
                return Point(bound, fixings, programme.columns, values, settled=False)
            if outcome is Outcome.CUT_OFF:
                use_cutoff = self._add_letters(-1e-7 * self._unit, by_cost=False)
                continue

            programme.age(values, duals)
            columns, letters = programme.columns, programme.letters
            self._publish(letters, values)
            may_cut = rounds < effort.rounds or is_whole(values)
            grew = may_cut and self._add_rows(letters, values, effort)
            rounds += 1
            if self.pause():
                return Point(bound, fixings, columns, values, settled=False)
            if self._add_letters(-1e-7 * self._unit, by_cost=False) or grew:
                continue
            if not refiner.is_on and refiner.switches_on(programme.letters, values, latest):
                programme.take_back()
                continue
            if fixings is NO_FIXINGS:
                self._fixing.raise_letter_bounds(latest, self._variables.reduced, self._mandatory)
            implied = self._implied(fixings, latest, columns)
            return Point(bound, implied, columns, values, settled=may_cut)

    def pause(self, other_work: float = 0.0) -> bool:
        """Count work done elsewhere, call `meanwhile`, and say whether to stop."""
        self._own_work += other_work
        if self.meanwhile is not None:
            self.meanwhile(self.work)
        return self._run.should_stop()

    def strong_branch(self, column: int, value: bool, iterations: int) -> float:
        """Strong branching: estimate the bound's rise with a column fixed. Drops no block."""
        cutoff = self._scaled_cutoff(not self._refiner.is_on)
        simplex, graph, rules = self.programme.simplex, self.graph, self._rules
        unit = self._unit if self._sum is None else self._unit / self._sum.most
        if not graph.first_tally <= column < graph.first_letter:
            return simplex.strong_branch(column, value, cutoff, iterations) * unit
        tally, level = divmod(column - graph.first_tally, self.tallies.levels)
        row = rules.essential - self.tallies.count + tally
        side = (level + value) * float(self.tallies.terms[tally])
        low, high = (side, rules.upper[row]) if value else (rules.lower[row], side)
        return simplex.strong_branch_row(row, low, high, cutoff, 3 * iterations) * unit

    def gain_without(self, column: int) -> float:
        """An estimate of the bound's rise without a letter that the latest solution uses whole."""
        return self.strong_branch(column, False, _ITERATIONS_WITHOUT)

    def open_letters(self) -> Ints:
        """The letters that the latest block neither fixes nor has lost."""
        alive = self._fixing.alive
        variables = self.graph.first_letter + alive
        return alive[self._variables.upper[variables] & ~self._variables.lower[variables]]

    def is_plan(self, letters: Ints) -> bool:
        """Whether just these letters obey the cuts and the rows that have no further columns."""
        graph, rules = self.graph, self._rules
        visits = np.zeros(graph.first_letter)
        visits[graph.tails[letters]] = visits[graph.heads[letters]] = visits[graph.bases] = 1
        lower, upper = visit_bounds(graph)
        is_known = np.arange(graph.first_letter) < graph.size
        activity = activity_of(rules, graph, np.where(is_known, visits, np.nan), letters)
        obeys = (lower <= visits) & (visits <= upper)
        fails = (activity < rules.lower - WHOLE) | (activity > rules.upper + WHOLE)
        values = np.concatenate((visits, np.ones(len(letters))))
        return bool(obeys.all() and not fails.any()) and not len(
            self._separator.separate(letters, values, 0.01, 0)
        )

    def _make_scratch(self) -> None:
        size, rule_count = self.graph.size, len(self._rules.lower)
        self._prices = Prices.with_room(self.graph, rule_count, 0)
        self._shortlist = Shortlist(np.zeros(2 * size, np.int32), np.zeros(2 * size))
        self._violated = np.zeros(rule_count, np.int32)
        self._activity = np.zeros(rule_count)
        self._separator = Separator(
            self.graph,
            self._run.should_stop,
            blossoms=self._blossoms_pay,
            limits=self.limits,
            tour_rules=self._tour_rules,
        )
        self._own_work = 0.0

    def _publish(self, letters: Ints, values: Floats) -> None:
        if self.work > _WORK_BEFORE_PUBLISHING:
            graph, shares = self.graph, values[self.graph.first_letter :]
            self._run.fractional = FractionalSolution(
                graph.tails, graph.heads, letters, shares, graph.undirected
            )

    def _tidy(self, effort: Effort) -> None:
        """Drop what the trial value has eliminated, and what has lain idle."""
        if self._sum is not None:
            self._sum.narrow()
        if self.limits is not None and self.limits.lags_behind(cutoff := self._run.cutoff):
            self._fixing.rule_out(self.limits.tighten(cutoff))
        if (dead := self._fixing.eliminate(self._goal.cutoff)) is not None:
            self._dead[self.graph.first_letter :][dead] = True
            self._variables.upper[self.graph.first_letter :][dead] = False
        self.programme.purge(effort.row_age, effort.column_age, self._dead)

    def _enter(self, fixings: Fixings) -> bool:
        """Set the block's bounds; false if they contradict what is known of all blocks."""
        variables, before = self._variables, self._fixings
        self._fixings = fixings
        if (lacking := change_fixings(variables, before, fixings, self._mandatory, self._dead)) < 0:
            return False
        if self.tallies.count:
            least, most = self.tallies.sides(self.graph, variables.lower, variables.upper)
            if (least > most).any():
                return False
            first, terms = self._rules.essential - self.tallies.count, self.tallies.terms
            self.programme.set_sides(first, least * terms, most * terms)
            if self._sum is not None and (tally := self.tallies.of_all_tours) is not None:
                self._sum.narrow(least[tally], most[tally])
        if lacking:
            absent = fixings.ones[~variables.in_programme.take(fixings.ones)]
            self.programme.add_letters(absent - self.graph.first_letter)
        return True

    def _solve_programme(self, use_cutoff: bool) -> tuple[Outcome, Refined | None]:
        programme, simplex = self.programme, self.programme.simplex
        if self._refiner.is_on and isinstance(simplex, CompiledSimplex):
            statement = programme.stated(self._refiner.dearest)
            solved = self._refiner.solve(simplex, statement, self.pause)
            self._unit = self._refiner.unit
            if isinstance(solved, Refined):
                return Outcome.OPTIMAL, solved
            if solved is not Outcome.FAILED:
                return solved, None
            programme.hand_over()
        self._unit = programme.unit
        return programme.solve(self._scaled_cutoff(use_cutoff), self.pause), None

    def _precise_bound(self, refined: Refined) -> float:
        """Add what the letters outside the programme may save, for which floats will do."""
        variables, alive = self._variables, self._fixing.alive
        if self._price(refined.duals, 1.0, math.inf, alive) == math.inf:
            return math.inf
        columns, others = self.programme.columns, self.graph.first_letter + alive
        others = others[variables.upper[others] & ~variables.in_programme[others]]
        saving = float(variables.reduced[others].clip(max=0).sum()) * (1 + 1e-9)
        is_barred = variables.reduced[columns] == math.inf
        variables.reduced[columns] = np.where(is_barred, math.inf, refined.reduced)
        bound = math.nextafter(refined.bound + saving, -math.inf) if saving else refined.bound
        return -math.inf if math.isnan(bound) else bound

    def _scaled_cutoff(self, wanted: bool) -> float:
        """With a margin for the simplex's perturbed costs."""
        if not wanted:
            return math.inf
        cutoff = (self._goal.cutoff - self.graph.offset) / self.programme.unit
        return cutoff + 2e-4 * self.graph.size + 1e-9 * abs(cutoff)

    def _safe_bound(self, duals: Floats) -> float:
        """Without the graph's offset."""
        fixing, offset = self._fixing, self.graph.offset
        objective = self.programme.simplex.objective() * self.programme.unit + offset
        if objective < fixing.threshold < math.inf:
            bound = self._price(duals, 1.0, 0.0, fixing.near)
            if bound + offset <= fixing.threshold:
                return bound
        return self._price(duals, 1.0, max(self._goal.cutoff - objective, 0.0), fixing.alive)

    def _price(self, duals: Floats, cost_weight: float, reach: float, letters: Ints) -> float:
        graph, rules, cuts = self.graph, self._rules, self.programme.cuts
        if len(self._prices.of_cut) < len(cuts.constant):
            self._prices = Prices.with_room(graph, len(rules.lower), len(cuts.constant))
        self._priced = letters
        self._own_work += _ROUND_SECONDS + _PRICE_SECONDS * len(letters)
        weighted = Duals(self.programme.rows, duals, cost_weight)
        bound = price(self._prices, graph, rules, cuts, self._variables, letters, weighted, reach)
        return -math.inf if math.isnan(bound) else bound

    def _entering(self, below: float, by_cost: bool) -> Ints:
        shortlist, variables = self._shortlist, self._variables
        count = choose_entering(shortlist, self.graph, variables, self._priced, below, by_cost)
        return shortlist.letters[:count].copy()

    def _add_letters(self, below: float, by_cost: bool) -> bool:
        letters = self._entering(below, by_cost)
        if len(letters):
            self.programme.add_letters(letters)
        return len(letters) > 0

    def _add_rows(self, letters: Ints, values: Floats, effort: Effort) -> bool:
        rules, separator = self._rules, self._separator
        count = violated_rules(self._violated, self._activity, self.graph, rules, letters, values)
        found = separator.separate(
            letters, values, effort.least_violation, effort.group_passes, self._cutoff_of_all()
        )
        if count or len(found):
            chosen = found[: effort.cuts_per_round]
            self.programme.add_rows(self._violated[:count], separator.cuts, chosen)
        return count + len(found) > 0

    def _cutoff_of_all(self) -> float:
        """For cuts, which outlast the block and its number of tours."""
        return self._run.cutoff if self._sum is None else math.inf

    def _implied(self, fixings: Fixings, bound: float, columns: Ints) -> Fixings:
        """Add the columns that cannot leave their value without passing the cutoff."""
        if self._priced is not self._fixing.alive or self._run.cutoff == math.inf:
            return fixings
        variables = self._variables
        reduced = variables.reduced.take(columns)
        beyond = (bound + abs(reduced)) + self.graph.offset > self._goal.cutoff
        beyond &= variables.upper.take(columns) > variables.lower.take(columns)
        return Fixings(
            np.concatenate((fixings.ones, columns[beyond & (reduced < 0)])),
            np.concatenate((fixings.zeros, columns[beyond & (reduced > 0)])),
        )


def _unit(costs: Floats) -> float:
    """A power of two, so that scaling is exact, that brings the cheap letters' costs near 100.

    Costs that are nearly alike are left larger, or the simplex could not tell them apart.
    """
    sizes = np.sort(abs(costs[costs != 0]))
    if not len(sizes):
        return 1.0
    typical = max(sizes[len(sizes) // 4], sizes[len(sizes) // 2] * 1e-6, 1e-290)
    spreads = np.sort(abs(sizes[sizes != typical] - typical))
    if count := len(spreads):
        median = (spreads[(count - 1) // 2] + spreads[count // 2]) / 2  # np.median is slow to call
        typical = min(max(128 * float(median), 1e-5 * typical), typical)
    return math.ldexp(1.0, math.frexp(typical)[1] - 7)
