"""What the rules that fix two cities as neighbours have in common."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE
from lexitour.model.values import as_list
from lexitour.model.wording import shown

Pair = tuple[int, int]


def entries_of(draft: Draft, field: str, form: str, most: int) -> list[tuple[int, ...]]:
    """Each as the positions of two cities and, if `most` allows and one is given, of a mode."""
    entries = []
    for at, entry in enumerate(as_list(draft.given.get(field, ()), field, f"a list of {form}")):
        place = f"{field}[{at}]"
        items = list(as_list(entry, place, form))
        if not 2 <= len(items) <= most:
            raise LexitourError(f"{place}: expected {form}, not {shown(entry)}")
        cities = [draft.cities.position(item, place) for item in items[:2]]
        modes = [draft.modes.position(item, place) for item in items[2:] if item is not None]
        entries.append((*cities, *modes))
    draft.demand(cities_of(entries))
    return entries


def cities_of(entries: Iterable[tuple[int, ...]]) -> tuple[int, ...]:
    return tuple(sorted({city for entry in entries for city in entry[:2]}))


def require_leg(scope: Scope, field: str, leg: str, ways: Sequence[tuple[int, ...]]) -> None:
    """One of these ways, each two cities and perhaps a mode, must be a leg that may be used."""
    shape = scope.shape
    tail, head = ways[0][:2]
    costs = (scope.costs.lookup(way[0], way[1], way[2:] or range(shape.mode_count)) for way in ways)
    if tail == head or all(np.isinf(cost).all() for cost in costs):
        raise Infeasible(f"{field} asks for the {leg}, and there is none")
    if not shape.within_group and shape.group_of[tail] == shape.group_of[head] != NONE:
        raise Infeasible(f"{field} asks for the {leg}, but within_group is false")


def narrow_by_cycles(scope: Scope, field: str, pairs: Iterable[Pair]) -> None:
    """Legs that close a cycle are a whole tour. Found by union-find, in about linear time."""
    shape = scope.shape
    parent: dict[int, int] = {}
    size: Counter[int] = Counter()

    def root(city: int) -> int:
        while (above := parent.setdefault(city, city)) != city:
            parent[city] = parent[above]
            city = above
        return city

    for pair in pairs:
        if shape.bases and not set(shape.homes).isdisjoint(pair):
            continue  # a cycle through a base is one tour of several
        one, other = map(root, pair)
        if one != other:
            parent[other], size[one] = one, size[one] + size[other] + 1
            continue
        cycle = (
            f"{field} make a cycle of {size[one] + 1} cities through {scope.names.city(pair[0])}"
        )
        if not shape.closed:
            raise Infeasible(f"{cycle}, but closed is false")
        if shape.bases:
            raise Infeasible(
                f"{cycle}, which misses {'start' if shape.start != NONE else 'the bases'}"
            )
        scope.at_most(size[one] + 1, cycle)
