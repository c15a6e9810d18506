"""The first half of a step: take strings of stops out, or move one."""

from lexitour.heuristic.routes.data import NO, RouteData
from lexitour.heuristic.routes.plan import Plan, any_visited, draw, enter, leave, one_in
from lexitour.heuristic.routes.recreate import add_candidate, link, remove
from lexitour.jit.decorators import subroutine

_MOST_MATES = 6
"""Of a removed stop's group, so many become candidates."""


@subroutine
def remove_strings(data: RouteData, plan: Plan, seed: int, count: int) -> None:
    """Remove about `count` stops near a node, in strings (Christiaens and Vanden Berghe 2020)."""
    node = data.places[seed].node
    for rank in range(-1, data.flags.width):
        stop = seed if rank < 0 else data.near[node, rank]
        if stop == NO or count <= 0:
            return
        if plan.stops[stop].tour == NO or plan.stops[stop].logged == plan.state.step:
            continue
        length = 1 + draw(plan, count)
        for _ in range(draw(plan, length)):
            stop = plan.stops[stop].previous
        for _ in range(length):
            following = plan.stops[stop].next
            if not data.places[stop].stays and plan.state.visits > 1 and following != stop:
                remove(data, plan, stop)
                add_candidate(data, plan, stop)
                _add_mates(data, plan, stop)
                count -= 1
            stop = following


@subroutine
def _add_mates(data: RouteData, plan: Plan, stop: int) -> None:
    index = data.places[stop].group
    group = data.groups[index]
    if plan.group_visits[index] < group.low:
        for mate in range(min(group.size, _MOST_MATES)):
            offset = mate if group.size <= _MOST_MATES else draw(plan, group.size)
            add_candidate(data, plan, data.members[group.start + offset])


@subroutine
def add_unvisited(data: RouteData, plan: Plan, seed: int, count: int) -> None:
    """Make candidates of a node and those near it."""
    node, end = data.places[seed].node, plan.state.candidates + count
    add_candidate(data, plan, node)
    for rank in range(min(data.flags.width, 3 * count)):
        if data.near[node, rank] == NO or plan.state.candidates >= end:
            return
        add_candidate(data, plan, data.near[node, rank])


@subroutine
def _near_visited(data: RouteData, plan: Plan, stop: int) -> int:
    """A random visited stop, most often a near one."""
    for rank in range(data.flags.width):
        other: int = data.near[data.places[stop].node, rank]
        if other != NO and plan.stops[other].tour != NO and one_in(plan, 4):
            return other
    return any_visited(plan)


@subroutine
def move_string(data: RouteData, plan: Plan, first: int, longest: int) -> None:
    """Or-opt, unjudged: a string goes beside a stop near its first, in any tour and direction."""
    stops, neighbour = plan.stops, _near_visited(data, plan, first)
    is_reversed = one_in(plan, 2)
    tail, head, count = stops[first].previous, first, 0
    for _ in range(1 + draw(plan, longest)):
        if data.places[head].stays or head == neighbour or head == tail:  # noqa: SIM109
            break
        plan.string[count], head, count = head, stops[head].next, count + 1
    if count == 0:
        return
    for index in range(count):
        leave(data, plan, plan.string[index])
    link(data, plan, tail, head)
    tail = stops[neighbour].previous if is_reversed else neighbour
    head = stops[tail].next
    for index in range(count):
        stop = plan.string[count - 1 - index if is_reversed else index]
        enter(data, plan, stop, stops[tail].tour)
        link(data, plan, tail, stop)
        tail = stop
    link(data, plan, tail, head)
