"""One plan under annealing, driven from Python a burst of work at a time."""

import numpy as np

from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.heuristic.routes.annealing import SCHEDULE, anneal
from lexitour.heuristic.routes.crossover import Child
from lexitour.heuristic.routes.data import OBJECTIVE, RESOURCES, TIE_BREAKER, RouteData
from lexitour.heuristic.routes.loading import construct, load, read_best, settle
from lexitour.heuristic.routes.plan import empty_plan
from lexitour.heuristic.routes.population import Warmth
from lexitour.heuristic.routes.styles import Style
from lexitour.model.arrays import Flags, Ints, Longs
from lexitour.model.shape import NONE

_TIE_WEIGHT = 1e-3
"""Of a typical amount of the tie-breaker, against one of the objective."""
_SUM_WEIGHT = 0.02
"""Under balance: of all tours' values, against the largest."""
_NO_TABLE = np.zeros(0, np.int64)


def _tours_from(bases: Ints, homes: Ints) -> Longs:
    """For each tour from these bases, the first free place of its base in `homes`."""
    by_base, by_home = np.argsort(bases, kind="stable"), np.argsort(homes, kind="stable")
    ranks = np.arange(len(bases)) - np.searchsorted(bases[by_base], bases[by_base])
    tours = np.empty(len(bases), np.int64)
    tours[by_base] = by_home[np.searchsorted(homes[by_home], bases[by_base]) + ranks]
    return tours


def _in_open_team(
    data: RouteData, nodes: Ints, ways: Ints, order: Longs
) -> tuple[Ints, Ints, Longs, Longs]:
    """A walk as `load` takes it: with the idle depots too, and all depots entered last to first."""
    is_depot = data.places["is_depot"][nodes]
    taken = _tours_from(nodes[is_depot], data.places["node"][data.depots])
    idle = np.setdiff1d(np.arange(len(data.depots)), taken)
    tours = np.append(taken[np.cumsum(is_depot) - 1], idle)
    is_depot = np.append(is_depot, np.ones(len(idle), np.bool_))
    stops, ways = (np.append(part, np.zeros(len(idle), np.int32)) for part in (nodes, ways))
    stops[is_depot] = data.depots[tours[is_depot]]
    depots = np.flatnonzero(is_depot)[np.argsort(-tours[is_depot])]
    return stops, ways, tours, np.append(depots, order[~is_depot[order]])


class Annealer:
    """It begins with no stops: call `load`, `complete` or `construct`, once."""

    def __init__(
        self, data: RouteData, random: np.random.Generator, style: Style, warmth: Warmth | None
    ) -> None:
        self._data, self._random = data, random
        self._plan = plan = empty_plan(data)
        self._state, self._schedule = plan.state, np.zeros(1, SCHEDULE)[0]
        for field, value in style._asdict().items():
            self._schedule[field] = value
        self._schedule["pace"] = min(max(100 / style.steps, 0.005), 0.05)
        if warmth is None:
            typical = data.quantities["typical"]
            warmth = Warmth(typical[OBJECTIVE] / typical, typical[OBJECTIVE] / 100)
            warmth.multipliers[TIE_BREAKER] *= _TIE_WEIGHT
            warmth.multipliers[OBJECTIVE] *= 1 if data.flags["balance"] == NONE else _SUM_WEIGHT
        plan.penalties["multiplier"] = warmth.multipliers
        plan.penalties["limit"] = data.quantities["limit"]
        if data.flags["balance"] != NONE:  # until there is a largest tour, all should be small
            balance = plan.penalties[data.flags["balance"]]
            balance["limit"] = balance["margin"] = (
                data.quantities["largest"][OBJECTIVE] * data.flags["most"]
            )
        plan.state["random"] = random.integers(2**63)
        plan.state["temperature"] = min(warmth.temperature * style.hot / style.cold, 1e100)

    @property
    def warmth(self) -> Warmth:
        return Warmth(self._plan.penalties["multiplier"].copy(), float(self._state["temperature"]))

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
        """Begin with a walk that meets the counts of visits. Returns the work done."""
        self._load(nodes, ways, np.arange(len(nodes)))
        settle(self._data, self._plan, False)
        return self._take_work()

    def complete(self, child: Child) -> Steps[None]:
        """Begin with a child, made to meet the counts of visits."""
        self._load(child.nodes, child.ways, child.order)
        self._plan.focus[: len(child.seams)] = child.seams
        self._state["focus"] = len(child.seams)
        flags = self._data.flags
        is_short = self._state["shortage"] or self._state["visits"] < flags["fewest"]
        others = self._random.permutation(self._data.members) if is_short else child.lost[:0]
        yield from self._insert(np.concatenate((child.lost, others)), 0)

    def construct(self, order: Ints, forced: int, scale: float) -> Steps[None]:
        """Begin with the nodes inserted in this order, the first `forced` even at a loss.

        Where visits are optional, the budgets are at first `scale` times their size.
        """
        data = self._data
        ends = [data.flags[end] for end in ("first", "last") if data.flags[end] != NONE]
        nodes = np.array([*data.places["node"][data.depots], *ends] or order[:1], np.int32)
        self._plan.penalties["limit"][self._stretchable()] *= scale
        self._load(nodes, np.full_like(nodes, NONE), np.arange(len(nodes)))
        yield from self._insert(order, forced)

    def _load(self, nodes: Ints, ways: Ints, order: Longs) -> None:
        data = self._data
        if data.flags["bases"] > 1 or data.places["may_idle"][data.depots].any():
            stops, ways, tours, order = _in_open_team(data, nodes, ways, order)
        else:
            stops, is_depot = nodes.astype(np.int32), nodes == data.flags["depot"]
            stops[is_depot] = data.depots
            tours = np.maximum(np.cumsum(is_depot) - 1, 0)
        load(data, self._plan, *(part.astype(np.int32) for part in (stops, ways, tours, order)))

    def _insert(self, order: Ints, forced: int) -> Steps[None]:
        """The limits then begin at the plan's totals, so that it is not torn up to meet them."""
        data, plan, done = self._data, self._plan, 0
        while done < len(order):
            done = construct(data, plan, order, done, forced, BURST)
            yield self._take_work()
        settle(data, plan, True)
        excess = plan.totals[-1] - data.quantities["limit"]
        plan.penalties["stretch"] = np.where(self._stretchable(), excess, 0.0)
        yield self._take_work()

    def _stretchable(self) -> Flags:
        flags, quantities = self._data.flags, self._data.quantities
        is_open = flags["fewest"] < flags["most"] and flags["salesmen"] == 1
        which: Flags = (np.arange(len(quantities)) >= RESOURCES) & (quantities["limit"] > 0)
        return which & bool(is_open)

    def advance(self) -> int:
        """Returns the work done."""
        anneal(self._data, self._plan, self._schedule, _NO_TABLE, BURST)
        return self._take_work()

    def advance_to_new_plan(self, trial: tuple[float, float], seen: Longs) -> tuple[bool, int]:
        """Whether `best_walk` is now a plan that beats `trial` and was not seen, and the work."""
        self._schedule["trial_value"], self._schedule["trial_tie"] = trial
        return anneal(self._data, self._plan, self._schedule, seen, BURST), self._take_work()

    def _take_work(self) -> int:
        work, self._state["work"] = int(self._state["work"]), 0
        return work + CALL
