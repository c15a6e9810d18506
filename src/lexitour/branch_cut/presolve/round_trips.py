"""Round trips, the plans of two cities, are listed apart from the tree.

Without them no plan has two legs between one pair of cities. That makes several cuts valid, and
lets a letter stand for both of its directions.
"""

import bisect
from dataclasses import replace

import numpy as np

from lexitour.branch_cut.presolve.dominance import leg_amounts
from lexitour.core.letters import Letters, letters_of
from lexitour.core.network import Network
from lexitour.core.run import TOLERANCE, Run
from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Floats
from lexitour.model.rows import matches
from lexitour.model.shape import NONE

_MOST_LISTED = 2_000_000
_MOST_TESTED = 2_000  # one by one, besides the plans that are wanted
_ROUNDING = 1e-14  # of a sum of six terms, against the sum of their sizes


def without_round_trips(network: Network, run: Run) -> Network:
    """Offer the best round trips and give the network of the other plans; or else give it as it is.

    Whether it does so rests on the network and `best` alone, so all processes of a proof agree.
    """
    has_amounts = network.objective is not None or bool(network.resources)
    if not (has_amounts and network.visits_low == 2 < network.visits_high):
        return network
    letters = letters_of(network)
    for city in network.shape.mandatory:
        letters = letters.select((letters.tails == city) | (letters.heads == city))
    if len(letters.costs) * network.costs.mode_count > _MOST_LISTED:
        return network
    trips = _candidates(network, letters)
    values, errors = _totals(trips, network.objective or network.shape.to_minimise)
    found: list[float] = []
    for tested, trip in enumerate(np.argsort(values - errors, kind="stable").tolist()):
        if len(found) >= run.best:
            trial_value = found[run.best - 1]
            tolerance = 0.0 if run.whole else TOLERANCE * abs(trial_value)
            if values[trip] - errors[trip] >= trial_value - tolerance:
                break
        if tested > _MOST_TESTED + 2 * run.best or run.should_stop():
            return network
        nodes, ways = (np.array([legs[part][trip] for legs in trips]) for part in (0, 2))
        if not network.breaks(network.rules, nodes, ways):
            bisect.insort(found, network.cost_of(nodes, ways))
            run.offer(network, nodes, ways)
    return replace(network, visits_low=3)


def _candidates(network: Network, letters: Letters) -> tuple[Letters, Letters]:
    """The legs there and back of every round trip that may keep the resources and the groups."""
    tails, heads = letters.tails.astype(np.int64), letters.heads.astype(np.int64)
    there, back = matches(tails * network.size + heads, heads * network.size + tails)
    modes = letters.modes % network.mode_count
    if network.depot != NONE:
        is_kept = tails[there] == network.depot
    elif network.mode_rule == "ordered":
        is_kept = modes[there] < modes[back]
    else:
        is_kept = tails[there] < heads[there]
    for group in np.flatnonzero(network.group_low):
        is_kept &= (network.group_of[tails[there]] == group) | (
            network.group_of[heads[there]] == group
        )
    trips = letters.select(there[is_kept]), letters.select(back[is_kept])
    for amounts, low, high, _ in network.resources:
        totals, errors = _totals(trips, amounts)
        is_kept = totals - errors <= high
        if amounts.on_changes is None:
            is_kept &= low <= totals + errors
        trips = trips[0].select(is_kept), trips[1].select(is_kept)
    return trips


def _totals(trips: tuple[Letters, Letters], amounts: Amounts) -> tuple[Floats, Floats]:
    """Each round trip's amount without its changes, and the most by which that sum is off."""
    terms = [leg_amounts(legs, amounts) for legs in trips]
    if amounts.on_cities is not None:
        terms += [amounts.sign * amounts.on_cities[legs.tails] for legs in trips]
    sizes = np.abs(terms).sum(axis=0)
    errors = _ROUNDING * sizes
    return np.sum(terms, axis=0), errors * (sizes > 2.0**52) if amounts.whole else errors
