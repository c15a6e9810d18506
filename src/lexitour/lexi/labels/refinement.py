"""A tighter diagram, whose states remember some of the units that their paths have visited.

This is successive sublimation (Ibaraki and Nakamura 1994). A unit is remembered either within a
neighbourhood that grows with the cycles that are met (Baldacci, Mingozzi and Roberti 2012; Tilk and
Irnich 2017), or everywhere, which also enforces its visit and its order.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.lexi.labels import diagram as diagrams
from lexitour.lexi.labels.diagram import Diagram
from lexitour.lexi.labels.multipliers import Prices
from lexitour.lexi.labels.task import BITS, Task
from lexitour.lexi.labels.tightening import Tightened, Units
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Flags2D, Floats, Ints, Longs, Record, Records
from lexitour.model.shape import NONE

_LONGEST_WITH_CLOCK, _LONGEST = 10, 4  # of a short cycle, in units between its two ends
_SHARE_OF_CYCLES = 0.3  # in all faults, for a round to be theirs
_LEAST_WEIGHT = 0.002  # of a path that is no part of the mix, but once was the cheapest
_BURST = 700_000
_SECONDS_PER_STEP, _SECONDS_PER_VISIT = 9e-9, 1e-6

_MASKS = np.dtype([(name, np.int64) for name in ("needs", "bars", "keeps", "sets")])
_COPY = np.dtype(
    [("memory", np.int64), ("reach", np.float64), ("next", np.int32), ("number", np.int32)]
)
_COUNTS = np.dtype([(name, np.int64) for name in ("old", "copies", "states", "arcs", "due")])

_Cycles = dict[tuple[int, ...], float]
Neighbourhoods = Mapping[int, set[int] | None]
"""Per unit to be remembered, the units through which that lasts; None for all."""


@dataclass(frozen=True, eq=False)
class _Product(StructOfArrays):
    """A diagram's states, each copied for every memory that it is reached with."""

    counts: Annotated[Record, _COUNTS]  # `due` is the memory that every tour ends with
    masks: Annotated[Records, _MASKS]  # per node; the last serves a wait
    copies: Annotated[Records, _COPY]
    first_copy: Ints  # per old state
    matters: Longs  # per old state, the bits that some path from it tests


@dataclass
class _Strategy:
    amount: float  # to remember in a round; it aims to double the diagram
    fits: bool = True


