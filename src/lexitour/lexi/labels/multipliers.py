"""Lagrange multipliers on what a diagram's paths ignore: units, groups, the count and resources.

A bundle method tunes them. The bound holds for any.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from lexitour.core.run import Run
from lexitour.lexi.labels.bundle import Bundle
from lexitour.lexi.labels.diagram import Diagram, find_completions
from lexitour.lexi.labels.task import Task
from lexitour.lexi.labels.tightening import EPSILON, Units
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Floats, Ints

_SECONDS_PER_ROUND, _SECONDS_PER_LETTER = 1e-4, 2e-9
_PATIENCE = 3  # rounds without a gain before the step shrinks
_FEWEST_ROUNDS = 20
_LEAST_PROMISE = 0.01  # of the gap, for a further round
_LARGEST = 1e120  # where there is no tour, the multipliers grow without end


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
        self.mix: list[tuple[Ints, float]] = []  # of cheapest paths, that nearly keeps the rows
        is_shared = np.bincount(task.unit_groups, minlength=len(task.group_low)) > 1
        is_entered = np.arange(count) != task.unit_of[task.facts["source"]]
        sizes = np.abs(task.amounts).mean(axis=0) if len(tails) else np.ones(len(task.lows))
        self._scales = 2.0 ** -np.frexp(sizes)[1].astype(np.float64)
        lows = (units.is_certain & is_entered, task.group_low * is_shared, [task.facts["fewest"]])
        highs = (is_entered, task.group_high * is_shared, [task.facts["most"]])
        self._low: Floats = np.concatenate((*lows, task.lows * self._scales), dtype=np.float64)
        self._high: Floats = np.concatenate((*highs, task.highs * self._scales), dtype=np.float64)
        self._is_shared, self._group_rows = is_shared, count + task.group_of
        self._count_row = count + len(task.group_low)
        self._path = np.empty(8 * len(task.stays), np.int32)
        self._values = np.zeros(len(self._low))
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
        rest, bundle = np.empty(diagram.size), Bundle(self._low, self._high)
        work = _SECONDS_PER_ROUND + diagram.work + _SECONDS_PER_LETTER * len(self._task.costs)
        best, totals = self._evaluate(diagram, self._values, rest, bundle)
        widest, failures = 0.5 * self._usual_cost * float(self._task.facts["most"]), 0
        excess = totals - np.clip(totals, self._low, self._high)
        length = min(run.trial_value - best, widest) / max(float(excess @ excess), 4.0)
        for done in range(rounds):
            yield work
            if best > run.cutoff or best == math.inf or not 0 < length < _LARGEST:
                break
            trial, price = bundle.step(self._values, length)
            promise = price + self._offset(trial) - best
            gap = min(run.trial_value - best, widest)
            if done >= _FEWEST_ROUNDS and promise < _LEAST_PROMISE * gap:
                break
            bound, totals = self._evaluate(diagram, trial, rest, bundle)
            if (gain := bound - best) > 0:
                length *= 2.0 if gain > 0.5 * promise else 1.25 if gain > 0.1 * promise else 1.0
                best, self._values, failures = bound, trial, 0
            elif (failures := failures + 1) % _PATIENCE == 0:
                length *= 0.75
        self.mix = bundle.mix()

    def _evaluate(
        self, diagram: Diagram, values: Floats, rest: Floats, bundle: Bundle
    ) -> tuple[float, Floats]:
        """The bound, and the cheapest path's total in each row. The bundle gets that path."""
        task, (_, offset, path) = self._task, self._solve(diagram, values, rest)
        nodes, size = task.heads[path], len(values)
        rows = (task.unit_of[nodes], self._group_rows[nodes[self._is_shared[task.group_of[nodes]]]])
        totals = np.bincount(np.concatenate(rows), minlength=size).astype(np.float64)
        totals[self._count_row] = len(path)
        if len(self._scales):
            totals[self._count_row + 1 :] = task.amounts[path].sum(axis=0) * self._scales
        bundle.add(path, float(task.costs[path].sum()), totals)
        return float(rest[0]) + offset, totals

    def _solve(self, diagram: Diagram, values: Floats, rest: Floats) -> tuple[Floats, float, Ints]:
        task, prices = self._task, np.zeros(len(self._task.heads))
        on_nodes = values[task.unit_of] + values[self._group_rows] + values[self._count_row]
        np.add(task.costs, on_nodes.take(task.heads[:-1]), out=prices[:-1])
        if len(self._scales):
            prices[:-1] += task.amounts @ (values[self._count_row + 1 :] * self._scales)
        length = find_completions(diagram, prices, rest, self._path)
        return prices, self._offset(values), self._path[:length].copy()

    def _offset(self, values: Floats) -> float:
        return -math.fsum((values * self._limits(values)).tolist())

    def _limits(self, values: Floats) -> Floats:
        return np.where(values > 0, self._high, np.where(values < 0, self._low, 0.0))
