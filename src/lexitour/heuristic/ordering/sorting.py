"""Bring a ring into the order, changing little: topological sorting (Kahn 1962)."""

from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.heuristic.data.tour import Tour, draw
from lexitour.heuristic.ordering.precedences import LATER, TOP, Labels, Precedences
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Ints, Longs


@kernel
def sort_topologically(
    precedences: Precedences, side: int, wishes: Ints, waits: Longs, order: Ints
) -> int:
    """Write the sites to `order` as in `wishes`, but hold each back until its turn has come.

    With `side` EARLIER, both run from the tour's end to its start. Returns how many were
    written: all, unless there is a cycle.
    """
    starts = precedences.starts
    for site in range(len(wishes)):
        waits[site] = 1 + starts[1 - side, site + 1] - starts[1 - side, site]
    written = done = 0
    for wish in wishes:
        waits[wish] -= 1
        if waits[wish] == 0:
            order[written] = wish
            written += 1
        while done < written:
            for entry in range(starts[side, order[done]], starts[side, order[done] + 1]):
                site = precedences.sites[side, entry]
                waits[site] -= 1
                if waits[site] == 0:
                    order[written] = site
                    written += 1
            done += 1
    return written


@kernel
def list_wishes(data: SearchData, tour: Tour, wishes: Ints) -> int:
    """The sites of `Tour.best` for `sort_topologically`, with the tour's ends in their places.

    Returns the side to sort towards, which is drawn at random.
    """
    flags, size, side = data.flags, len(wishes), draw(tour.state, 2)
    home = 0
    while tour.best[0, home] != flags.depot:
        home += 1
    position = 1 + (flags.first != NO)
    for turn in range(size):
        place = tour.best[0, (home + turn) % size]
        if place == flags.depot or place == flags.first:
            index = int(place == flags.first)
        elif place == flags.last:
            index = size - 1
        else:
            index, position = position, position + 1
        wishes[index if side == LATER else size - 1 - index] = data.places[place].site
    return side


@kernel
def rewrite_ring(data: SearchData, tour: Tour, labels: Labels, side: int, order: Ints) -> None:
    """Put `Tour.best` in this order of its sites, and give them keys. New legs are dirty."""
    size, heads = len(order), labels.stack
    for position in range(size):
        site = data.places[tour.best[0, position]].site
        tour.visited[site] = tour.best[0, position]
        heads[site] = NO if tour.dirty[position] else tour.best[0, (position + 1) % size]
    for position in range(size):
        site = order[position if side == LATER else size - 1 - position]
        tour.best[0, position], tour.best[1, position] = tour.visited[site], NO
        labels.sites[site].key = position * (TOP // size)
    for position in range(size):
        site = data.places[tour.best[0, position]].site
        tour.dirty[position] = heads[site] != tour.best[0, (position + 1) % size]
    tour.state.work += 20 * size