class Refiner:
    """Picks what to remember from the faults of the cheapest paths.

    Short cycles come first, since they take few states to rule out.
    """

    def __init__(self, task: Task, tight: Tightened, units: Units) -> None:
        self._task, self._units, self._tight = task, units, tight
        self._bars: Flags2D = tight.later | (units.of[:, None] == np.arange(len(units.starts)))
        self._neighbourhoods: dict[int, set[int]] = {}
        self._nearby, self._everywhere = _Strategy(2.0 * len(units.starts)), _Strategy(1.0)
        self._longest = _LONGEST_WITH_CLOCK if task.facts["has_clock"] else _LONGEST

    @property
    def is_spent(self) -> bool:
        """Whether nothing is left to remember, or nothing more fits."""
        return not (self._nearby.fits or self._everywhere.fits)

    def renew(self) -> None:
        """The diagram has been pruned, so there may be room again."""
        self._nearby.fits = self._everywhere.fits = True

    def refined(
        self, diagram: Diagram, prices: Prices, ceiling: float, mix: Iterable[tuple[Ints, float]]
    ) -> Steps[Diagram]:
        """The same diagram, if the round comes to nothing."""
        visits = [(self._task.heads[path], weight + _LEAST_WEIGHT) for path, weight in mix]
        cycles, faults = self._faults(visits)
        yield _SECONDS_PER_VISIT * sum(len(nodes) for nodes, _ in visits)
        self._nearby.fits &= bool(cycles) or (self._everywhere.fits and bool(faults))
        self._everywhere.fits &= bool(faults)
        if self.is_spent:
            return diagram
        are_many = sum(cycles.values()) >= _SHARE_OF_CYCLES * sum(faults.values())
        is_nearby = self._nearby.fits and (are_many or not self._everywhere.fits)
        strategy = self._nearby if is_nearby else self._everywhere
        amount = min(int(strategy.amount), len(cycles) if is_nearby else len(faults))
        chosen = self._around(cycles, amount) if is_nearby else self._worst(faults, amount)
        finer = yield from self._product(diagram, prices, ceiling, chosen)
        if finer is None:
            strategy.amount = max(amount / 4, 1.0)
            strategy.fits = amount > 1 and len(diagram.heads) < 0.7 * diagrams.MOST_ARCS
            return diagram
        growth = len(finer.heads) / len(diagram.heads)
        strategy.amount = max(amount * (2.0 if growth < 1.5 else 2.0 / growth), 1.0)
        self._neighbourhoods |= {unit: near for unit, near in chosen.items() if near}
        return finer

    def _faults(self, paths: list[tuple[Ints, float]]) -> tuple[_Cycles, dict[int, float]]:
        """The short cycles, each a unit and those through which it must be remembered.

        And per unit, the weight of the paths that a memory of it would rule out.
        """
        cycles, faults = defaultdict[tuple[int, ...], float](float), defaultdict[int, float](float)
        for nodes, weight in paths:
            units = self._units.of[nodes]
            earlier, later = np.triu(self._bars[nodes][:, units].T, 1).nonzero()
            firsts = np.flatnonzero(np.diff(earlier, prepend=NONE))
            listed = units.tolist()
            for begin, end in zip(earlier[firsts].tolist(), later[firsts].tolist(), strict=True):
                if end - begin <= self._longest + 1:
                    cycles[listed[begin], *sorted(listed[begin + 1 : end])] += weight
            is_missed = self._units.is_certain.copy()
            is_missed[units] = is_missed[self._units.of[self._task.facts["source"]]] = False
            for unit in {*units[earlier].tolist(), *is_missed.nonzero()[0].tolist()}:
                faults[unit] += weight
        return cycles, faults

    def _around(self, cycles: _Cycles, most: int) -> Neighbourhoods:
        chosen: dict[int, set[int]] = {}
        for unit, *between in sorted(cycles, key=lambda each: len(each) ** 2 / cycles[each])[:most]:
            if unit in chosen or len(chosen) < BITS:
                near = chosen.setdefault(unit, {unit, *self._neighbourhoods.get(unit, ())})
                near.update(between)
        return chosen

    @staticmethod
    def _worst(faults: dict[int, float], most: int) -> Neighbourhoods:
        return dict.fromkeys(sorted(faults, key=lambda unit: -faults[unit])[: min(most, BITS)])

    def _masks(self, chosen: Neighbourhoods) -> tuple[Records, int]:
        units, due = self._units, 0
        masks = np.zeros(len(units.of) + 1, _MASKS)
        masks["keeps"][-1], nodes = -1, masks[:-1]
        for place, (unit, near) in enumerate(chosen.items()):
            bit, keeps = 1 << place, np.full(len(units.starts), near is None)
            keeps[list(near or ())] = True
            nodes["sets"][units.of == unit] |= bit
            nodes["bars"][self._bars[:, unit]] |= bit
            nodes["keeps"][keeps[units.of]] |= bit
            if near is None and units.is_certain[unit]:
                nodes["needs"][self._tight.earlier[:, unit]] |= bit
                due |= bit
        return masks, due

    def _product(
        self, diagram: Diagram, prices: Prices, ceiling: float, chosen: Neighbourhoods
    ) -> Steps[Diagram | None]:
        """None if it grows too large."""
        masks, due = self._masks(chosen)
        states = min(16 * diagram.size + 1000, diagrams.MOST_STATES)
        arcs = min(16 * len(diagram.heads) + 1000, diagrams.MOST_ARCS)
        counts, copies = np.array([(0, 2, 0, 0, due)], _COUNTS), np.empty(states, _COPY)
        copies[:2] = [(0, 0.0, NONE, NONE), (due, np.inf, NONE, NONE)]
        first_copy = np.full(diagram.size, NONE, np.int32)
        first_copy[[0, -1]] = 0, 1
        product = _Product(counts[0], masks, copies, first_copy, np.zeros(diagram.size, np.int64))
        _find_what_matters(self._task, diagram, product)
        yield 2 * diagram.work
        finer = Diagram(*(np.empty(size, np.int32) for size in (states + 1, arcs, arcs)))
        while counts["old"][0] < diagram.size:
            steps = _multiply(
                self._task, diagram, prices.of_letters, prices.rest, ceiling, product, finer
            )
            if steps == NONE:
                return None
            yield _SECONDS_PER_STEP * steps
        states, arcs = int(counts["states"][0]), int(counts["arcs"][0])
        finer.starts[states] = arcs
        heads, numbers = finer.heads[:arcs], copies["number"][:states].copy()
        for first in range(0, arcs, _BURST):
            heads[first : first + _BURST] = numbers[heads[first : first + _BURST]]
        return Diagram(finer.starts[: states + 1], heads, finer.letters[:arcs])


