"""Bounds a block of words: solve, price letters in, add cuts, and go round again."""

import copy
import math
from typing import NamedTuple

import numpy as np

from lexitour.engine.network import Network
from lexitour.engine.run import Run
from lexitour.model.arrays import Floats, Ints
from lexitour.relaxation.entries import violated_rules
from lexitour.relaxation.graph import Graph
from lexitour.relaxation.point import NO_FIXINGS, WHOLE, Fixings, Point
from lexitour.relaxation.pricing import Duals, Prices, Shortlist, Variables, choose_entering, price
from lexitour.relaxation.programme import Programme
from lexitour.relaxation.rule_rows import activity_of, rule_rows_of, visit_bounds
from lexitour.relaxation.separation import Separator
from lexitour.simplex.interface import Outcome

from lexitour.tuning import P

class Effort(NamedTuple):
    """How hard to look for cuts."""

    rounds: int
    least_violation: float
    sweeps: int
    cuts_per_round: int
    row_age: int
    column_age: int


AT_ROOT = Effort(P("RR",4), P("RV",0.002), P("RS",30), P("RC",100), P("RA",4), P("RCA",12))
IN_TREE = Effort(P("TR",3), P("TV",0.05), P("TS",1), P("TC",30), P("TA",20), P("TCA",200))
IN_DIVE = IN_TREE._replace(rounds=P("DRR",1))

_PRICE_SECONDS = 4e-9  # per living letter


