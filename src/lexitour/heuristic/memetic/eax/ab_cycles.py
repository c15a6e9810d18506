"""AB-cycles: the edges that two tours do not share, as cycles that take one of each in turn."""

from lexitour.heuristic.data.search_data import NO
from lexitour.heuristic.data.tour import draw
from lexitour.heuristic.memetic.eax.data import Members, Workspace
from lexitour.jit.decorators import inlined, subroutine

_LEFT, _VISIT = 2, 3
"""`unshared[city, parent]` holds the other ends of two edges, then how many of them are left, and
where the path leaves the city by an edge of that parent."""


@subroutine
def find_cycles(members: Members, space: Workspace, father: int, most: int) -> None:
    """Walk at random by the mother's and the father's edges in turn, and cut off each loop."""
    state, unshared, path = space.state, space.unshared, space.path
    differing = _list_unshared(members, space, father)
    state.cycles = length = 0
    while differing and state.cycles < most:
        if length == 0:
            pick = draw(state, differing)
            path[0] = space.differing[pick]
            if unshared[path[0], 0, _LEFT] == 0:
                differing -= 1
                space.differing[pick] = space.differing[differing]
                continue
        city, parent = path[length], length & 1
        unshared[city, parent, _VISIT] = length
        other = unshared[city, parent, draw(state, unshared[city, parent, _LEFT])]
        _use(space, city, parent, other)
        _use(space, other, parent, city)
        length += 1
        path[length] = other
        state.work += 5
        first = unshared[other, length & 1, _VISIT]
        if first != NO:
            start = space.starts[state.cycles]
            for index in range(first, length):
                unshared[path[index], index & 1, _VISIT] = NO
                space.cycles[start + index - first] = path[index + (first & 1)]
            state.cycles += 1
            space.starts[state.cycles], length = start + length - first, first


@inlined
def _list_unshared(members: Members, space: Workspace, father: int) -> int:
    """Returns the number of cities that have such edges."""
    links, mother, unshared, count = members.links, space.state.mother, space.unshared, 0
    for city in range(len(space.cities)):
        a, b = links[mother, city, 0], links[mother, city, 1]
        c, d = links[father, city, 0], links[father, city, 1]
        space.differing[count] = city
        count += (a + b != c + d) | ((a != c) & (a != d))
    for index in range(count):
        city = space.differing[index]
        for parent in range(2):
            own, other = (father, mother) if parent else (mother, father)
            left = 0
            for side in range(2):
                end = unshared[city, parent, left] = links[own, city, side]
                left += (end != links[other, city, 0]) & (end != links[other, city, 1])
            unshared[city, parent, _LEFT], unshared[city, parent, _VISIT] = left, NO
    space.state.work += len(space.cities) // 2 + 2 * count
    return count


@inlined
def _use(space: Workspace, city: int, parent: int, other: int) -> None:
    unshared = space.unshared
    unshared[city, parent, 0] = unshared[city, parent, int(unshared[city, parent, 0] == other)]
    unshared[city, parent, _LEFT] -= 1
