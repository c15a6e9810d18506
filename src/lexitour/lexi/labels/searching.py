"""Ever wider passes of the labels, taking turns with an ever tighter completion bound."""

import math

import numpy as np

from lexitour.core.network import Network
from lexitour.core.run import TOLERANCE, Run
from lexitour.lexi.labels.beam import Beam, widest
from lexitour.lexi.labels.diagram import Diagram, reduced
from lexitour.lexi.labels.expansion import first_diagram
from lexitour.lexi.labels.legs import Legs, legs_of, undominated
from lexitour.lexi.labels.multipliers import Multipliers
from lexitour.lexi.labels.refinement import Refiner
from lexitour.lexi.labels.task import Task, task_of
from lexitour.lexi.labels.tightening import (
    EPSILON,
    Tightened,
    hours_of,
    stated_order,
    tightened,
    units_of,
)
from lexitour.lexi.labels.work import Steps

FIRST_WIDTH = 30
_WIDENING = 3
_FIRST_ROUNDS, _ROUNDS = 50, 60
_SECONDS_PER_LETTER = 3e-7  # to set up
_DENSE_ORDER = 0.25  # of all pairs
_DEAREST = 1e100  # sums of such costs and their multipliers are far from overflowing


class LabelSearch:
    """A search on one thread that its caller advances a slice at a time."""

    def __init__(self, network: Network, run: Run, *, proves: bool = True) -> None:
        """Unless it `proves`, it keeps its bounds to itself."""
        self.work = 0.0
        self.work_at_last_gain = 0.0
        self.bound = -math.inf  # on the plans that the run has not kept
        self.has_ended = False
        self.is_dense = True  # a timetable, or much of the order is settled; until known, it may be
        self._network, self._run, self._proves = network, run, proves
        self._width, self._label_work, self._diagram_work = FIRST_WIDTH, 0.0, 0.0
        self._last_pass = 0.0
        self._steps = self._search()

    @property
    def is_complete(self) -> bool:
        """Whether no plan is left to find."""
        return self.bound == math.inf or self.bound > self._run.cutoff

    def advance(self, until: float) -> None:
        """Go on until the work comes to this, the search ends or the run stops."""
        while self.work < until and not self.has_ended and not self._run.should_stop():
            work = None if self.is_complete else next(self._steps, None)
            if work is None:
                self.close()
            else:
                self.work += work

    def close(self) -> None:
        """End it, and free its memory."""
        self._steps.close()
        self.has_ended = True

    def _search(self) -> Steps[None]:
        legs = legs_of(self._network)
        yield _SECONDS_PER_LETTER * len(legs.costs)
        if self._run.seconds_left < 4 * _SECONDS_PER_LETTER * len(legs.costs):
            return  # the steps of setting up are long, and would only overrun the limit
        legs = undominated(self._network, legs, self._run.best)
        yield _SECONDS_PER_LETTER * len(legs.costs)
        numbers = (legs.costs, legs.amounts, legs.durations)
        if all(np.abs(part).max(initial=0) < _DEAREST for part in numbers):
            while (yield from self._search_within(legs, self._longest())):
                pass

    def _longest(self) -> float:
        """The most time that a tour worth keeping takes."""
        shape = self._network.shape
        budget = shape.limits.get("time", math.inf)
        return min(budget, self._run.cutoff) if shape.has_waits(shape.objective) else budget

    def _search_within(self, legs: Legs, longest: float) -> Steps[bool]:
        """Among the tours that take no longer. True: start again, for a shorter one is known."""
        network, run, clock = self._network, self._run, self._network.shape.clock
        hours, units = hours_of(network, legs, longest), units_of(network, stated_order(network))
        tight = _by_place((yield from tightened(network, legs, hours, units)))
        is_timetable = bool((tight.legs.departs < np.inf).any())
        self.is_dense = is_timetable or (tight.earlier | tight.later).mean() >= _DENSE_ORDER
        task = task_of(network, tight, hours, units, run.best)
        yield _SECONDS_PER_LETTER * len(legs.costs)
        diagram = yield from first_diagram(task, tight, units, clock is None or clock.whole)
        if diagram is None:
            return False
        multipliers = Multipliers(task, units, tight.legs.tails)
        refiner, rounds = Refiner(task, tight, units), _FIRST_ROUNDS
        while True:
            began = self.work
            if rounds:
                yield from multipliers.tune(diagram, run, rounds)
                diagram = yield from self._pruned(task, diagram, multipliers)
            self._diagram_work += self.work - began
            while self._is_due() or refiner.is_spent:
                began, trial_value = self.work, run.trial_value
                is_sound = yield from self._sweep(task, tight.legs, diagram, multipliers)
                self._last_pass = self.work - began
                self._label_work += self._last_pass
                if self._longest() < longest and is_sound:
                    return True
                if run.trial_value < trial_value:
                    diagram = yield from self._pruned(task, diagram, multipliers)
                    refiner.renew()
                if not is_sound or (refiner.is_spent and self._width >= widest(task)):
                    return False
                self._width = min(_WIDENING * self._width, widest(task))
            began, prices = self.work, multipliers.prices(diagram)
            ceiling = prices.ceiling(run.cutoff + self._rounding(task))
            finer = yield from refiner.refined(diagram, prices, ceiling, multipliers.mix)
            rounds = 0 if finer is diagram else _ROUNDS
            diagram = yield from self._pruned(task, finer, multipliers)
            del finer
            self._diagram_work += self.work - began

    def _is_due(self) -> bool:
        """The labels get about as much work as the diagram, the next pass included."""
        return self._label_work + _WIDENING / 2 * self._last_pass <= self._diagram_work

    def _pruned(self, task: Task, diagram: Diagram, multipliers: Multipliers) -> Steps[Diagram]:
        prices = multipliers.prices(diagram)
        self._raise_bound(prices.bound - self._rounding(task))
        yield diagram.work
        ceiling = prices.ceiling(self._run.cutoff + self._rounding(task))
        return (yield from reduced(diagram, prices.of_letters, prices.rest, ceiling))

    def _sweep(
        self, task: Task, legs: Legs, diagram: Diagram, multipliers: Multipliers
    ) -> Steps[bool]:
        """One pass of the labels. False if a further one could show no more."""
        network, run = self._network, self._run
        cutoff = run.cutoff + self._rounding(task)
        beam = Beam(task, diagram, multipliers.prices(diagram), cutoff)
        fan = int(np.bincount(legs.origins, minlength=1).max())
        tours, floor = yield from beam.search(min(self._width, widest(task)), fan)
        is_complete = floor == math.inf
        for cost, letters in tours:
            nodes, ways = legs.tails[letters], legs.ways[letters]
            if run.offer(network, nodes, ways):
                self.work_at_last_gain = self.work
            # The labels allow all the slack that the rules may allow, and so at times too much.
            elif cost <= run.cutoff and network.breaks(network.side_rules, nodes, ways):
                floor = min(floor, cost)
            if task.facts["counts_waits"] and network.cost_of(nodes, ways) > cost + self._rounding(
                task
            ):
                floor = min(floor, cost)
        rounding = self._rounding(task)
        self._raise_bound(floor - rounding, rounding)
        yield 0.0
        return not is_complete

    def _rounding(self, task: Task) -> float:
        """The most by which a label's cost may be off, for a tour near the trial value."""
        run, terms = self._run, int(task.facts["most"]) + 4
        if run.whole:
            return 0.0
        if run.trial_value == math.inf:
            size = terms * float(np.abs(task.costs).max(initial=0))
        elif task.costs.min(initial=0) < 0 < task.costs.max(initial=0):
            size = terms * float(np.abs(task.costs).max())
        else:
            size = abs(run.trial_value)
        if task.facts["counts_waits"]:
            size += abs(float(task.facts["beginning"]))
        return terms * EPSILON * size

    def _raise_bound(self, bound: float, rounding: float = 0.0) -> None:
        """It holds for the tours within the cutoff, but for the `rounding` of dominance."""
        run = self._run
        if rounding > TOLERANCE * abs(run.trial_value):
            bound = min(bound, run.cutoff - rounding)
        if run.whole and math.isfinite(bound):
            bound = math.ceil(bound)
        self.bound = max(self.bound, math.inf if bound > run.cutoff else bound)
        if self._proves:
            run.raise_bound(self.bound)


def _by_place(tight: Tightened) -> Tightened:
    """With the places numbered from 0, and each one's legs together, by departure."""
    order = np.lexsort((tight.legs.departs, tight.legs.origins))
    legs = tight.legs.select(order)
    numbers = (
        np.bincount(np.concatenate((legs.origins, legs.targets))).astype(np.bool_).cumsum() - 1
    )
    legs = legs._replace(origins=numbers[legs.origins], targets=numbers[legs.targets])
    return tight._replace(legs=legs, latest=tight.latest[order])
