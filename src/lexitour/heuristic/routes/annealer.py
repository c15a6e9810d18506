"""One plan under annealing, driven from Python a burst of work at a time."""

from typing import NamedTuple

import numpy as np

from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.heuristic.routes.annealing import SCHEDULE, anneal
from lexitour.heuristic.routes.data import OBJECTIVE, RESOURCES, TIE_BREAKER, RouteData
from lexitour.heuristic.routes.loading import construct, load, read_best, settle
from lexitour.heuristic.routes.plan import empty_plan
from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.shape import NONE

_TIE_WEIGHT = 1e-3
"""Of a typical amount of the tie-breaker, against one of the objective."""
NO_TABLE = np.zeros(0, np.int64)
TUNE = [0.5, 1.0, 0.3, 1.0, 0, 0, 0, 0]


class Style(NamedTuple):
    """The fields of `SCHEDULE` that say how to anneal."""

    steps: int
    hot: float
    cold: float
    margin: float
    least_fault_weight: float
    removed: int
    greedy: float


class Annealer:
    """It begins with no stops: call `load` or `construct` once."""

    def __init__(
        self, data: RouteData, random: np.random.Generator, style: Style, multipliers: Floats | None
    ) -> None:
        self._data, self._random = data, random
        self._plan = plan = empty_plan(data)
        self._state, self._schedule = plan.state, np.zeros(1, SCHEDULE)[0]
        for field, value in style._asdict().items():
            self._schedule[field] = value
        self._schedule["pace"] = min(max(100 / style.steps, 0.005), 0.1)
        self._schedule["tune"] = TUNE
        typical = data.quantities["typical"]
        plan.penalties["multiplier"] = typical[OBJECTIVE] / typical
        plan.penalties["multiplier"][TIE_BREAKER] *= _TIE_WEIGHT
        if multipliers is not None:
            plan.penalties["multiplier"][RESOURCES:] = multipliers
        plan.state["random"] = random.integers(2**63)
        plan.state["temperature"] = style.hot * typical[OBJECTIVE]

    @property
    def multipliers(self) -> Floats:
        """Of the resources."""
        return np.array(self._plan.penalties["multiplier"][RESOURCES:])

    @property
    def best(self) -> tuple[float, float]:
        """The value and the tie-breaker of the plan that `best_walk` gives; infinite for none."""
        return float(self._state["best_value"]), float(self._state["best_tie"])

    @property
    def is_done(self) -> bool:
        return bool(self._schedule["done"] >= self._schedule["steps"])

    def best_walk(self) -> tuple[Ints, Ints]:
        nodes, ways = np.empty((2, len(self._data.places)), np.int32)
        count = read_best(self._data, self._plan, nodes, ways)
        return nodes[:count], ways[:count]

    def load(self, nodes: Ints, ways: Ints) -> int:
        """Begin with a walk. Returns the work done."""
        stops = nodes.astype(np.int32)
        stops[nodes == self._data.flags["depot"]] = self._data.depots
        load(self._data, self._plan, stops, ways.astype(np.int32))
        settle(self._data, self._plan, False)
        return self._take_work()

    def construct(self, forced: int) -> Steps[None]:
        """Begin with the nodes inserted in random order, the first `forced` even at a loss."""
        data, flags = self._data, self._data.flags
        order = self._random.permutation(data.members)
        ends = [flags[end] for end in ("first", "last") if flags[end] != NONE]
        stops = np.array([*data.depots, *ends] or order[:1], np.int32)
        load(data, self._plan, stops, np.full_like(stops, -3))
        done = 0
        while done < len(order):
            done = construct(data, self._plan, order, done, forced, BURST)
            yield self._take_work()
        settle(data, self._plan, True)
        yield self._take_work()

    def advance(self) -> int:
        """Returns the work done."""
        anneal(self._data, self._plan, self._schedule, NO_TABLE, BURST)
        return self._take_work()

    def advance_to_new_plan(self, trial: tuple[float, float], seen: Longs) -> tuple[bool, int]:
        """Whether `best_walk` is now a plan that beats `trial` and was not seen, and the work."""
        self._schedule["trial_value"], self._schedule["trial_tie"] = trial
        return anneal(self._data, self._plan, self._schedule, seen, BURST), self._take_work()

    def _take_work(self) -> int:
        work, self._state["work"] = int(self._state["work"]), 0
        return work + CALL
