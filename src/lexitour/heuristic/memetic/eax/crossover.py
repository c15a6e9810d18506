"""The children of two tours, of which the best takes its mother's place.

Best is the one that gains most for the loss of entropy in the population's edges, so that the
members stay unlike each other for long.
"""

import numpy as np

from lexitour.heuristic.data.search_data import SearchData
from lexitour.heuristic.data.tour import draw
from lexitour.heuristic.memetic.eax.ab_cycles import find_cycles
from lexitour.heuristic.memetic.eax.data import Members, Workspace, onward
from lexitour.heuristic.memetic.eax.subtours import (
    apply_cycle,
    find_subtours,
    merge_subtours,
    subtour_of,
)
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.model.arrays import Longs

_CHILDREN, _BLOCKS = 12, 30
"""The most children of one pair: of single AB-cycles, and of blocks."""
_NO_LOSS = 1e-9
"""Of entropy: what a child that loses none is taken to lose."""


@kernel
def cross_pairs(
    data: SearchData,
    members: Members,
    space: Workspace,
    turns: Longs,
    done: int,
    in_blocks: bool,
    work: int,
) -> int:
    """Cross each member in `turns[done:]` with the next, until `state.work` reaches `work`.

    A child takes a single AB-cycle from its father or, `in_blocks`, those that go with it too.
    Returns how many members are then done.
    """
    state = space.state
    while done < len(turns) and state.work < work:
        state.mother, father = turns[done], turns[(done + 1) % len(turns)]
        done += 1
        find_cycles(members, space, father, len(space.cities) if in_blocks else _CHILDREN)
        best, gain = 0.0, 0.0
        for index in range(_choose_cycles(space)):
            state.child += 1
            state.changed, state.cuts, state.gain = 0, 0, 0.0
            apply_cycle(data, members, space, space.choices[index])
            find_subtours(members, space)
            if in_blocks and state.subtours > 1 and draw(state, 4):
                _add_block(data, members, space, space.choices[index])
            merge_subtours(data, members, space)
            if state.gain > data.flags.tolerance:
                apart = members.costs[state.mother] - state.gain - members.costs[father]
                merit = state.gain / max(_entropy_lost(members, space), _NO_LOSS)
                if merit > best and abs(apart) > data.flags.tolerance:  # else it may be the father
                    best, gain = merit, state.gain
                    _keep_child(members, space)
            _undo(members, space)
        if gain:
            _replace_mother(members, space, gain)
    return done


@inlined
def _choose_cycles(space: Workspace) -> int:
    """Put those to try first in `choices`, and return their number. Long ones are preferred."""
    state, choices, starts = space.state, space.choices, space.starts
    for cycle in range(state.cycles):
        choices[cycle] = cycle
    if state.cycles <= _BLOCKS:
        return int(state.cycles)
    for index in range(_BLOCKS):
        pick = index
        for _ in range(4):
            other = index + draw(state, state.cycles - index)
            one, two = choices[pick], choices[other]
            pick = other if starts[two + 1] - starts[two] >= starts[one + 1] - starts[one] else pick
        choices[index], choices[pick] = choices[pick], choices[index]
    return int(_BLOCKS)


@subroutine
def _add_block(data: SearchData, members: Members, space: Workspace, centre: int) -> None:
    """Also apply shorter AB-cycles that run between the subtours of this one (Nagata 2006)."""
    state, starts, count = space.state, space.starts, 0
    for cycle in range(state.cycles):
        length = starts[cycle + 1] - starts[cycle]
        if cycle != centre and length <= starts[centre + 1] - starts[centre]:
            subtour = subtour_of(members, space, space.cycles[starts[cycle]])
            for index in range(starts[cycle] + 2, starts[cycle + 1], 2):
                state.work += 5
                if subtour_of(members, space, space.cycles[index]) != subtour:
                    space.joining[count] = cycle
                    count += draw(state, 8) > 0
                    break
    for index in range(count):
        apply_cycle(data, members, space, space.joining[index])
    if count:
        find_subtours(members, space)


@inlined
def _entropy_lost(members: Members, space: Workspace) -> float:
    """If the child took its mother's place."""
    state, loss = space.state, 0.0
    for index in range(state.changed):
        city = space.changed[index]
        old = space.cities[city].one, space.cities[city].other
        new = members.links[state.mother, city, 0], members.links[state.mother, city, 1]
        for ends, others, change in ((old, new, -1), (new, old, 1)):
            for end in ends:
                if (city < end) & (end != others[0]) & (end != others[1]):
                    uses = _uses(members, city, end)
                    loss += members.entropy[uses] - members.entropy[uses + change]
    state.work += state.changed * (4 + len(members.costs) // 16)
    return loss


@subroutine
def _uses(members: Members, city: int, end: int) -> int:
    """By how many members an edge is used. 32-bit sums fill the vector units."""
    uses = np.int32(0)
    for slot in range(2 * len(members.costs)):
        uses = np.int32(uses + (np.int32(members.neighbours[city, slot]) == np.int32(end)))
    return int(np.int64(uses))


@inlined
def _keep_child(members: Members, space: Workspace) -> None:
    state = space.state
    state.kept = state.changed
    for index in range(state.changed):
        city = space.kept[index, 0] = space.changed[index]
        for side in range(2):
            space.kept[index, 1 + side] = members.links[state.mother, city, side]


@inlined
def _undo(members: Members, space: Workspace) -> None:
    state = space.state
    for index in range(state.changed):
        city = space.changed[index]
        members.links[state.mother, city, 0] = space.cities[city].one
        members.links[state.mother, city, 1] = space.cities[city].other
    state.work += 20 + state.changed


@inlined
def _replace_mother(members: Members, space: Workspace, gain: float) -> None:
    state, mother = space.state, space.state.mother
    for index in range(state.kept):
        city = space.kept[index, 0]
        for side in range(2):
            end = space.kept[index, 1 + side]
            members.links[mother, city, side] = members.neighbours[city, 2 * mother + side] = end
    before, city = members.links[mother, 0, 0], 0
    for position in range(len(space.cities)):
        members.order[mother, position], members.position[mother, city] = city, position
        before, city = city, onward(members, mother, before, city)
    members.costs[mother] -= gain
    state.replaced += 1
    state.work += len(space.cities)
