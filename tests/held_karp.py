"""The optimum of a problem from `uneven_costs`, exactly. Shares no code with lexitour."""

import math
from collections import defaultdict
from fractions import Fraction


def optimum(costs, mode_rule, visits, groups=(), start=None, end=None, closed=True, salesmen=1):
    """A `Fraction`, or None if there is no plan."""
    size, closed = costs.shape[1], closed and end is None
    exact = {leg: Fraction(cost) for leg, cost in _legs(costs)}
    scale = max(cost.denominator for cost in exact.values())
    onward = defaultdict(list)
    for (mode, tail, head), cost in exact.items():
        onward[tail].append((head, mode if mode_rule == "change" else None, int(cost * scale)))
    low, high = (visits, visits) if isinstance(visits, int) else visits
    masks = [sum(1 << city for city in group) for group in groups]
    totals = []
    for first in range(size) if start is None else [start]:
        is_ring = closed and start is None
        # Per set of cities: (last city, its mode, a ring's first mode, tours begun) -> least cost.
        paths = defaultdict(dict, {1 << first: {(first, None, None, 1): 0}})
        for seen in range(1 << size):
            states = paths.pop(seen, {})
            is_full = low <= seen.bit_count() <= high and all(seen & mask for mask in masks)
            for (city, last, opening, tours), total in list(states.items()):
                if is_full and not closed and end in (None, city):
                    totals.append(total)
                for head, mode, cost in onward[city]:
                    if head == first and closed and (mode is None or mode not in (last, opening)):
                        if tours < salesmen:
                            _lower(states, (first, None, None, tours + 1), total + cost)
                        elif is_full:
                            totals.append(total + cost)
            for (city, last, opening, tours), total in states.items():
                for head, mode, cost in onward[city]:
                    is_free = not seen >> head & 1 and (head > first or not is_ring)
                    if is_free and (mode is None or mode != last):
                        opened = mode if is_ring and city == first else opening
                        _lower(paths[seen | 1 << head], (head, mode, opened, tours), total + cost)
    return Fraction(min(totals), scale) if totals else None


def _legs(costs):
    for mode, matrix in enumerate(costs.tolist()):
        for tail, row in enumerate(matrix):
            for head, cost in enumerate(row):
                if head != tail and math.isfinite(cost):
                    yield (mode, tail, head), cost


def _lower(states, state, total):
    states[state] = min(total, states.get(state, total))
