"""A vehicle routing problem, with all its quantities in four numbers.

Legs and cities have a *cost* and a *time*, and cities two *loads*. The time is the clock's, or
without one, any second quantity on the legs. Stops and tours are numbered as in `RouteData`.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.routes.data import FLAGS, PLACE, length_between
from lexitour.jit.decorators import inlined
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats2D, Ints, Ints2D, Record, Records

LOAD, OTHER_LOAD, TIME, COST, LIMITS = range(5)
"""What a tour may have too much of, and how many such things there are. Lateness counts as time."""
FIELDS = ("load", "other_load", "time", "cost")
"""Their names in a site and in a tour."""

TERMS = np.dtype(
    [
        ("timed", "?"),  # a clock runs
        ("has_times", "?"),
        ("is_time_the_value", "?"),  # else the cost is
        ("balance", "?"),
        ("fixed_cost", "f8"),  # these four make a leg's amounts where there are no tables
        ("cost_rate", "f8"),
        ("fixed_time", "f8"),
        ("time_rate", "f8"),
        ("fault", "f8"),  # the cost of a missing leg or tour: over twice that of any tour
    ],
    align=True,
)
SITE = np.dtype(
    [
        ("load", "f8"),
        ("other_load", "f8"),
        ("cost", "f8"),
        ("time", "f8"),
        ("opens", "f8"),  # a base's tours begin then,
        ("closes", "f8"),  # and are due back then
    ]
)
BASE = np.dtype([("low", "i4"), ("high", "i4"), ("first", "i4")])


@dataclass(frozen=True, eq=False)
class Fleet(StructOfArrays):
    """What all threads of a search share, and none changes."""

    terms: Annotated[Record, TERMS]
    flags: Annotated[Record, FLAGS]
    places: Annotated[Records, PLACE]
    sites: Annotated[Records, SITE]  # per node
    bases: Annotated[Records, BASE]  # `first` is where its tours begin in a plan's `by_base`
    depots: Ints
    customers: Ints
    near: Ints2D  # [node, rank]: customers, then NO
    sort_keys: Floats2D  # [any, node]: orders in which to insert
    costs: Floats2D  # [tail, head]; these four are empty where they would be large,
    costs_to: Floats2D  # [head, tail], so that one city's legs lie together in the cache
    times: Floats2D
    times_to: Floats2D


@inlined
def _length(fleet: Fleet, tail: int, head: int) -> float:
    return length_between(fleet.flags, fleet.places[tail], fleet.places[head])


@inlined
def cost_from(fleet: Fleet, node: int, head: int) -> float:
    if len(fleet.costs):
        return float(fleet.costs[node, head])
    return float(fleet.terms.fixed_cost + fleet.terms.cost_rate * _length(fleet, node, head))


@inlined
def cost_to(fleet: Fleet, node: int, tail: int) -> float:
    return float(fleet.costs_to[node, tail]) if len(fleet.costs) else cost_from(fleet, node, tail)


@inlined
def time_from(fleet: Fleet, node: int, head: int) -> float:
    if len(fleet.costs):
        return float(fleet.times[node, head])
    return float(fleet.terms.fixed_time + fleet.terms.time_rate * _length(fleet, node, head))


@inlined
def time_to(fleet: Fleet, node: int, tail: int) -> float:
    return float(fleet.times_to[node, tail]) if len(fleet.costs) else time_from(fleet, node, tail)
