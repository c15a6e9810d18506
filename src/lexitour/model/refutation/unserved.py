"""Reasons for no plan: a city that no tour can serve, in time or within a budget."""

import math

import numpy as np

from lexitour.model.amounts import SLACK
from lexitour.model.arrays import Flags, Floats
from lexitour.model.clock import Clock
from lexitour.model.refutation.round_trips import (
    adding,
    arriving,
    first_lacking,
    is_exact,
    searches,
)
from lexitour.model.scope import Infeasible, Scope


def require_service_in_time(scope: Scope, clock: Clock) -> None:
    shape, names, time = scope.shape, scope.names, scope.shape.amounts["time"]
    homes = _busy_homes(scope)
    closes, beginnings = clock.lenient(clock.latest), clock.beginnings[homes]
    deadlines = closes[homes] if shape.closed else np.full(len(homes), math.inf)
    if shape.bases:  # for a single tour, a search tells how much time would do
        deadlines = np.minimum(deadlines, beginnings + shape.limits.get("time", math.inf))
    onward, back = arriving(clock), adding(shape, time, backwards=True)
    for search in searches(shape, time):
        arrivals = np.array([search(home, clock.beginnings[home], onward) for home in homes])
        ends = np.maximum(arrivals, clock.earliest)
        ends += np.array([search(home, 0.0, back) for home in homes]) if shape.closed else 0.0
        is_early = (arrivals <= closes) & (arrivals < math.inf)
        is_served = np.logical_or.reduce(is_early & _keeps(ends, deadlines[:, None]))
        if (lacking := first_lacking(shape, is_served)) is None:
            return
    if lacking is None or not is_exact(search):
        return
    city, group = lacking
    soonest, closing = float(arrivals[:, city].min()), float(clock.latest[city])
    if soonest == math.inf:
        cause = "no chain of legs reaches it by the timetable and the windows"
    elif not is_early[:, city].any():
        cause = (
            f"no leg reaches it before {names.moment(soonest, city)}, and its last window closes "
            f"at {names.moment(closing, city)}"
        )
    else:
        at = int(np.where(is_early[:, city], ends[:, city], math.inf).argmin())
        home, end = homes[at], float(ends[at, city])
        due = min(clock.latest[home], beginnings[at] + scope.shape.limits.get("time", math.inf))
        cause = f"no leg leads from it back to {names.city(home)}"
        if end < math.inf:
            cause = (
                f"a tour through it is back at {names.city(home)} at {names.moment(end, home)} "
                f"at the soonest, and must be by {names.moment(round(due, 6), home)}"
            )
    raise Infeasible(f"{_nobody_serves(scope, city, group, 'in time')}: {cause}")


def require_service_within(scope: Scope, quantity: str, budget: float) -> None:
    """For a team, and amounts that are never negative."""
    shape, names, amounts = scope.shape, scope.names, scope.shape.amounts[quantity]
    out, back = adding(shape, amounts), adding(shape, amounts, backwards=True)
    for search in searches(shape, amounts):
        trips = [search(home, 0.0, out) + search(home, 0.0, back) for home in _busy_homes(scope)]
        least = np.min(trips, axis=0)
        is_over = (least < math.inf) & ~_keeps(least, np.array(shape.limits[quantity]))
        if (lacking := first_lacking(shape, ~is_over)) is None:
            return
        if is_exact(search) or amounts.on_legs is None:
            limit, need = (names.amount(quantity, x) for x in (budget, least[lacking[0]]))
            within = f"within the budget of {limit} for {quantity}"
            raise Infeasible(f"{_nobody_serves(scope, *lacking, within)}: that takes {need}")


def _busy_homes(scope: Scope) -> list[int]:
    return [base.city for base in scope.shape.bases if base.high] or list(scope.shape.homes)


def _keeps(amounts: Floats, limits: Floats) -> Flags:
    """Generously, since a tour adds up in another order."""
    return (amounts < math.inf) & (amounts <= limits + SLACK * np.abs(limits))


def _nobody_serves(scope: Scope, city: int, group: int | None, how: str) -> str:
    nobody = f"no {'base' if len(scope.shape.bases) > 1 else 'tour'} can serve"
    if group is None:
        return f"{nobody} {scope.names.city(city)} {how}"
    return (
        f"{nobody} a city of group {scope.names.group(group)} {how}; take {scope.names.city(city)}"
    )
