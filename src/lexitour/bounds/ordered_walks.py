"""A quick bound for `ordered`, whose linear programme has a row per city and day and is slow.

A tour is relaxed to a walk through the days without 2-cycles. The limits on visits get Lagrange
multipliers, which the volume algorithm tunes (Barahona and Anbil 2000).
"""

import math
from collections.abc import Iterator

import numpy as np

from lexitour.bounds.counting import cheapest_visits
from lexitour.bounds.walks import NO_KEY, StagedLetters, Walks, count_arrivals, find_walks
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Floats
from lexitour.model.shape import NONE

_MOST_ROUNDS = 600
_LETTER_SECONDS = 4e-9


def walk_bounds(network: Network, letters: Letters, offset: float) -> Iterator[tuple[float, float]]:
    """Pairs of the work done, in about seconds, and a bound.

    The letters come by tail, the dummy's last. A plan costs `offset` more than its letters.
    """
    lagrangian = _Lagrangian(network, letters, offset)
    work = 1e-4 + _LETTER_SECONDS * len(letters.costs)
    multipliers = np.zeros(network.size)
    best, direction = lagrangian.bound(multipliers)
    yield work, best
    step, failures = 0.3 * abs(best - offset) / network.visits_high or 1.0, 0
    for _ in range(_MOST_ROUNDS):
        if not (math.isfinite(best) and direction.any()):
            return
        trial = multipliers + step * direction / abs(direction).max()
        bound, subgradient = lagrangian.bound(trial)
        if bound > best:
            step *= 1.1 if direction @ subgradient >= 0 else 1.0
            best, multipliers, failures = bound, trial, 0
        elif (failures := failures + 1) % 10 == 0:
            step *= 0.66
        direction = 0.93 * direction + 0.07 * subgradient
        yield work, best


class _Lagrangian:
    def __init__(self, network: Network, letters: Letters, offset: float) -> None:
        self._network, self._offset = network, offset + network.least_for_visits
        is_open = network.dummy != NONE
        most = network.visits_high - 2 * is_open
        fewest = 2 if network.salesmen > 1 else network.visits_low - 2 * is_open
        self._letters = _by_day(network, letters, most)
        self._dearest = float(abs(self._letters.costs).max(initial=0))
        is_depot = np.arange(network.size) == network.depot
        is_start = is_end = is_depot if network.depot != NONE else ~is_depot
        if is_open:
            is_start, is_end = np.zeros((2, network.size), np.bool_)
            is_start[letters.heads[letters.tails == network.dummy]] = True
            is_end[letters.tails[letters.heads == network.dummy]] = True
        self._walks = Walks.between(is_start, is_end, is_depot, fewest, most)

    def bound(self, multipliers: Floats) -> tuple[float, Floats]:
        """Also a subgradient: the walks' visits less those of the plan that pays most for its."""
        network, walks, excess = self._network, self._walks, np.zeros(self._network.size)
        walks.multiplier[:] = multipliers
        cost = cheapest_walk(self._letters, walks, network.dummy != NONE, excess)
        if cost == math.inf:
            return math.inf, excess
        excess *= network.salesmen
        chosen = cheapest_visits(network, -multipliers)
        excess[chosen] -= 1
        if network.depot != NONE:
            excess[network.depot] = 0  # so its multiplier stays 0
        total = network.salesmen * cost - math.fsum(multipliers[chosen]) + self._offset
        terms = network.salesmen * len(walks.least) + len(chosen)
        magnitude = terms * (self._dearest + float(abs(multipliers).max())) + abs(self._offset)
        return total - 2.0**-51 * terms * magnitude, excess


def _by_day(network: Network, letters: Letters, days: int) -> StagedLetters:
    """Each bars the leg straight back, unless that could close a tour of two cities."""
    places = np.flatnonzero((letters.modes != NONE) & (letters.modes < days))
    modes = letters.modes[places].astype(np.min_scalar_type(days))  # small types sort by radix
    tails, heads, day, costs = letters.select(places[np.argsort(modes, kind="stable")])
    states = day.astype(np.int64) * network.size + tails
    starts = states.searchsorted(np.arange(days * network.size + 1))
    may_close = day == 0 if network.depot == NONE else tails == network.depot
    bars = np.where(may_close, np.int32(NO_KEY), tails)
    return StagedLetters(
        starts, network.size, heads, costs, heads, bars, has_bars=True, cheapest_first=False
    )


@kernel
def cheapest_walk(letters: StagedLetters, walks: Walks, is_open: bool, visits: Floats) -> float:
    """Return its cost, and count its visits. A closed walk's start counts when it comes back."""
    find_walks(letters, walks)
    start, least = NONE, np.inf
    for node in range(len(visits)):
        cost = walks.cost[0, node, 0] + (walks.multiplier[node] if is_open else 0.0)
        if cost < least:
            start, least = node, cost
    if start != NONE:
        visits[start] += is_open
        count_arrivals(letters, walks, int(start), visits)
    return least
