"""Infeasible-path and tournament cuts (Ascheuer, Fischetti and Groetschel 2000).

No tour holds a path that is late, or that passes a budget with the shortest ways out and back. So
its legs add up to no more than the visits inside it. The same bound holds with the legs that jump
forward along the path, if each jumps over a node that every plan visits.
"""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer
from lexitour.branch_cut.cuts.marks import is_no_better, keep_marked_cut, start_marked_cut
from lexitour.branch_cut.cuts.path_limit import Limit, step
from lexitour.branch_cut.cuts.rows import INFEASIBLE_PATH
from lexitour.branch_cut.cuts.support_graph import ZERO
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.shape import NONE

_STEPS_PER_NODE = 20  # of the search from one node
_CUTS_PER_NODE = 2
_MOST_WAYS = 16  # on each side of a letter, that are tried in its place


@typed_once
class PathWorkspace(NamedTuple):
    """The letters in use as linked lists, and the stack of a depth-first search along them."""

    is_certain: Flags  # per node
    first_arc: Ints
    jumps: Floats  # per node: the value of the jumps to it from the path
    is_on_path: Flags
    next_arc: Ints  # per arc
    arc_head: Ints
    arc_letter: Ints
    arc_value: Floats
    nodes: Ints  # per place on the path
    onward: Ints  # the letter to the next place
    lifted: Ints  # the same, for the cut
    cursor: Ints
    state: Floats  # the share that is spent on getting there, or the moment
    violation: Floats  # were the path to fail there

    @classmethod
    def with_room(cls, is_certain: Flags, arcs: int) -> "PathWorkspace":
        size = len(is_certain)
        return cls(
            is_certain=is_certain,
            first_arc=np.zeros(size, np.int32),
            jumps=np.zeros(size),
            is_on_path=np.zeros(size, np.bool_),
            next_arc=np.zeros(arcs, np.int32),
            arc_head=np.zeros(arcs, np.int32),
            arc_letter=np.zeros(arcs, np.int32),
            arc_value=np.zeros(arcs),
            nodes=np.zeros(size + 2, np.int32),
            onward=np.zeros(size + 2, np.int32),
            lifted=np.zeros(size + 2, np.int32),
            cursor=np.zeros(size + 2, np.int32),
            state=np.zeros(size + 2),
            violation=np.zeros(size + 2),
        )


@kernel
def separate_paths(
    buffer: CutBuffer,
    graph: Graph,
    room: PathWorkspace,
    limit: Limit,
    letters: Ints,
    values: Floats,
) -> int:
    """Follow every path whose cut would be violated; return the steps that took.

    Each leg that is not whole lowers the violation, so those paths are few.
    """
    _list_arcs(graph, room, letters, values)
    steps = 0
    for first in range(graph.size):
        steps += _search_from(buffer, graph, room, limit, letters, values, first)
    return steps


@subroutine
def _list_arcs(graph: Graph, room: PathWorkspace, letters: Ints, values: Floats) -> None:
    for node in range(graph.size):
        room.first_arc[node] = -1
    arcs = 0
    for column in range(len(letters)):
        letter, value = letters[column], values[graph.first_letter + column]
        tail, head = graph.tails[letter], graph.heads[letter]
        for _ in range((1 + graph.undirected) * (value > ZERO)):
            room.arc_head[arcs], room.arc_letter[arcs], room.arc_value[arcs] = head, letter, value
            room.next_arc[arcs], room.first_arc[tail] = room.first_arc[tail], arcs
            tail, head = head, tail
            arcs += 1


