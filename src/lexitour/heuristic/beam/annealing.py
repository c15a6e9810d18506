"""Annealing for the `ordered` rule, where moving one city changes the day of all that it passes.

A move is first judged by the few legs at its seams, as if the others cost the same on their new
days. Only one that looks good is priced in full. No move changes the length of a tour.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from lexitour.heuristic.data.tour import QUOTA, draw
from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Axes, Floats, Ints, Record, Records

STATE = np.dtype([("random", "u8"), ("work", "i8"), ("rise", "f8"), ("record", "f8")])
_LONGEST_BLOCK = 8
_LONGEST_SHIFT = 100


@dataclass(frozen=True, eq=False)
class Itinerary(StructOfArrays):
    state: Annotated[Record, STATE]  # `rise` and `record` count from the first walk
    fares: Annotated[NDArray[np.float32], Axes(3)]  # [day, from, to]
    nodes: Ints  # the walk and its first node again
    spares: Ints  # the nodes that it leaves out
    days: Ints  # per position
    ends: Ints  # per position, the first from there on that holds the depot
    legs: Floats
    group_of: Ints
    quotas: Annotated[Records, QUOTA]
    trial: Ints
    best: Ints
    exponentials: Floats  # samples of the exponential distribution


@kernel
def anneal(trip: Itinerary, temperature: float, work: int) -> None:
    """Try moves at one temperature until `state.work` reaches `work`."""
    state, size = trip.state, len(trip.days)
    while state.work < work:
        state.work += 6
        a, b, dice = 1 + draw(state, size - 1), 1 + draw(state, size - 1), draw(state, 1 << 30)
        kind, length = dice & 7, 1 + (dice >> 3) % _LONGEST_BLOCK
        allowance = temperature * trip.exponentials[(dice >> 8) & (len(trip.exponentials) - 1)]
        hope = allowance + 2 * temperature
        i, j = min(a, b), max(a, b)
        if trip.ends[i] == i or trip.ends[j] == j:
            continue
        if len(trip.spares) and (i == j or dice >> 28 == 0):
            _replace(trip, a, draw(state, len(trip.spares)), allowance)
        elif j - i > 1 and (kind < 2 or j - i > _LONGEST_SHIFT or j > trip.ends[i]):
            length = min(length, j - i - 1, trip.ends[i] - i, trip.ends[j] - j) if kind & 1 else 1
            _swap(trip, i, j, length, allowance, hope)
        elif i < j:
            _rearrange(trip, i, j, 0 if kind < 4 else length, a < b, allowance, hope)
        if state.rise < state.record - 1e-6:
            state.record = state.rise
            for position in range(size):
                trip.best[position] = trip.nodes[position]


@inlined
def _fare(trip: Itinerary, position: int, tail: int, head: int) -> float:
    return np.float64(trip.fares[trip.days[position], tail, head])


@inlined
def _seams(trip: Itinerary, start: int, end: int, first: int, last: int) -> float:
    """What the two legs round positions `start` to `end` add if these nodes come to lie there."""
    into = _fare(trip, start - 1, trip.nodes[start - 1], first) - trip.legs[start - 1]
    return float(into + _fare(trip, end, last, trip.nodes[end + 1]) - trip.legs[end])


@inlined
def _reprice(trip: Itinerary, start: int, end: int) -> None:
    for position in range(start - 1, end + 1):
        fare = _fare(trip, position, trip.nodes[position], trip.nodes[position + 1])
        trip.state.rise += fare - trip.legs[position]
        trip.legs[position] = fare


@inlined
def _replace(trip: Itinerary, position: int, spare: int, allowance: float) -> None:
    old, new = trip.nodes[position], trip.spares[spare]
    loses, gains = trip.quotas[trip.group_of[old]], trip.quotas[trip.group_of[new]]
    is_free = loses.count > loses.low and gains.count < gains.high
    is_lawful = is_free or trip.group_of[old] == trip.group_of[new]
    if is_lawful and _seams(trip, position, position, new, new) < allowance:
        trip.nodes[position], trip.spares[spare] = new, old
        loses.count -= 1
        gains.count += 1
        _reprice(trip, position, position)


@inlined
def _swap(trip: Itinerary, i: int, j: int, length: int, allowance: float, hope: float) -> None:
    """Exchange two blocks of one length that do not touch."""
    nodes, reach = trip.nodes, length - 1
    rise = _seams(trip, i, i + reach, nodes[j], nodes[j + reach])
    rise += _seams(trip, j, j + reach, nodes[i], nodes[i + reach])
    if rise >= hope:
        return
    for step in range(reach):
        a, b = i + step, j + step
        rise += _fare(trip, a, nodes[b], nodes[b + 1]) - trip.legs[a]
        rise += _fare(trip, b, nodes[a], nodes[a + 1]) - trip.legs[b]
    if rise < allowance:
        for step in range(length):
            nodes[i + step], nodes[j + step] = nodes[j + step], nodes[i + step]
        _reprice(trip, i, i + reach)
        _reprice(trip, j, j + reach)


@inlined
def _rearrange(
    trip: Itinerary, i: int, j: int, length: int, later: bool, allowance: float, hope: float
) -> None:
    """Move a block of `length` from one end of the stretch to the other; with none, reverse it."""
    nodes, trial, count = trip.nodes, trip.trial, j - i + 1
    turn = min(length, count - 1) if later else count - min(length, count - 1)
    if length:
        rise = _seams(trip, i, j, nodes[i + turn], nodes[i + turn - 1])
        rise += _fare(trip, j - turn, nodes[j], nodes[i]) - trip.legs[i + turn - 1]
    else:
        rise = _seams(trip, i, j, nodes[j], nodes[i])
    if rise >= hope:
        return
    trip.state.work += count
    rise, trial[i - 1], trial[j + 1] = 0.0, nodes[i - 1], nodes[j + 1]
    for step in range(count):
        turned = i + step + turn - (count if step + turn >= count else 0)
        trial[i + step] = nodes[turned if length else j - step]
    for position in range(i - 1, j + 1):
        rise += _fare(trip, position, trial[position], trial[position + 1]) - trip.legs[position]
    if rise < allowance:
        for position in range(i, j + 1):
            nodes[position] = trial[position]
        _reprice(trip, i, j)
