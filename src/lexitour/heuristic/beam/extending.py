"""One step of the beam search: extend the most promising partial plans by one city each."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.beam.timetable import CostToGo, Timetable, departures, head_of
from lexitour.heuristic.data.fixed_legs import BROKEN, IN, OUT, other_neighbour
from lexitour.heuristic.data.search_data import NO
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats, Ints, Ints3D, Longs, Longs2D, Record, Records

PART = np.dtype(
    [
        ("score", "f8"),  # cost, prices paid and the cost to go
        ("cost", "f8"),
        ("paid", "f8"),
        ("visited", "i8"),  # a hash of the set of cities
        ("key", "i8"),  # equal for parts that have the same futures
        ("parent", "i4"),
        ("city", "i4"),
        ("day", "i4"),  # of the next leg
        ("tours", "i4"),  # not yet begun
    ]
)
COUNTS = np.dtype([(name, "i8") for name in ("work", "children", "indexed", "stamp", "merges")])


@dataclass(frozen=True, eq=False)
class Beam(StructOfArrays):
    counts: Annotated[Record, COUNTS]
    parts: Annotated[Records, PART]
    children: Annotated[Records, PART]
    totals: Floats  # per part, its cost as a whole plan; infinite if it cannot end here
    trail: Ints3D  # [depth, part, city or parent]
    index: Ints  # by the low bits of a key, the child that last had it
    codes: Longs  # random, per city
    seen: Longs  # per city, the stamp of the last part that visits it
    tallies: Longs2D  # [group, stamp or count]


@kernel
def extend(
    timetable: Timetable, to_go: CostToGo, beam: Beam, depth: int, first: int, end: int, bar: float
) -> int:
    """Add the children of `parts[first:end]` that score below `bar`. Returns the next part.

    Stops early when the children might not fit, or a burst of work is done.
    """
    terms, counts = timetable.terms, beam.counts
    for child in range(counts.indexed, counts.children):
        beam.index[beam.children[child].key & (len(beam.index) - 1)] = child
    counts.work = counts.children - counts.indexed
    while first < end and counts.work < 300_000:
        if counts.children + 2 * len(timetable.zone) > len(beam.children):
            break
        part = beam.parts[first]
        origin, deficit = _retrace(timetable, beam, depth, first)
        back = _way_back(timetable, part, origin)
        due = _due(timetable, beam, depth, first, origin) if len(timetable.partners) else NO
        if due != NO and (terms.open or due != origin):
            back = np.inf
        is_whole = depth + 1 >= terms.fewest and deficit == part.tours == 0
        beam.totals[first] = part.cost + back + timetable.rebate[0] if is_whole else np.inf
        if depth + 1 < terms.most and part.city != terms.last:
            for anew in range(1 + (part.tours > 0 and back < np.inf)):
                _branch(timetable, to_go, beam, depth, first, origin, deficit, anew, back, bar, due)
        first += 1
    counts.indexed = counts.children
    return first


@inlined
def _retrace(timetable: Timetable, beam: Beam, depth: int, part: int) -> tuple[int, int]:
    """Stamp a part's cities and tally its groups. Returns its first city and the visits owed."""
    beam.counts.stamp += 1
    beam.counts.work += 20 + depth
    stamp, deficit, city = beam.counts.stamp, timetable.terms.needed, NO
    for back in range(depth + 1):
        city, part = beam.trail[depth - back, part, 0], beam.trail[depth - back, part, 1]
        group = timetable.group_of[city]
        tally = _tally(beam, group)
        deficit -= tally < timetable.low[group]
        beam.seen[city], beam.tallies[group, 0], beam.tallies[group, 1] = stamp, stamp, tally + 1
    return city, deficit


@subroutine
def _due(timetable: Timetable, beam: Beam, depth: int, index: int, origin: int) -> int:
    """Where a fixed leg must take a part next: a city, NO for any, or BROKEN."""
    part = beam.parts[index]
    if depth == 0:  # a closed tour's first city may have its fixed leg last
        is_open = timetable.terms.open
        return other_neighbour(timetable.partners, part.city, NO, IN) if is_open else NO
    before = origin if part.day == 1 else beam.trail[depth - 1, part.parent, 0]
    return other_neighbour(timetable.partners, part.city, before, IN)


