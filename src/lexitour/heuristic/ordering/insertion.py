"""Greedy insertion within the order: between a site's last predecessor and its first successor."""

from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.heuristic.data.tour import Tour, draw, splice
from lexitour.heuristic.lns.ruin_and_recreate import cheapest_visit, list_gaps, list_near_legs
from lexitour.heuristic.ordering.precedences import (
    EARLIER,
    LATER,
    TOP,
    Labels,
    Precedences,
    key_of,
    relabel,
)
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record


@subroutine
def recreate(
    data: SearchData, tour: Tour, precedences: Precedences, labels: Labels, parameters: Record
) -> None:
    """Visit the pooled sites in random order, each at its cheapest lawful leg."""
    state = tour.state
    while state.pooled:
        pick = draw(state, state.pooled)
        site = tour.pool[pick]
        state.pooled -= 1
        tour.pool[pick] = tour.pool[state.pooled]
        after = _limit(data, tour, precedences, labels, site, EARLIER)
        before = _limit(data, tour, precedences, labels, site, LATER)
        count = _lawful_legs(data, tour, labels, parameters, site, after, before)
        _, tail, place = cheapest_visit(data, tour, parameters, site, count)
        splice(data, tour, tail, NO, place)
        relabel(data, tour, labels, tail, 1)


@inlined
def _limit(
    data: SearchData, tour: Tour, precedences: Precedences, labels: Labels, site: int, side: int
) -> int:
    """The nearest visited place that must come on that side of a site, or else the depot.

    It looks through removed sites too, so that they will find room in their turn.
    """
    labels.counts.searches += 1
    sign = 1 if side == EARLIER else -1
    limit, nearest, depth, labels.stack[0] = data.flags.depot, -TOP, 1, site
    while depth:
        depth -= 1
        site = labels.stack[depth]
        for entry in range(precedences.starts[side, site], precedences.starts[side, site + 1]):
            other = precedences.sites[side, entry]
            label = labels.sites[other]
            tour.state.work += 2
            if tour.visited[other] != NO:
                if sign * label.key > nearest:
                    limit, nearest = tour.visited[other], sign * label.key
            elif label.search != labels.counts.searches:
                label.search, labels.stack[depth] = labels.counts.searches, other
                depth += 1
    return int(limit)


@inlined
def _lawful_legs(
    data: SearchData,
    tour: Tour,
    labels: Labels,
    parameters: Record,
    site: int,
    after: int,
    before: int,
) -> int:
    """List in `tour.tails` legs between two places: all if they are few, else the promising."""
    stops, place = tour.stops, after
    for count in range(1 + parameters.random_sites):
        tour.tails[count], place = place, stops[place].next
        if place == before:
            return int(count + 1)
    count = 2 + parameters.random_sites
    tour.tails[count - 1] = stops[before].prev
    low, high = key_of(data, labels, place), key_of(data, labels, stops[before].prev)
    listed = list_near_legs(data, tour, parameters, site, list_gaps(data, tour, count))
    tour.state.work += listed
    for index in range(count, listed):
        tail = tour.tails[count] = tour.tails[index]
        count += (low <= key_of(data, labels, tail)) & (key_of(data, labels, tail) < high)
    return int(count)
