"""One pass of forward dynamic programming over sets, keeping so many labels for each length.

It is a beam search, and a proof if no label was cut off.
"""

import math
from typing import NamedTuple

import numpy as np

from lexitour.lexi.labels.diagram import Diagram, find_completions
from lexitour.lexi.labels.extending import LABEL, PROGRESS, TOUR, Layer, Pass, extend, index
from lexitour.lexi.labels.multipliers import Prices
from lexitour.lexi.labels.task import BITS, Task
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Ints, Longs
from lexitour.model.shape import NONE

LAYER_BYTES = 220_000_000
"""For the labels of two lengths, and the copies made in choosing among them."""
MOST_ANCESTORS = 20_000_000
"""Labels of all lengths, of which eight bytes each are kept to trace the tours."""

_FIRST_ROOM = 256
_SECONDS_PER_STEP, _SECONDS_PER_LABEL, _SECONDS_PER_CALL = 4.5e-9, 4e-8, 2e-5


class Outcome(NamedTuple):
    tours: list[tuple[float, Ints]]  # the cheapest that were met, each as its cost and letters
    floor: float  # no tour by way of a label that was cut off costs less; infinite for none


def widest(task: Task) -> int:
    label = LABEL.itemsize + 8 * (task.needs.shape[1] + len(task.highs)) + 16
    return max(LAYER_BYTES // (4 * label), 1)


class Beam:
    def __init__(self, task: Task, diagram: Diagram, prices: Prices, cutoff: float) -> None:
        """Tours that cost more than the cutoff are of no interest."""
        self._task, self._diagram, self._prices = task, diagram, prices
        self._ceiling, self._lowest_cut = prices.ceiling(cutoff), math.inf
        self._ancestors: list[tuple[Ints, Ints]] = []  # per length, the parents and the letters
        least = np.empty((len(task.highs), diagram.size))
        for amounts, rest in zip(task.amounts.T, least, strict=True):
            find_completions(diagram, np.append(amounts, 0.0), rest, np.empty(0, np.int32))
        tours, progress = np.zeros(task.facts["plans"], TOUR), np.zeros(1, PROGRESS)
        tours["cost"], progress["cutoff"] = np.inf, cutoff
        visits = np.zeros(len(task.group_low), np.int64)
        self._pass = Pass(progress[0], prices.of_letters, prices.rest, least, visits, tours)

    def search(self, width: int, fan: int) -> Steps[Outcome]:
        """`fan`: the most letters that leave one place."""
        task, ancestors = self._task, MOST_ANCESTORS
        children, parents = self._layer(max(2 * width, _FIRST_ROOM) + fan + 1), self._source()
        yield self._diagram.work * len(task.highs)
        for legs in range(1, int(task.facts["most"]) + 1):
            share = max(ancestors // min(int(task.facts["most"]) + 1 - legs, 16), 1)
            parents = yield from self._next_layer(parents, children, legs, min(width, share))
            if not len(parents.labels):
                break
            self._ancestors.append(
                (parents.labels["parent"].copy(), parents.labels["letter"].copy())
            )
            ancestors -= len(parents.labels)
        tours = [tour for tour in self._pass.tours.tolist() if tour[0] < math.inf]
        floor = self._lowest_cut + self._prices.offset - self._prices.rounding
        return Outcome([(cost, self._traced(*end)) for cost, *end in tours], floor)

    def _layer(self, size: int) -> Layer:
        sets = np.empty((size, self._task.needs.shape[1]), np.int64)
        return Layer(np.empty(size, LABEL), sets, np.empty((size, len(self._task.highs))))

    def _source(self) -> Layer:
        task, layer = self._task, self._layer(1)
        source, labels = task.facts["source"], layer.labels
        labels[:], layer.sets[:], layer.totals[:] = 0, 0, 0
        word, bit = divmod(int(task.unit_of[source]), BITS)
        layer.sets[0, word] = 1 << bit
        labels["ready"] = task.facts["beginning"] + task.stays[source]
        labels["lacking"] = task.group_low.sum() - 1
        return layer

    def _next_layer(self, parents: Layer, children: Layer, legs: int, width: int) -> Steps[Layer]:
        task, progress, most = self._task, self._pass.progress, max(2 * width, _FIRST_ROOM)
        progress["legs"], progress["parent"], progress["children"] = legs, 0, 0
        progress["ceiling"] = self._ceiling
        room = min(max(3 * len(parents.labels), _FIRST_ROOM), most)
        while True:
            table = np.full(1 << room.bit_length(), NONE, np.int32)
            index(task, children, int(progress["children"]), table)
            progress["room"] = room
            while progress["parent"] < len(parents.labels) and progress["children"] < room:
                steps = extend(task, self._diagram, self._pass, parents, children, table)
                yield _SECONDS_PER_CALL + _SECONDS_PER_STEP * steps
            kept = self._best(children, width, len(parents.labels))
            best = children.select(kept)
            yield _SECONDS_PER_CALL + _SECONDS_PER_LABEL * int(progress["children"])
            if progress["parent"] == len(parents.labels):
                return best
            count = progress["children"] = len(kept)
            children.labels[:count], children.sets[:count] = best.labels, best.sets
            children.totals[:count] = best.totals
            room = min(max(room, 4 * count), most)

    def _best(self, children: Layer, width: int, parent_count: int) -> Longs:
        """The undominated children, or the most promising. None as poor as the rest is admitted."""
        progress = self._pass.progress
        estimates = children.labels["estimate"][: progress["children"]].copy()
        alive = np.flatnonzero(estimates < np.inf)
        if len(alive) > width:
            cut = float(np.partition(estimates, width)[width])
            self._lowest_cut = min(self._lowest_cut, cut)
            progress["ceiling"] = math.nextafter(cut, -math.inf)
            keeps = estimates < cut
            keeps[np.flatnonzero(estimates == cut)[: width - np.count_nonzero(keeps)]] = True
            alive = np.flatnonzero(keeps)
        if self._lowest_cut == math.inf or progress["parent"] < parent_count:
            return alive
        # As parents in about this order, they bring the next length's ceiling down soonest.
        estimates = estimates[alive] - estimates.min(initial=np.inf)
        ranks = estimates / max(float(estimates.max(initial=0)), 1e-300) * 255
        order: Longs = ranks.astype(np.uint8).argsort(kind="stable")
        return alive[order]

    def _traced(self, legs: int, label: int, letter: int) -> Ints:
        letters = [letter]
        for parents, last_letters in reversed(self._ancestors[: legs - 1]):
            letters.append(last_letters[label])
            label = parents[label]
        return np.array(letters[::-1], np.int32)