class Relaxation:
    """One thread's linear programme over a shared graph."""

    def __init__(self, network: Network, graph: Graph, run: Run) -> None:
        self.graph = graph
        self._run = run
        self._rules = rules = rule_rows_of(network, graph)
        size, count = graph.size, graph.size + len(graph.costs)
        self._alive = np.arange(len(graph.costs), dtype=np.int32)
        self._floor = np.full(len(graph.costs), -np.inf)  # per living letter: of plans that use it
        self._eliminated_at = math.inf
        self._dead = np.zeros(count, np.bool_)
        self._required = np.zeros(count, np.bool_)
        lower, upper = visit_bounds(graph)
        self._required[:size], self._dead[:size] = lower == 1, upper == 0
        self._variables = Variables(
            self._required.copy(), ~self._dead, np.zeros(count, np.bool_), np.zeros(count)
        )
        self._fixings = NO_FIXINGS
        self._make_scratch()
        letters = np.concatenate([self._entering(math.inf, by_cost=True) for _ in range(P("INIT",4))])
        self._programme = Programme(graph, rules, self._variables, _unit(graph.costs[letters]))
        self._programme.add_letters(letters)

    @property
    def work(self) -> float:
        return self._programme.work + self._separator.work + self._pricing_work

    def copy(self) -> "Relaxation":
        """With all that this one has learnt, for another thread."""
        twin = copy.copy(self)
        twin._floor, twin._dead = self._floor.copy(), self._dead.copy()
        twin._variables = Variables(*(array.copy() for array in self._variables))
        twin._programme = self._programme.copy(twin._variables)
        twin._make_scratch()
        return twin

    def solve(self, fixings: Fixings, effort: Effort) -> Point | None:
        """The block's solution, or None if it provably holds no plan worth keeping."""
        if not self._enter(fixings):
            return None
        programme = self._programme
        bound, rounds = -math.inf, 0
        use_cutoff = True
        while True:
            outcome = programme.solve(self._scaled_cutoff(use_cutoff), self._run.should_stop)
            simplex = programme.simplex
            if outcome is Outcome.INFEASIBLE and (ray := simplex.ray()) is not None:
                if self._price(ray, 0.0, 0.0) > 0:
                    return None
                if self._add_letters(-1e-9, by_cost=True):
                    continue
            if outcome is Outcome.INFEASIBLE and programme.hand_over():
                continue
            if outcome not in (Outcome.OPTIMAL, Outcome.CUT_OFF):
                return Point(bound, fixings, programme.columns, np.zeros(0), settled=True)

            values, duals = simplex.solution()
            reach = self._run.cutoff - self.graph.offset - simplex.objective() * programme.unit
            latest = self._price(duals * programme.unit, 1.0, max(reach, 0.0))
            if latest + self.graph.offset > self._run.cutoff:
                return None
            bound = max(bound, latest + self.graph.offset)
            if fixings is NO_FIXINGS:
                self._raise_floors(latest)
            if outcome is Outcome.CUT_OFF:
                use_cutoff = self._add_letters(-1e-7 * programme.unit, by_cost=False)
                continue

            programme.age(values, duals)
            columns, letters = programme.columns, programme.letters
            may_cut = rounds < effort.rounds or abs(values - 0.5).min() > 0.5 - WHOLE
            grew = may_cut and self._add_rows(letters, values, effort)
            rounds += 1
            grew |= self._add_letters(-1e-7 * programme.unit, by_cost=False)
            if not grew or self._run.should_stop():
                implied = self._implied(fixings, latest, columns)
                return Point(bound, implied, columns, values, settled=may_cut and not grew)

    def tidy(self, effort: Effort) -> None:
        """Between blocks: drop what the trial value has eliminated, and what has lain idle."""
        self._eliminate()
        self._programme.purge(effort.row_age, effort.column_age, self._dead)

    def probe(self, column: int, value: bool, iterations: int) -> float:
        """An estimate of the bound's rise with one more column fixed. Never drops a block."""
        programme = self._programme
        cutoff = self._scaled_cutoff(True)
        return programme.simplex.probe(column, value, cutoff, iterations) * programme.unit

    def open_letters(self) -> Ints:
        """The letters that the latest block neither fixes nor has lost."""
        variables = self.graph.size + self._alive
        return self._alive[self._variables.upper[variables] & ~self._variables.lower[variables]]

    def is_plan(self, letters: Ints) -> bool:
        """Whether exactly these letters obey every row and cut. Needs no simplex."""
        graph, rules = self.graph, self._rules
        visits = np.zeros(graph.size)
        visits[graph.tails[letters]] = visits[graph.heads[letters]] = 1
        lower, upper = visit_bounds(graph)
        activity = activity_of(rules, graph, visits, letters)
        obeys = (lower <= visits) & (visits <= upper)
        holds = (rules.lower <= activity) & (activity <= rules.upper)
        values = np.concatenate((visits, np.ones(len(letters))))
        return bool(obeys.all() and holds.all()) and not len(
            self._separator.separate(letters, values, 0.01, 0)
        )

    def _make_scratch(self) -> None:
        size, rule_count = self.graph.size, len(self._rules.lower)
        self._prices = Prices.with_room(size, rule_count, 0)
        self._shortlist = Shortlist(np.zeros(2 * size, np.int32), np.zeros(2 * size))
        self._violated = np.zeros(rule_count, np.int32)
        self._activity = np.zeros(rule_count)
        self._separator = Separator(self.graph)
        self._pricing_work = 0.0

    def _enter(self, fixings: Fixings) -> bool:
        """Set the block's bounds; false if they contradict what is known of all blocks."""
        variables, before = self._variables, self._fixings
        variables.lower[before.ones] = self._required[before.ones]
        variables.upper[before.zeros] = ~self._dead[before.zeros]
        self._fixings = fixings
        variables.lower[fixings.ones] = True
        variables.upper[fixings.zeros] = False
        if not variables.upper[fixings.ones].all():
            return False
        absent = fixings.ones[~variables.in_programme[fixings.ones]]
        if len(absent):
            self._programme.add_letters(absent - self.graph.size)
        return True

    def _scaled_cutoff(self, wanted: bool) -> float:
        if not wanted:
            return math.inf
        cutoff = (self._run.cutoff - self.graph.offset) / self._programme.unit
        return cutoff + 2e-4 * self.graph.size + 1e-9 * abs(cutoff)

    def _price(self, duals: Floats, cost_weight: float, reach: float) -> float:
        programme, rules = self._programme, self._rules
        if len(self._prices.of_cut) < len(programme.cuts.constant):
            room = len(programme.cuts.constant)
            self._prices = Prices.with_room(self.graph.size, len(rules.lower), room)
        self._pricing_work += 1.5e-4 + _PRICE_SECONDS * len(self._alive)
        weighted = Duals(programme.rows, duals, cost_weight)
        bound = price(
            self._prices,
            self.graph,
            rules,
            programme.cuts,
            self._variables,
            self._alive,
            weighted,
            reach,
        )
        return -math.inf if math.isnan(bound) else bound

    def _entering(self, below: float, by_cost: bool) -> Ints:
        shortlist = self._shortlist
        count = choose_entering(shortlist, self.graph, self._variables, self._alive, below, by_cost)
        return shortlist.letters[:count].copy()

    def _add_letters(self, below: float, by_cost: bool) -> bool:
        letters = self._entering(below, by_cost)
        if len(letters):
            self._programme.add_letters(letters)
        return len(letters) > 0

    def _add_rows(self, letters: Ints, values: Floats, effort: Effort) -> bool:
        rules, separator = self._rules, self._separator
        count = violated_rules(self._violated, self._activity, self.graph, rules, letters, values)
        found = separator.separate(letters, values, effort.least_violation, effort.sweeps)
        if count or len(found):
            chosen = found[: effort.cuts_per_round]
            self._programme.add_rows(self._violated[:count], separator.cuts, chosen)
        return count + len(found) > 0

    def _implied(self, fixings: Fixings, bound: float, columns: Ints) -> Fixings:
        """Add the columns that cannot leave their value without passing the cutoff."""
        variables = self._variables
        reduced = variables.reduced[columns]
        beyond = (bound + abs(reduced)) + self.graph.offset > self._run.cutoff
        beyond &= variables.upper[columns] & ~variables.lower[columns]
        if not beyond.any():
            return fixings
        return Fixings(
            np.concatenate((fixings.ones, columns[beyond & (reduced < 0)])),
            np.concatenate((fixings.zeros, columns[beyond & (reduced > 0)])),
        )

    def _raise_floors(self, bound: float) -> None:
        """From the root's duals: a plan with a letter pays its reduced cost and its two ends'."""
        graph, alive, variables = self.graph, self._alive, self._variables
        ends = np.maximum(variables.reduced[: graph.size], 0) * ~self._required[: graph.size]
        extra = np.maximum(variables.reduced[graph.size + alive], 0)
        extra += ends[graph.tails[alive]] + ends[graph.heads[alive]]
        np.maximum(self._floor, (bound + extra * (1 - 1e-15)) + graph.offset, out=self._floor)
        self._eliminated_at = math.inf

    def _eliminate(self) -> None:
        cutoff = self._run.cutoff
        if cutoff >= self._eliminated_at:
            return
        self._eliminated_at = cutoff
        lives = self._floor <= cutoff
        dead = self.graph.size + self._alive[~lives]
        self._dead[dead], self._variables.upper[dead] = True, False
        self._alive, self._floor = self._alive[lives], self._floor[lives]


def _unit(costs: Floats) -> float:
    """A power of two, so that scaling is exact, that brings the cheap letters' costs near 100."""
    sizes = np.sort(abs(costs[costs != 0]))
    if not len(sizes):
        return 1.0
    typical = max(sizes[len(sizes) // 4], sizes[len(sizes) // 2] * 1e-6, 1e-290)
    return math.ldexp(1.0, math.frexp(typical)[1] - P("SC",7))
