"""One plan of a fleet under annealing, driven from Python a burst of work at a time."""

import math

import numpy as np

from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.heuristic.routes.fleet.annealing import SCHEDULE, anneal, construct, load, read_best
from lexitour.heuristic.routes.fleet.building import Case
from lexitour.heuristic.routes.fleet.data import COST, TIME
from lexitour.heuristic.routes.fleet.plan import empty_plan
from lexitour.heuristic.routes.fleet.segments import set_depots
from lexitour.heuristic.routes.fleet.styles import Style
from lexitour.heuristic.routes.population import Warmth
from lexitour.model.arrays import Ints

_TIE_WEIGHT = 1e-3
_SUM_WEIGHT = 0.02
_STRICT = 1e4
"""Times their natural size, multipliers are as good as walls."""


class FleetAnnealer:
    """It begins with no customers: call `begin`, once."""

    def __init__(
        self,
        case: Case,
        random: np.random.Generator,
        style: Style,
        warmth: Warmth | None,
        value: float | None = None,
    ) -> None:
        """Given a `value` under balance, it lowers the cost of plans that are no worse."""
        self._fleet, terms = case.fleet, case.fleet.terms
        self._plan = plan = empty_plan(case.fleet)
        set_depots(case.fleet, plan)
        self._state, self._schedule = state, schedule = plan.state, np.zeros(1, SCHEDULE)[0]
        for field, setting in style._asdict().items():
            schedule[field] = setting
        self._has_ties = bool(terms["balance"] or terms["is_time_the_value"])
        state["random"], state["cost_weight"] = random.integers(2**63), 1.0
        plan.limits["most"], own = case.limits, TIME if terms["is_time_the_value"] else COST
        lowered = own if value is None else COST
        self._legs = case.short_legs[lowered], case.base_legs[lowered]
        self._natural = case.short_legs[lowered] / case.typical
        plan.limits["least"] = 1e-3 * self._natural
        self._multipliers = 10 * self._natural if warmth is None else warmth.multipliers
        if value is not None:
            plan.limits["most"][own] = min(case.limits[own], value)
        else:
            weight = _SUM_WEIGHT if terms["balance"] else 1.0
            state["cost_weight"] = weight if own == COST else _TIE_WEIGHT * self._natural[COST]
            state["time_weight"] = weight * (own == TIME)
        schedule["spread"] *= terms["balance"] and value is None
        is_limited = terms["has_times"] or plan.limits["most"][COST] < np.inf
        state["is_plain"] = not (is_limited or schedule["spread"])

    @property
    def warmth(self) -> Warmth:
        return Warmth(self._plan.limits["multiplier"].copy(), float(self._schedule["cold"]))

    @property
    def best(self) -> tuple[float, float]:
        """The value and the cost of the plan that `best_walk` gives; infinite for none."""
        return float(self._state["best_value"]), float(self._state["best_tie"] * self._has_ties)

    @property
    def is_done(self) -> bool:
        return bool(self._schedule["done"] >= self._schedule["steps"])

    def best_walk(self) -> tuple[Ints, Ints]:
        nodes = np.empty(len(self._fleet.places), np.int32)
        count = read_best(self._fleet, self._plan, nodes)
        return nodes[:count], np.zeros(count, np.int32)

    def begin(self, nodes: Ints, lacking: Ints, focus: Ints | None = None) -> Steps[None]:
        """With a walk, and the customers that it lacks inserted in this order."""
        fleet, plan, done = self._fleet, self._plan, 0
        plan.limits["multiplier"] = self._multipliers if len(nodes) else _STRICT * self._natural
        self._state["spread"] = self._schedule["spread"] * self._legs[0]
        if focus is not None:
            plan.focus[: len(focus)], self._state["focus"] = focus, len(focus)
        load(fleet, plan, nodes)
        while (done := construct(fleet, plan, lacking, done, BURST)) < len(lacking):
            yield self._take_work()
        plan.limits["multiplier"] = self._multipliers
        # Between a short leg and the plan's mean one, which may be mostly the way from a base.
        short, long = self._legs
        leg = math.sqrt(short * (short + 2 * long * self._state["used"] / len(fleet.customers)))
        self._schedule["hot"] *= leg
        self._schedule["cold"] *= leg
        yield self._take_work()

    def advance(self) -> int:
        """Returns the work done."""
        anneal(self._fleet, self._plan, self._schedule, BURST)
        return self._take_work()

    def _take_work(self) -> int:
        work, self._state["work"] = int(self._state["work"]), 0
        return work + CALL
