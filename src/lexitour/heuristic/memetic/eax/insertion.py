"""Random insertion (Rosenkrantz, Stearns and Lewis 1977): fair tours that are unlike each other."""

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, cost
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Ints, Ints2D, Longs

_NEIGHBOURS = 3


@kernel
def insert_in_turn(data: SearchData, turns: Longs, links: Ints2D, ring: Ints) -> int:
    """Write the ring that grows as each city takes the cheapest edge at its visited neighbours.

    A city with none tries every edge. `links` is working memory. Returns the work done.
    """
    for city in range(len(turns)):
        links[city, 0] = links[city, 1] = city if city == turns[0] else NO
    work = 0
    for count in range(1, len(turns)):
        city, found = turns[count], 0
        for rank in range(data.flags.width):
            near = data.near[0, city, rank]
            if found < 2 * _NEIGHBOURS and near != NO and links[near, 0] != NO:
                ring[found], ring[found + 1] = near, links[near, 0]
                found += 2
        least, best = np.inf, NO
        for index in range(found or count):
            tail = int(np.int64(ring[index])) if found else turns[index]
            head = int(np.int64(links[tail, 1]))
            rise = cost(data, tail, city) + cost(data, city, head) - cost(data, tail, head)
            if rise < least:
                least, best = rise, tail
        head = int(np.int64(links[best, 1]))
        links[city, 0], links[city, 1], links[best, 1], links[head, 0] = best, head, city, city
        work += 20 + 3 * (found or count)
    city = 0
    for position in range(len(ring)):
        ring[position], city = city, links[city, 1]
    return work
