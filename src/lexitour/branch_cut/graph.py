"""The letters that a proof must consider, with the rules in a form that kernels can read."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.presolve.dominance import dominated
from lexitour.branch_cut.presolve.precedence import in_order, precedence_of
from lexitour.branch_cut.presolve.reach import BudgetShares, affordable, budget_shares
from lexitour.branch_cut.presolve.timing import home_flags, in_time, least_waits, timing_of
from lexitour.core.letters import Letters, letters_of
from lexitour.core.network import Network
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Floats, Ints, Ints2D
from lexitour.model.rows import Legs, allowed_legs
from lexitour.model.rule import Reduction
from lexitour.model.shape import NONE

COLUMN, NODE, ARRIVING, LEAVING = range(4)
_NO_TURNS, _NO_VISITS = np.zeros((0, 4), np.int32), np.zeros(1, np.int32)


@typed_once
class Graph(NamedTuple):
    """The variables are the nodes' visits, any further columns of the rules, and the letters."""

    size: int
    first_tally: int  # the further columns from here on are the levels of tallies
    first_letter: int  # the variable of letter 0; `size` until the rules have added their columns
    tails: Ints
    heads: Ints
    modes: Ints
    ways: Ints  # see `Amounts`
    costs: Floats  # of the objective
    lengths: Floats  # by which to guess at good letters: the costs, unless those are all 0
    visit_costs: Floats  # and then the costs of the further columns
    offset: float  # a plan costs this plus the costs of its letters and visits
    undirected: bool  # a letter stands for a leg in either direction; see `second_letters`
    departures: Floats  # per node: how many legs leave it when it is visited; 0 if that is open
    group_of: Ints  # unusable nodes are in a last group, with high = 0
    group_low: Ints
    group_high: Ints
    visits_low: int
    depot: int  # with several bases, the first
    is_home: Flags  # per node: the depot, or any base
    is_team: bool
    bases: Ints  # of an open team only
    capacity: int
    budgets: BudgetShares
    turns: Ints2D  # that take of a team's budgets, once the rules have added them: a row each
    durations: Floats  # per letter, as in `Timing`; empty without a clock
    departs: Floats


def graph_of(network: Network, best: int) -> Graph:
    """Leave out only what the `best` cheapest plans can do without."""
    letters, shape = letters_of(network), network.shape
    real = int(np.count_nonzero(letters.modes != NONE))  # the dummy's come last
    legs = Legs(letters.tails[:real], letters.heads[:real], _modes(letters, network)[:real])
    if network.objective is not None:
        values = network.leg_values(*(part[:real] for part in letters[:3]))
        letters = letters._replace(costs=np.pad(values + 0.0, (0, len(letters.costs) - real)))
    if (allowed := allowed_legs(network.rules, legs, network.shape)) is not None:
        letters = letters.select(
            np.pad(allowed, (0, len(letters.costs) - real), constant_values=True)
        )
    if network.mode_count > best and network.permits(Reduction.MODE_DOMINANCE):
        letters = _cheapest_modes(letters, network, best)
    if shape.clock is not None or shape.order is not None:
        letters = _in_time_and_order(letters, network)
    is_home = home_flags(network)
    undirected = not network.stays_directed and _is_reversible(network, letters, best)
    if undirected:
        is_kept = letters.tails < letters.heads
        if shape.bases and network.salesmen > 1:
            is_kept |= is_home[letters.tails] | is_home[letters.heads]
        letters = letters.select(is_kept)
    if network.resources:
        letters = letters.select(~dominated(letters, network, best))
    shares = budget_shares(letters, network, undirected)
    if len(shares.of_letter):
        is_affordable = affordable(letters, shares)
        letters = letters.select(is_affordable)
        shares = shares._replace(of_letter=shares.of_letter.compress(is_affordable, axis=1))
    durations = departs = np.zeros(0)
    if shape.clock is not None:
        durations, departs = timing_of(letters, network)[:2]
    costs, offset = _without_common_part(network, letters)
    departures, bases = np.ones(network.size), np.array(shape.homes * shape.has_open_team, np.int32)
    if len(bases):
        departures[bases] = 0
    elif network.depot != NONE:
        departures[network.depot] = network.salesmen
    groups = len(network.group_low)
    return Graph(
        size=network.size,
        first_tally=network.size,
        first_letter=network.size,
        tails=letters.tails,
        heads=letters.heads,
        modes=_modes(letters, network),
        ways=letters.modes,
        costs=costs,
        lengths=costs if costs.any() or not len(shares.of_letter) else shares.of_letter.sum(axis=0),
        visit_costs=np.zeros(network.size) if network.visit_costs is None else network.visit_costs,
        offset=offset,
        undirected=undirected,
        departures=departures,
        group_of=np.where(network.group_of == NONE, groups, network.group_of).astype(np.int32),
        group_low=np.concatenate((network.group_low, _NO_VISITS)),
        group_high=np.concatenate((network.group_high, _NO_VISITS)),
        visits_low=network.visits_low,
        depot=int(bases[0]) if len(bases) else network.depot,
        is_home=is_home,
        is_team=network.salesmen > 1 or len(bases) > 0,
        bases=bases,
        capacity=network.capacity,
        budgets=shares,
        turns=_NO_TURNS,
        durations=durations,
        departs=departs,
    )