@subroutine
def _search_from(
    buffer: CutBuffer,
    graph: Graph,
    room: PathWorkspace,
    limit: Limit,
    letters: Ints,
    values: Floats,
    first: int,
) -> int:
    for node in range(graph.size):
        room.jumps[node], room.is_on_path[node] = 0.0, False
    room.nodes[0], room.cursor[0], room.violation[0] = first, room.first_arc[first], values[first]
    room.state[0], room.is_on_path[first] = limit.start[first], not graph.is_home[first]
    place, steps, cuts = 0, 0, 0
    while place >= 0 and steps < _STEPS_PER_NODE * graph.size and cuts < _CUTS_PER_NODE:
        tail, arc = room.nodes[place], room.cursor[place]
        if arc < 0:
            _add_jumps(graph, room, place, -1.0)
            room.is_on_path[tail] = False
            place -= 1
            continue
        room.cursor[place] = room.next_arc[arc]
        head, letter = room.arc_head[arc], room.arc_letter[arc]
        if room.is_on_path[head] or (place > 0 and letter == room.onward[place - 1]):
            continue
        steps += 1
        violation = room.violation[place] - values[tail] + room.jumps[head]
        other = room.first_arc[tail]
        while other >= 0:
            if room.arc_head[other] == head:
                is_counted = is_no_better(graph, limit.cause, room.arc_letter[other], letter)
                violation += room.arc_value[other] * is_counted
            other = room.next_arc[other]
        if violation < buffer.least_violation[0]:
            continue
        room.onward[place], room.nodes[place + 1] = letter, head
        before = room.onward[place - 1] if place else NONE
        state = step(limit, room.state[place], before, tail, letter, head)
        if state == np.inf:
            _write_cut(buffer, graph, room, limit, place + 1)
            cuts += keep_marked_cut(buffer, graph, letters, values)
        elif not graph.is_home[head]:
            place += 1
            room.cursor[place], room.is_on_path[head] = room.first_arc[head], True
            room.state[place], room.violation[place] = state, violation
            _add_jumps(graph, room, place, 1.0)
    return steps


@inlined
def _may_jump(graph: Graph, room: PathWorkspace, node: int, over: int) -> bool:
    is_inner = not (graph.is_home[node] or graph.is_home[over])
    return bool(is_inner and room.is_certain[over] and not graph.undirected)


@subroutine
def _add_jumps(graph: Graph, room: PathWorkspace, place: int, sign: float) -> None:
    """Those over the node at this place, from the one before it."""
    if place > 0 and _may_jump(graph, room, room.nodes[place - 1], room.nodes[place]):
        arc = room.first_arc[room.nodes[place - 1]]
        while arc >= 0:
            if not graph.is_home[room.arc_head[arc]]:
                room.jumps[room.arc_head[arc]] += sign * room.arc_value[arc]
            arc = room.next_arc[arc]


@subroutine
def _fails(room: PathWorkspace, limit: Limit, first: int, last: int) -> bool:
    """The path between these places, by its lifted letters."""
    nodes, state = room.nodes, limit.start[room.nodes[first]]
    for place in range(first, last):
        before = room.lifted[place - 1] if place > first else NONE
        state = step(limit, state, before, nodes[place], room.lifted[place], nodes[place + 1])
        if state == np.inf:
            return True
    return False


@subroutine
def _write_cut(
    buffer: CutBuffer, graph: Graph, room: PathWorkspace, limit: Limit, last: int
) -> None:
    """Of the shortest end of the path that fails, with the best letters by which it still does."""
    for place in range(last):
        room.lifted[place] = room.onward[place]
    first = 0
    while first + 1 < last and _fails(room, limit, first + 1, last):
        first += 1
    for place in range(first, last):
        used = room.onward[place]
        for letter in range(max(used - _MOST_WAYS, 0), min(used + _MOST_WAYS, len(graph.tails))):
            kept = room.lifted[place]
            if letter != kept and is_no_better(graph, limit.cause, kept, letter):
                room.lifted[place] = letter
                if not _fails(room, limit, first, last):
                    room.lifted[place] = kept
    slot = start_marked_cut(buffer, INFEASIBLE_PATH)
    marks = buffer.cuts.marks[slot]
    marks[2 * graph.size] = limit.cause
    for place in range(first, last + 1):
        node = room.nodes[place]
        if not graph.is_home[node]:
            may_jump = place < last and _may_jump(graph, room, node, room.nodes[place + 1])
            marks[node] = 2 * (place - first + 1) + may_jump
        if place < last:
            marks[graph.size + node] = room.lifted[place]
            buffer.cuts.weights[slot, node] = -1.0 if place > first else 0.0
