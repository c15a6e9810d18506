"""A population of tours as the kernels read it, and the working memory for one child."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.data.search_data import SearchData, cost
from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats, Ints, Ints2D, Ints3D, Longs, Record, Records

STATE = np.dtype(
    [
        ("random", "u8"),
        ("work", "i8"),
        ("mother", "i8"),  # the member whose links the child borrows
        ("child", "i8"),  # counts all children
        ("changed", "i8"),  # cities whose links it changed
        ("gain", "f8"),  # what it saves on the mother
        ("cuts", "i8"),
        ("subtours", "i8"),
        ("walks", "i8"),  # counts the walks round a subtour
        ("cycles", "i8"),
        ("kept", "i8"),  # changed cities of the best child so far
        ("replaced", "i8"),  # mothers that gave way to a child
    ]
)
CITY = np.dtype(
    [
        ("child", "i8"),  # the last that changed its links,
        ("one", "i8"),  # and those before
        ("other", "i8"),
        ("segment", "i8"),  # if it is the end of one
    ]
)
SEGMENT = np.dtype([("parent", "i4"), ("size", "i4")])  # a forest with a tree for each subtour


@dataclass(frozen=True, eq=False)
class Members(StructOfArrays):
    costs: Floats
    links: Ints3D  # [member, city, side]: its two neighbours
    neighbours: Ints2D  # the same as [city, 2 * member + side], to count an edge's uses
    order: Ints2D  # [member, position]
    position: Ints2D  # [member, city]
    entropy: Floats  # what an edge adds to the population's, by its number of uses


@dataclass(frozen=True, eq=False)
class Workspace(StructOfArrays):
    state: Annotated[Record, STATE]
    cities: Annotated[Records, CITY]
    changed: Ints
    kept: Ints2D  # rows of a city and its two links
    unshared: Ints3D  # [city, parent]: see `ab_cycles`
    differing: Ints  # cities that may have such edges left
    path: Ints
    cycles: Ints  # their cities, one cycle after another; each begins with an edge of the mother's
    starts: Ints  # per cycle, and then the end of the last
    choices: Ints  # cycles, in the order in which they are tried
    joining: Ints  # cycles that join a block
    cuts: Ints  # the mother's positions after which her tour is cut, rising
    segments: Annotated[Records, SEGMENT]  # each ends at the cut with its number
    roots: Ints  # a segment of each subtour
    marks: Longs  # per city, the last walk that met it


def new_members(size: int, cities: int) -> Members:
    shares = np.arange(1, size + 2) / size
    return Members(
        costs=np.full(size, np.inf),
        links=np.empty((size, cities, 2), np.int32),
        neighbours=np.empty((cities, 2 * size), np.int32),
        order=np.empty((size, cities), np.int32),
        position=np.empty((size, cities), np.int32),
        entropy=np.append(0.0, -shares * np.log(shares)),
    )


def new_workspace(cities: int, seed: int) -> Workspace:
    def per_city(count: int = 1) -> Ints:
        return np.zeros(count * cities + 2, np.int32)

    state = np.zeros(1, STATE)[0]
    state["random"] = seed
    return Workspace(
        state=state,
        cities=np.zeros(cities, CITY),
        changed=per_city(),
        kept=np.empty((cities, 3), np.int32),
        unshared=np.empty((cities, 2, 4), np.int32),
        differing=per_city(),
        path=per_city(2),
        cycles=per_city(2),
        starts=per_city(),
        choices=per_city(),
        joining=per_city(),
        cuts=per_city(),
        segments=np.zeros(cities, SEGMENT),
        roots=per_city(),
        marks=np.zeros(cities, np.int64),
    )


@kernel
def adopt(data: SearchData, members: Members, member: int, ring: Ints) -> None:
    """Make a member this ring of cities."""
    before, members.costs[member] = ring[len(ring) - 1], 0.0
    for position, city in enumerate(ring):
        members.links[member, city, 0] = members.neighbours[city, 2 * member] = before
        members.links[member, before, 1] = members.neighbours[before, 2 * member + 1] = city
        members.order[member, position], members.position[member, city] = city, position
        members.costs[member] += cost(data, before, city)
        before = city


@inlined
def onward(members: Members, member: int, before: int, city: int) -> int:
    """A city's other neighbour."""
    return int(members.links[member, city, 0] + members.links[member, city, 1] - before)


@inlined
def relink(members: Members, space: Workspace, city: int, old: int, new: int) -> None:
    """Change one of a city's links in the child, so that it can be undone."""
    state, note, links = space.state, space.cities[city], members.links
    if note.child != state.child:
        note.child = state.child
        note.one, note.other = links[state.mother, city, 0], links[state.mother, city, 1]
        space.changed[state.changed] = city
        state.changed += 1
    links[state.mother, city, int(links[state.mother, city, 0] != old)] = new
