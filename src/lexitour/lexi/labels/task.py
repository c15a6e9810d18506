"""A network as the kernels of the labels read it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.core.network import Network
from lexitour.jit.decorators import inlined
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.lexi.labels.legs import Legs, resources_of
from lexitour.lexi.labels.tightening import EPSILON, Hours, Tightened, Units
from lexitour.model.arrays import Flags2D, Floats, Floats2D, Ints, Ints2D, Longs, Longs2D, Record
from lexitour.model.shape import NONE

BITS = 63
"""Units in one word of a set, which leaves its sign alone."""

FACTS = np.dtype(
    [
        ("source", np.int64),
        ("sink", np.int64),
        ("fewest", np.int64),  # legs
        ("most", np.int64),
        ("plans", np.int64),  # so many labels must dominate one before it goes
        ("beginning", np.float64),
        ("has_clock", np.bool_),
        ("counts_waits", np.bool_),  # the objective is the clock's time
        ("has_quotas", np.bool_),  # some group is several units
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Task(StructOfArrays):
    facts: Annotated[Record, FACTS]
    # Per letter. One more, past the last, waits for a later departure and leads to no node.
    heads: Ints
    places: Ints  # that they lead to
    costs: Floats
    amounts: Floats2D  # [letter, resource]
    durations: Floats
    departs: Floats
    last_calls: Floats  # `departs`, with its slack
    latest: Floats  # for the end of the stay at the head
    # Per node.
    window_starts: Longs
    opens: Floats
    closes: Floats
    stays: Floats
    unit_of: Longs
    group_of: Longs
    needs: Longs2D  # the set that must be visited before it
    bars: Longs2D  # the set that must not
    urgent_units: Ints2D  # those that every tour visits, by their last chance from this node
    last_chances: Floats2D
    # Per unit, group and resource.
    unit_groups: Longs
    group_low: Longs
    group_high: Longs
    lows: Floats
    highs: Floats
    # Random numbers, whose exclusive or is a label's hash (Zobrist 1970).
    unit_keys: Longs
    place_keys: Longs


def task_of(network: Network, tight: Tightened, hours: Hours, units: Units, plans: int) -> Task:
    """The legs' places are numbered from 0."""
    legs, shape, count = tight.legs, network.shape, len(network.group_low)
    group_of = np.append(np.where(network.group_of == NONE, count + 1, network.group_of), count)
    unit_groups = group_of[units.members[units.starts]].astype(np.int64)
    is_own = units.of[:, None] == np.arange(len(units.starts))
    needs = tight.earlier & units.is_certain
    chances = np.where(units.is_certain & ~needs, tight.last_chances, np.inf)
    chances = np.column_stack((chances, np.full(len(chances), np.inf)))  # ends every scan
    urgent = chances.argsort(axis=1, kind="stable")
    facts = np.zeros(1, FACTS)
    facts[0] = (
        *(network.depot, network.size, network.visits_low, network.visits_high, plans),
        *(hours.beginning, shape.clock is not None, shape.has_waits(shape.objective)),
        np.bincount(unit_groups).max() > 1,
    )
    lows, highs = _limits(network, legs)
    random = np.random.default_rng(0)
    return Task(
        facts=facts[0],
        heads=np.append(legs.heads, network.size + 1).astype(np.int32),
        places=legs.targets.astype(np.int32),
        costs=legs.costs,
        amounts=np.ascontiguousarray(legs.amounts),
        durations=legs.durations,
        departs=legs.departs,
        last_calls=legs.departs if shape.clock is None else shape.clock.lenient(legs.departs),
        latest=tight.latest,
        window_starts=hours.starts,
        opens=hours.opens,
        closes=hours.closes,
        stays=hours.stays,
        unit_of=units.of,
        group_of=group_of.astype(np.int64),
        needs=_packed(needs),
        bars=_packed(tight.later | is_own),
        urgent_units=np.ascontiguousarray(urgent, np.int32),
        last_chances=np.ascontiguousarray(np.take_along_axis(chances, urgent, axis=1)),
        unit_groups=unit_groups,
        group_low=np.append(network.group_low, (1, 0)).astype(np.int64),
        group_high=np.append(network.group_high, (1, 0)).astype(np.int64),
        lows=lows,
        highs=highs,
        unit_keys=random.integers(1 << 62, size=len(unit_groups)),
        place_keys=random.integers(1 << 62, size=int(legs.targets.max(initial=0)) + 1),
    )


def _limits(network: Network, legs: Legs) -> tuple[Floats, Floats]:
    """The resources', widened by what rounding can do to a total."""
    resources, terms = resources_of(network), network.visits_high + 3
    largest = terms * np.abs(legs.amounts).max(axis=0, initial=0.0)
    are_whole = np.array([resource.amounts.whole for resource in resources], np.bool_)
    rounding = np.where(are_whole, 0.0, 2 * terms * EPSILON * largest)
    lows, highs = np.array([(each.low, each.high) for each in resources]).reshape(-1, 2).T
    return lows - rounding, highs + rounding


def _packed(sets: Flags2D) -> Longs2D:
    padded = np.zeros((len(sets), -(-sets.shape[1] // BITS) * BITS), np.int64)
    padded[:, : sets.shape[1]] = sets
    words: Longs2D = padded.reshape(len(sets), -1, BITS) @ (1 << np.arange(BITS))
    return words


@inlined
def ready_after(task: Task, letter: int, now: float) -> float:
    """When the stay at the letter's head is over, if that at its tail is `now`; or infinity."""
    if task.departs[letter] < np.inf:
        if now > task.last_calls[letter]:
            return np.inf
        now = task.departs[letter]
    now += task.durations[letter]
    head = task.heads[letter]
    for window in range(task.window_starts[head], task.window_starts[head + 1]):
        if now <= task.closes[window]:
            ready: float = max(now, task.opens[window]) + task.stays[head]
            return ready if ready <= task.latest[letter] else np.inf
    return np.inf
