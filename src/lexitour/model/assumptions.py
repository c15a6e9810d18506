"""Defaults that the user did not state, and that change the answer in a way that may surprise."""

import logging
from collections.abc import Iterator

import numpy as np

from lexitour.model.arrays import Flags, Longs
from lexitour.model.costs import Costs, SparseCosts
from lexitour.model.problem import Problem
from lexitour.model.wording import shown

log = logging.getLogger(__name__)

_MOST_CITIES_TRIED = 50


def note_assumptions(problem: Problem, source: str | None = None) -> None:
    """Log a line for each, with the option that changes it."""
    for line in (*_dropped_cities(problem), *_forbidden_legs(problem)):
        log.warning("%s%s", f"{source}: " if source else "", line)


def _dropped_cities(problem: Problem) -> Iterator[str]:
    shape, grouping = problem._shape, problem._grouping
    is_stated = "visits" in problem._given or problem.group_visits or grouping.means_one_each
    if not is_stated and shape.visits_high < shape.city_count:
        ends = " and the start or end" if shape.visits_high > len(problem.groups) else ""
        yield (
            f"visiting {shape.visits_high:,} of {shape.city_count:,} cities, one for each "
            f"{grouping.heading}{ends}; --visits {shape.city_count} visits all"
        )


def _forbidden_legs(problem: Problem) -> Iterator[str]:
    """Look for two legs in a row that are both cheapest by one mode, and by no other."""
    shape = problem._shape
    if "mode_rule" in problem._given or shape.mode_rule != "change" or shape.visits_high < 2:
        return
    for city in range(0, shape.city_count, -(-shape.city_count // _MOST_CITIES_TRIED)):
        if city in (shape.start, shape.end):
            continue
        tails, inward = _cheapest_modes(problem._costs, city, is_inward=True)
        heads, outward = _cheapest_modes(problem._costs, city, is_inward=False)
        for mode in np.flatnonzero(inward.any(axis=0) & outward.any(axis=0)):
            others = np.union1d(tails[inward[:, mode]], heads[outward[:, mode]])
            if len(others) > 1 or (shape.closed and shape.visits_low <= 2):
                yield (
                    "two legs in a row must differ in mode, even where one mode is cheapest for "
                    f"both, as mode {shown(problem.modes[mode])} is at city "
                    f"{shown(problem.cities[city])}; --mode-rule free allows any"
                )
                return


def _cheapest_modes(costs: Costs, city: int, is_inward: bool) -> tuple[Longs, Flags]:
    """The city's neighbours; and per neighbour and mode, whether it is cheaper than all others."""
    if isinstance(costs, SparseCosts):
        near, far = (costs.heads, costs.tails) if is_inward else (costs.tails, costs.heads)
        others = np.unique(far[near == city]).astype(np.int64)
    else:
        others = np.arange(costs.city_count)
    tails, heads = (others[:, None], city) if is_inward else (city, others[:, None])
    prices = costs.lookup(tails, heads, np.arange(costs.mode_count))
    is_least = prices == prices.min(axis=1, keepdims=True)
    return others, is_least & (is_least.sum(axis=1, keepdims=True) == 1)
