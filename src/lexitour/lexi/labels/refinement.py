"""What a tighter diagram should remember of its paths.

This is successive sublimation (Ibaraki and Nakamura 1994). A unit is remembered either within a
neighbourhood that grows with the cycles that are met (Baldacci, Mingozzi and Roberti 2012; Tilk and
Irnich 2017), or everywhere, which also enforces its visit and its order. So is a visit to a group,
and the number of legs.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lexitour.lexi.labels import diagram as diagrams
from lexitour.lexi.labels.diagram import Diagram
from lexitour.lexi.labels.multipliers import Prices
from lexitour.lexi.labels.product import MASKS, multiplied
from lexitour.lexi.labels.task import BITS, Task
from lexitour.lexi.labels.tightening import Tightened, Units
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Flags2D, Ints, Records
from lexitour.model.shape import NONE

_LONGEST_WITH_CLOCK, _LONGEST = 10, 4  # of a short cycle, in units between its two ends
_SHARE_OF_CYCLES = 0.3  # in all faults, for a round to be theirs
_LEAST_WEIGHT = 0.002  # of a path that is no part of the mix, but once was the cheapest
_SECONDS_PER_VISIT = 1e-6

_Cycles = dict[tuple[int, ...], float]
"""The weight of each: a unit, and those through which it must be remembered."""
_Memories = Mapping[int, set[int] | None]
"""Per unit, the units through which its memory lasts; None for all. Groups follow the units."""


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
        self._may_count = not units.is_certain.all()  # else the units' rows imply the count
        is_shared = np.bincount(task.unit_groups, minlength=len(task.group_low)) > 1
        self._is_due = np.append(units.is_certain, is_shared & (task.group_low > 0))
        self._is_due[units.of[task.facts["source"]]] = False

    @property
    def is_spent(self) -> bool:
        """Whether nothing is left to remember, or nothing more fits."""
        return not (self._nearby.fits or self._everywhere.fits)

    def renew(self) -> None:
        """The diagram has been pruned, so there may be room again."""
        self._nearby.fits = self._everywhere.fits = True

    def refined(
        self, diagram: Diagram, prices: Prices, ceiling: float, mix: Sequence[tuple[Ints, float]]
    ) -> Steps[Diagram]:
        """The same diagram, if the round comes to nothing."""
        task = self._task
        cycles, faults = self._faults(mix)
        yield _SECONDS_PER_VISIT * sum(len(path) for path, _ in mix)
        are_many = sum(cycles.values()) >= _SHARE_OF_CYCLES * sum(faults.values()) > 0
        if self._may_count and not are_many and self._is_miscounted(mix):
            self._may_count = False
            return (yield from multiplied(task, diagram, prices, ceiling, None, 0)) or diagram
        self._everywhere.fits &= bool(faults)
        self._nearby.fits &= bool(cycles) or self._everywhere.fits
        if self.is_spent:
            return diagram
        is_nearby = self._nearby.fits and (are_many or not self._everywhere.fits)
        strategy = self._nearby if is_nearby else self._everywhere
        amount = min(int(strategy.amount), len(cycles) if is_nearby else len(faults))
        chosen = self._around(cycles, amount) if is_nearby else _worst(faults, amount)
        finer = yield from multiplied(task, diagram, prices, ceiling, *self._masks(chosen))
        if finer is None:
            strategy.amount = max(amount / 4, 1.0)
            strategy.fits = amount > 1 and len(diagram.heads) < 0.7 * diagrams.MOST_ARCS
            return diagram
        growth = max(len(finer.heads) / (len(diagram.heads) + 1), 0.6 * finer.size / diagram.size)
        strategy.amount = max(amount * min(1.7, 1.9 / growth) + (growth < 1.4), 1.0)
        self._neighbourhoods |= {unit: near for unit, near in chosen.items() if near}
        return finer

    def _is_miscounted(self, mix: Sequence[tuple[Ints, float]]) -> bool:
        fewest, most = self._task.facts["fewest"], self._task.facts["most"]
        return sum(weight for path, weight in mix if not fewest <= len(path) <= most) > 0.2

    def _faults(self, mix: Sequence[tuple[Ints, float]]) -> tuple[_Cycles, dict[int, float]]:
        """The short cycles; and per unit or group, the paths that its memory would rule out."""
        cycles: _Cycles = defaultdict(float)
        faults: dict[int, float] = defaultdict(float)
        for path, weight in mix:
            nodes = self._task.heads[path]
            units = self._units.of[nodes]
            earlier, later = np.triu(self._bars[nodes][:, units].T, 1).nonzero()
            firsts, listed = np.flatnonzero(np.diff(earlier, prepend=NONE)), units.tolist()
            for begin, end in zip(earlier[firsts].tolist(), later[firsts].tolist(), strict=True):
                if end - begin <= self._longest + 1:
                    cycle = listed[begin], *sorted(listed[begin + 1 : end])
                    cycles[cycle] += weight + _LEAST_WEIGHT
            is_missed = self._is_due.copy()
            is_missed[units] = False
            is_missed[len(self._units.starts) + self._task.group_of[nodes]] = False
            for unit in {*units[earlier].tolist(), *is_missed.nonzero()[0].tolist()}:
                faults[unit] += weight + _LEAST_WEIGHT
        return cycles, faults

    def _around(self, cycles: _Cycles, most: int) -> _Memories:
        chosen: dict[int, set[int]] = {}
        for unit, *between in sorted(cycles, key=lambda each: len(each) ** 2 / cycles[each])[:most]:
            if unit in chosen or len(chosen) < BITS:
                near = chosen.setdefault(unit, {unit, *self._neighbourhoods.get(unit, ())})
                near.update(between)
        return chosen

    def _masks(self, chosen: _Memories) -> tuple[Records, int]:
        """And the bits that every tour ends with."""
        units, count, due = self._units, len(self._units.starts), 0
        masks = np.zeros(len(units.of) + 1, MASKS)
        masks["keeps"][-1], nodes = -1, masks[:-1]
        for place, (unit, near) in enumerate(chosen.items()):
            bit, keeps = 1 << place, np.full(count, near is None)
            keeps[list(near or ())] = True
            nodes["keeps"][keeps[units.of]] |= bit
            due |= bit if near is None and self._is_due[unit] else 0
            if unit >= count:
                nodes["sets"][self._task.group_of == unit - count] |= bit
                continue
            nodes["sets"][units.of == unit] |= bit
            nodes["bars"][self._bars[:, unit]] |= bit
            nodes["needs"][self._tight.earlier[:, unit]] |= bit & due
        return masks, due


def _worst(faults: dict[int, float], most: int) -> _Memories:
    return dict.fromkeys(sorted(faults, key=lambda unit: -faults[unit])[: min(most, BITS)])