@kernel
def _find_what_matters(task: Task, diagram: Diagram, product: _Product) -> None:
    for state in range(len(product.matters) - 2, -1, -1):
        bits = 0
        for arc in range(diagram.starts[state], diagram.starts[state + 1]):
            masks = product.masks[task.heads[diagram.letters[arc]]]
            bits |= masks.bars | (product.matters[diagram.heads[arc]] & masks.keeps)
        product.matters[state] = bits


@kernel
def _multiply(
    task: Task,
    diagram: Diagram,
    prices: Floats,
    rest: Floats,
    ceiling: float,
    product: _Product,
    finer: Diagram,
) -> int:
    """Give the copies of the next old states their arcs, whose heads are copies for now.

    Return the steps taken, or NONE if there is no room.
    """
    counts, steps = product.counts, 0
    while counts.old < len(product.matters) and steps < _BURST:
        begin, end = diagram.starts[counts.old], diagram.starts[counts.old + 1]
        at = product.first_copy[counts.old]
        while at != NONE:
            arcs = counts.arcs
            if end - begin > min(len(finer.heads) - arcs, len(product.copies) - counts.copies):
                return NONE
            copy = product.copies[at]
            copy.number, finer.starts[counts.states] = counts.states, arcs
            for arc in range(begin, end):
                head, letter = diagram.heads[arc], diagram.letters[arc]
                reach, masks = copy.reach + prices[letter], product.masks[task.heads[letter]]
                if reach + rest[head] > ceiling:
                    continue
                if copy.memory & masks.bars or masks.needs & ~copy.memory:
                    continue
                memory = copy.memory & masks.keeps | masks.sets
                if counts.due & ~memory & ~product.matters[head]:
                    continue
                memory &= product.matters[head] | counts.due
                target, looks = _copy_with(product, head, memory)
                product.copies[target].reach = min(product.copies[target].reach, reach)
                finer.heads[arcs], finer.letters[arcs] = target, letter
                arcs, steps = arcs + 1, steps + looks
            counts.states, counts.arcs = counts.states + 1, arcs
            at, steps = copy.next, steps + 1 + end - begin
        counts.old += 1
    return steps


@inlined
def _copy_with(product: _Product, state: int, memory: int) -> tuple[int, int]:
    """Found or made; and how many were looked at."""
    at, looks = product.first_copy[state], 0
    while at != NONE and product.copies[at].memory != memory:
        at, looks = product.copies[at].next, looks + 1
    if at == NONE:
        at = product.counts.copies
        copy = product.copies[at]
        copy.memory, copy.reach, copy.next = memory, np.inf, product.first_copy[state]
        product.first_copy[state], product.counts.copies = at, at + 1
    return at, looks
