"""A child in the making: the mother's tour with some AB-cycles swapped in, and then made one ring.

Her tour falls into segments, so the subtours are known without a pass over all cities.
"""

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, cost
from lexitour.heuristic.memetic.eax.data import Members, Workspace, onward, relink
from lexitour.heuristic.memetic.eax.quadrants import NEIGHBOURS
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.intrinsics import trailing_zeros

_SHELL_GAPS = (701, 132, 23, 4, 1)


@subroutine
def apply_cycle(data: SearchData, members: Members, space: Workspace, cycle: int) -> None:
    """Put the father's edges of an AB-cycle in place of the mother's."""
    state, cycles, count = space.state, space.cycles, len(space.cities)
    start, end = space.starts[cycle], space.starts[cycle + 1]
    before = cycles[end - 1]
    for index in range(start, end, 2):
        one, other = cycles[index], cycles[index + 1]
        relink(members, space, one, other, before)
        relink(members, space, other, one, cycles[index + 2 if index + 2 < end else start])
        state.gain += cost(data, one, other) - cost(data, before, one)
        here, there = members.position[state.mother, one], members.position[state.mother, other]
        space.cuts[state.cuts] = min(here, there) if abs(here - there) == 1 else count - 1
        state.cuts += 1
        before = other
    state.work += 4 * (end - start)


@subroutine
def find_subtours(members: Members, space: Workspace) -> None:
    """Gather the segments between the cuts by the edges that now join them."""
    state, cuts, segments, count = space.state, space.cuts, space.segments, len(space.cities)
    mother = state.mother
    _sort_cuts(space)
    for segment in range(state.cuts):
        first = cuts[segment - 1] + 1 if segment else cuts[state.cuts - 1] + 1 - count
        segments[segment].parent, segments[segment].size = segment, cuts[segment] - first + 1
        space.cities[members.order[mother, first + count * (first < 0)]].segment = segment
        space.cities[members.order[mother, cuts[segment]]].segment = segment
    for index in range(state.changed):
        city = space.changed[index]
        note = space.cities[city]
        for side in range(2):
            other = members.links[mother, city, side]
            if (city < other) & (other != note.one) & (other != note.other):
                _unite(space, note.segment, space.cities[other].segment)
    state.subtours = 0
    for segment in range(state.cuts):
        space.roots[state.subtours] = segment
        state.subtours += segments[segment].parent == segment
    state.work += 14 * state.cuts


@subroutine
def subtour_of(members: Members, space: Workspace, city: int) -> int:
    """Its root segment."""
    position, low, high = members.position[space.state.mother, city], 0, space.state.cuts
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if space.cuts[middle] < position else (low, middle)
    return _root(space, low if low < space.state.cuts else 0)


@subroutine
def merge_subtours(data: SearchData, members: Members, space: Workspace) -> None:
    """Join the smallest subtour to another until one is left."""
    state, roots, segments = space.state, space.roots, space.segments
    while state.subtours > 1:
        pick = 0
        for index in range(1, state.subtours):
            pick = index if segments[roots[index]].size < segments[roots[pick]].size else pick
        state.work += state.subtours
        root = roots[pick]
        state.subtours -= 1
        roots[pick] = roots[state.subtours]
        rise, a, a2, b, b2 = _cheapest_merger(data, members, space, root)
        for city, old, new in ((a, a2, b), (b, b2, a), (a2, a, b2), (b2, b, a2)):
            relink(members, space, city, old, new)
        state.gain -= rise
        _unite(space, root, subtour_of(members, space, b))


@inlined
def _cheapest_merger(
    data: SearchData, members: Members, space: Workspace, root: int
) -> tuple[float, int, int, int, int]:
    """What it adds to put a-b and a2-b2 in place of a subtour's a-a2 and another's b-b2."""
    state, mother, size = space.state, space.state.mother, space.segments[root].size
    state.walks += 1
    city = members.order[mother, space.cuts[root]]
    before = members.links[mother, city, 0]
    for index in range(size + 2):
        space.path[index], space.marks[city] = city, state.walks
        before, city = city, onward(members, mother, before, city)
    state.work += 6 * size
    best = (np.inf, NO, NO, NO, NO)
    for index in range(1, size + 1):
        a, outside = space.path[index], 0
        for rank in range(NEIGHBOURS):  # without branches, since most cities have none
            outside |= int(space.marks[data.near[0, a, rank]] != state.walks) << rank
        if outside == 0:
            continue
        back, on = space.path[index - 1], space.path[index + 1]
        behind, ahead = cost(data, a, back), cost(data, a, on)
        while outside:
            rank = trailing_zeros(outside)
            outside &= outside - 1
            b, price = data.near[0, a, rank], data.prices[0, a, rank]
            if price - max(behind, ahead) >= best[0]:  # the gain criterion
                break
            state.work += 12
            for side in range(2):
                b2 = members.links[mother, b, side]
                by_back, by_on = cost(data, back, b2) - behind, cost(data, on, b2) - ahead
                rise = price - cost(data, b, b2) + min(by_back, by_on)
                if rise < best[0]:
                    best = (rise, a, back if by_back < by_on else on, b, b2)
    if best[1] == NO:
        best = _merger_at_a_cut(data, members, space)
    return best


@inlined
def _merger_at_a_cut(
    data: SearchData, members: Members, space: Workspace
) -> tuple[float, int, int, int, int]:
    """For a subtour far from all others: take back one of the mother's edges that left it."""
    state, links, best = space.state, members.links, (np.inf, NO, NO, NO, NO)
    for index in range(state.changed):
        a = space.changed[index]
        for b in (space.cities[a].one, space.cities[a].other):
            if space.marks[a] == state.walks != space.marks[b]:
                for sides in range(4):
                    a2, b2 = links[state.mother, a, sides & 1], links[state.mother, b, sides >> 1]
                    rise = cost(data, a, b) + cost(data, a2, b2)
                    rise -= cost(data, a, a2) + cost(data, b, b2)
                    if rise < best[0]:
                        best = (rise, a, a2, b, b2)
    state.work += 2 * state.changed
    return best


@inlined
def _sort_cuts(space: Workspace) -> None:
    """Shellsort, since there are mostly few."""
    cuts = space.cuts
    for gap in _SHELL_GAPS:
        for index in range(gap, space.state.cuts):
            cut, hole = cuts[index], index
            while hole >= gap and cuts[hole - gap] > cut:
                cuts[hole], hole = cuts[hole - gap], hole - gap
            cuts[hole] = cut


@inlined
def _root(space: Workspace, segment: int) -> int:
    segments = space.segments
    while segments[segment].parent != segment:
        segments[segment].parent = segments[segments[segment].parent].parent
        segment = int(segments[segment].parent)
    return segment


@inlined
def _unite(space: Workspace, one: int, other: int) -> None:
    """The root of `other` stays one."""
    one, other = _root(space, one), _root(space, other)
    if one != other:
        space.segments[one].parent = other
        space.segments[other].size += space.segments[one].size