def _in_time_and_order(letters: Letters, network: Network) -> Letters:
    """The letters that a tour can take. If time is the objective, they bear their least waits."""
    shape, timing = network.shape, None
    if shape.clock is not None:
        letters = letters.select(in_time(timing_of(letters, network), letters))
        timing = timing_of(letters, network)
    if (precedes := precedence_of(letters, network, timing)) is not None:
        letters = letters.select(in_order(precedes, letters, network))
    if shape.has_waits(shape.objective):
        timing = timing_of(letters, network)
        is_kept = in_time(timing, letters)
        timing = timing._replace(
            durations=timing.durations[is_kept], departs=timing.departs[is_kept]
        )
        letters = letters.select(is_kept)
        letters = letters._replace(costs=letters.costs + least_waits(timing, letters))
    return letters


def _real_legs(network: Network, visits: int) -> int:
    """How many legs, the dummy's apart, a plan with this many nodes has."""
    return visits - 2 if network.dummy != NONE else visits + network.salesmen - 1


def _modes(letters: Letters, network: Network) -> Ints:
    """The network's letters have their ways in place of their modes."""
    if network.costs.mode_count == network.mode_count:
        return letters.modes
    return np.where(letters.modes == NONE, letters.modes, letters.modes % network.mode_count)


def _cheapest_modes(letters: Letters, network: Network, best: int) -> Letters:
    """Keep so many modes of each pair that `best` of them are free, whatever the other legs use."""
    count = best + sum(rule.barred_modes(network.shape) for rule in network.rules)
    if network.mode_count <= count:
        return letters
    pair = letters.tails.astype(np.int64) * network.size + letters.heads
    order = np.lexsort((letters.costs, pair))
    kept = np.ones(len(pair), np.bool_)
    kept[order[count:]] = pair[order[count:]] != pair[order[:-count]]
    return letters.select(kept)


def _is_reversible(network: Network, letters: Letters, best: int) -> bool:
    """Whether every tour costs the same backwards, in a ring of three or more or from one base.

    Each way round for each of a team's tours is a plan of its own, so only its best is sought so.
    """
    is_one_ring = network.visits_low >= 3 and network.dummy == NONE
    has_form = len(network.shape.bases) < 2 and (best == 1 if network.salesmen > 1 else is_one_ring)
    if not has_form or not network.permits(Reduction.REVERSAL):
        return False
    forward = letters.tails < letters.heads
    if not math.isclose(letters.costs[forward].sum(), letters.costs[~forward].sum()):
        return False  # spares most asymmetric problems the sort
    there, back = letters.select(forward), letters.select(~forward)
    back = back.select(np.argsort(back.heads, kind="stable"))
    return (
        np.array_equal(there.tails, back.heads)
        and np.array_equal(there.heads, back.tails)
        and np.array_equal(there.modes, back.modes)
        and np.array_equal(there.costs, back.costs)
    )


def _without_common_part(network: Network, letters: Letters) -> tuple[Floats, float]:
    """Costs such as 1e9 + 1 and 1e9 + 2 are told apart more easily as 0 and 1."""
    real = letters.modes != NONE
    may_shift = network.permits(Reduction.COST_SHIFT) and network.visits_low == network.visits_high
    if not (
        may_shift
        and network.is_additive
        and (network.objective or network.costs).whole
        and real.any()
    ):
        return letters.costs, 0.0
    least = float(letters.costs.min(where=real, initial=np.inf))
    if abs(least) < 1e4:
        return letters.costs, 0.0
    return letters.costs - least * real, least * _real_legs(network, network.visits_low)
