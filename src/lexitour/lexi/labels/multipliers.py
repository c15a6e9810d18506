"""Lagrange multipliers on what a diagram's paths ignore: units, groups, the count and resources.

The volume algorithm tunes them (Barahona and Anbil 2000). The bound holds for any.
"""

import math
import sys
from collections import deque
from typing import NamedTuple

import numpy as np

from lexitour.core.run import Run
from lexitour.lexi.labels.diagram import Diagram, find_completions
from lexitour.lexi.labels.task import EPSILON, Task
from lexitour.lexi.labels.tightening import Units
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Floats, Ints

_RECENT_PATHS = 40
_SECONDS_PER_ROUND, _SECONDS_PER_LETTER = 6e-5, 2e-9
_PATIENCE = 6  # rounds without a gain before the step shrinks


class Prices(NamedTuple):
    """No lawful tour costs less than `offset` plus its letters' prices, but for `rounding`."""

    of_letters: Floats  # and 0 for a wait
    offset: float
    rounding: float
    rest: Floats  # per state of the diagram, the cheapest way to its end

    @property
    def bound(self) -> float:
        return float(self.rest[0]) + self.offset - self.rounding

    def ceiling(self, cutoff: float) -> float:
        """For the prices of a tour that costs at most the cutoff. Finite."""
        return min(cutoff - self.offset + self.rounding, sys.float_info.max)


class Multipliers:
    """One per row. The rows are the units, the groups of several, the legs, and the resources."""

    def __init__(self, task: Task, units: Units, tails: Ints) -> None:
        self._task, count = task, len(units.starts)
        self.paths: deque[Ints] = deque(maxlen=_RECENT_PATHS)  # the cheapest, of recent rounds
        is_shared = np.bincount(task.unit_groups, minlength=len(task.group_low)) > 1
        is_entered = np.arange(count) != task.unit_of[task.facts["source"]]
        sizes = np.abs(task.amounts).mean(axis=0) if len(tails) else np.ones(len(task.lows))
        self._scales = 2.0 ** -np.frexp(sizes)[1].astype(np.float64)
        lows = (units.is_certain & is_entered, task.group_low * is_shared, [task.facts["fewest"]])
        highs = (is_entered, task.group_high * is_shared, [task.facts["most"]])
        self._low = np.concatenate((*lows, task.lows * self._scales))
        self._high = np.concatenate((*highs, task.highs * self._scales))
        self._is_shared, self._group_rows = is_shared, count + task.group_of
        self._count_row = count + len(task.group_low)
        self._path = np.empty(8 * len(task.stays), np.int32)
        self._values = np.zeros(len(self._low))
        self._step = 0.2
        self._usual_cost = self._reduce_costs(units, tails)

    def _reduce_costs(self, units: Units, tails: Ints) -> float:
        """Start as an assignment's duals do. Give the size of a usual letter's reduced cost."""
        task, (out, into) = self._task, np.full((2, len(units.starts)), np.inf)
        left, entered = task.unit_of[tails], task.unit_of[task.heads[:-1]]
        np.minimum.at(out, left, task.costs)
        np.minimum.at(into, entered, task.costs - out[left])
        extra = task.costs - out[left] - into[entered]
        shares = np.where(out < np.inf, out, 0.0) + np.where(into < np.inf, into, 0.0)
        usual = 0.0 if units.is_certain.all() else float(np.median(shares))
        self._values[self._count_row] = -usual
        self._values[: len(shares)] = (usual - shares) * (self._low[: len(shares)] > 0)
        sizes = np.abs(np.concatenate((extra, shares - usual)))
        return float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    def prices(self, diagram: Diagram) -> Prices:
        """At the best multipliers so far."""
        rest = np.empty(diagram.size)
        of_letters, offset, _ = self._solve(diagram, self._values, rest)
        task, values = self._task, np.abs(self._values)
        on_resources = values[self._count_row + 1 :] * self._scales
        dearest = np.abs(task.costs).max(initial=0.0) + 3 * values[: self._count_row + 1].max()
        dearest += np.abs(task.amounts).max(axis=0, initial=0.0) @ on_resources
        terms = task.facts["most"] + len(on_resources) + 8
        size = terms * dearest + values @ np.abs(self._limits(self._values))
        return Prices(of_letters, offset, float(4 * terms * EPSILON * size), rest)

    def tune(self, diagram: Diagram, run: Run, rounds: int) -> Steps[None]:
        rest = np.empty(diagram.size)
        work = _SECONDS_PER_ROUND + diagram.work + _SECONDS_PER_LETTER * len(self._task.costs)
        best, average = self._evaluate(diagram, self._values, rest)
        step, failures = max(4 * self._step, 0.05), 0
        widest = 0.2 * self._usual_cost * float(self._task.facts["most"])
        for _ in range(rounds):
            yield work
            direction = self._excess(average)
            length = float(direction @ direction)
            if length < 1e-9 or best > run.cutoff or best == math.inf:
                break
            gap = min(run.trial_value - best, widest)
            trial = self._projected(self._values + step * gap / length * direction)
            bound, totals = self._evaluate(diagram, trial, rest)
            change = self._excess(totals) - direction
            shortest = -float(direction @ change) / max(float(change @ change), 1e-9)
            average += min(max(shortest, 0.03), 0.15) * (totals - average)
            if bound > best:
                best, self._values, failures = bound, trial, 0
                step = min(step * (1.3 if direction @ change > -length else 1.05), 2.0)
            elif (failures := failures + 1) % _PATIENCE == 0:
                step *= 0.66
        self._step = min(step, 0.25)

    def _evaluate(self, diagram: Diagram, values: Floats, rest: Floats) -> tuple[float, Floats]:
        """The bound, and the cheapest path's total in each row."""
        task, (_, offset, path) = self._task, self._solve(diagram, values, rest)
        self.paths.append(path)
        nodes, size = task.heads[path], len(values)
        rows = (task.unit_of[nodes], self._group_rows[nodes[self._is_shared[task.group_of[nodes]]]])
        totals = np.bincount(np.concatenate(rows), minlength=size).astype(np.float64)
        totals[self._count_row] = len(path)
        if len(self._scales):
            totals[self._count_row + 1 :] = task.amounts[path].sum(axis=0) * self._scales
        return float(rest[0]) + offset, totals

    def _solve(self, diagram: Diagram, values: Floats, rest: Floats) -> tuple[Floats, float, Ints]:
        task, prices = self._task, np.zeros(len(self._task.heads))
        on_nodes = values[task.unit_of] + values[self._group_rows] + values[self._count_row]
        np.add(task.costs, on_nodes.take(task.heads[:-1]), out=prices[:-1])
        if len(self._scales):
            prices[:-1] += task.amounts @ (values[self._count_row + 1 :] * self._scales)
        length = find_completions(diagram, prices, rest, self._path)
        offset = -math.fsum((values * self._limits(values)).tolist())
        return prices, offset, self._path[:length].copy()

    def _limits(self, values: Floats) -> Floats:
        return np.where(values > 0, self._high, np.where(values < 0, self._low, 0.0))

    def _excess(self, totals: Floats) -> Floats:
        """A subgradient: over the limit that each multiplier holds its row to."""
        nearest = np.minimum(np.maximum(totals, self._low), self._high)
        return totals - np.where(self._values == 0, nearest, self._limits(self._values))

    def _projected(self, trial: Floats) -> Floats:
        """The multiplier of a range stops at 0 on its way from one limit to the other."""
        return np.where((trial * self._values < 0) & (self._low < self._high), 0.0, trial)