@subroutine
def _is_dead_end(
    timetable: Timetable, beam: Beam, city: int, head: int, origin: int, may_close: bool
) -> bool:
    """Whether a leg leaves no way to meet the fixed legs at its ends."""
    partners = timetable.partners
    if city == origin and other_neighbour(partners, city, head, OUT) == BROKEN:
        return True
    due = other_neighbour(partners, head, city, IN)
    if due == origin:
        return bool(timetable.terms.open or not may_close)
    return bool(due == BROKEN or (due != NO and beam.seen[due] == beam.counts.stamp))


@inlined
def _tally(beam: Beam, group: int) -> int:
    tally: int = beam.tallies[group, 1] * (beam.tallies[group, 0] == beam.counts.stamp)
    return tally


@inlined
def _way_back(timetable: Timetable, part: Record, origin: int) -> float:
    """What it costs to end the part's tour here."""
    terms = timetable.terms
    if terms.open:
        return 0.0 if terms.last == NO or terms.last == part.city else np.inf
    if part.day + 1 >= terms.shortest and timetable.zone[part.city] != timetable.zone[origin]:
        start, end = departures(timetable, part.day, part.city)
        for leg in range(start, end):
            if head_of(timetable, start, leg) == origin:
                return float(timetable.values[leg])
    return np.inf


@subroutine
def _branch(
    timetable: Timetable,
    to_go: CostToGo,
    beam: Beam,
    depth: int,
    parent: int,
    origin: int,
    deficit: int,
    anew: int,
    back: float,
    bar: float,
    due: int,
) -> None:
    """Go on to every city that the rules allow: in this tour or, `anew`, by way of the depot."""
    terms, counts, part = timetable.terms, beam.counts, beam.parts[parent]
    city, day, tours = origin if anew else part.city, 0 if anew else part.day, part.tours - anew
    spare = terms.longest - day - 2 + terms.open  # cities that this tour can take after the next
    if spare < 0 or depth + 2 + tours > terms.most:
        return
    room = min(spare + tours * (terms.longest - 1), terms.most - depth - 2)
    cost = part.cost + back if anew else part.cost
    base = cost + part.paid + (tours * to_go.ahead[0, origin] if tours else 0.0)
    tomorrow = min(day + 1, len(to_go.ahead) - 1)
    start, end = departures(timetable, day, city)
    counts.work += 10 + end - start
    for leg in range(start, end):
        head = head_of(timetable, start, leg)
        score = base + timetable.values[leg] + to_go.prices[head] + to_go.ahead[tomorrow, head]
        if (score >= bar) | (beam.seen[head] == counts.stamp):
            continue
        group = timetable.group_of[head]
        tally = _tally(beam, group)
        owed = max(deficit - (tally < timetable.low[group]), terms.fewest - depth - 2)
        if tally == timetable.high[group] or timetable.zone[city] == timetable.zone[head]:
            continue
        if owed > (0 if head == terms.last else room):
            continue
        if len(timetable.partners) and (
            (due != NO and head != due and not anew)
            or _is_dead_end(timetable, beam, city, head, origin, owed <= 0 or tours > 0)
        ):
            continue
        visited = (part.visited * (1 if counts.merges else 31) + beam.codes[head]) & (1 << 56) - 1
        key = visited + (beam.codes[head] >> 7) + (beam.codes[origin] >> 11) * (not terms.open)
        key += 1_000_003 * day + 7_777_777_777 * tours
        slot = key & (len(beam.index) - 1)
        counts.work += 12
        if beam.index[slot] >= counts.children or beam.children[beam.index[slot]].key != key:
            beam.index[slot] = counts.children
            counts.children += 1
        elif beam.children[beam.index[slot]].cost <= cost + timetable.values[leg]:
            continue
        child = beam.children[beam.index[slot]]
        child.score, child.cost = score, cost + timetable.values[leg]
        child.paid, child.visited, child.key = part.paid + to_go.prices[head], visited, key
        child.parent, child.city, child.day, child.tours = parent, head, day + 1, tours
