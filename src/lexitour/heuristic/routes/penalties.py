"""What a plan and a move are worth: the objective, plus a penalty for each limit.

The penalties form an augmented Lagrangian. `judge` gives a move's exact effect on it. To rank legs,
each step also fixes a *price* for a unit of every quantity, so that a leg is one number.
"""

import math

from lexitour.heuristic.routes.data import (
    FAULTS,
    OBJECTIVE,
    REAL,
    RESOURCES,
    TIE_BREAKER,
    RouteData,
    amount,
    distance,
    fixed_legs_met,
    mode_of_row,
    rows_between,
)
from lexitour.heuristic.routes.plan import Plan, plan_total, uniform
from lexitour.jit.decorators import inlined, subroutine

_STEEPEST = 3.0
"""A penalty's greatest slope, in multipliers."""


@inlined
def _penalty(data: RouteData, plan: Plan, quantity: int, total: float) -> float:
    """With a margin it is a Huber function, whose slope at the limit is the multiplier."""
    penalty = plan.penalties[quantity]
    excess = max(total - data.quantities[quantity].limit + penalty.margin, 0.0)
    if penalty.margin > 0:
        curved = min(excess, _STEEPEST * penalty.margin)
        excess = curved * curved / (2 * penalty.margin) + _STEEPEST * (excess - curved)
    return float(penalty.multiplier * excess)


@subroutine
def penalised_value(data: RouteData, plan: Plan) -> float:
    value = 0.0
    for quantity in range(len(data.quantities)):
        if quantity < RESOURCES:
            value += plan.penalties[quantity].multiplier * plan_total(plan, quantity)
        elif data.quantities[quantity].per_tour:
            for tour in range(data.flags.salesmen):
                value += _penalty(data, plan, quantity, plan.totals[tour, quantity])
        else:
            value += _penalty(data, plan, quantity, plan_total(plan, quantity))
    return value


@subroutine
def judge(data: RouteData, plan: Plan, tour: int) -> float:
    """What `plan.change` in this tour would add to the penalised value. It is then cleared."""
    added = 0.0
    for quantity in range(len(data.quantities)):
        change = plan.change[quantity]
        plan.change[quantity] = 0.0
        if quantity < RESOURCES:
            added += plan.penalties[quantity].multiplier * change
        else:
            scope = tour if data.quantities[quantity].per_tour else len(plan.totals) - 1
            total = plan.totals[scope, quantity]
            added += _penalty(data, plan, quantity, total + change)
            added -= _penalty(data, plan, quantity, total)
    plan.state.work += 3 * len(data.quantities)
    return added


@subroutine
def note_leg(data: RouteData, plan: Plan, tail: int, head: int, row: int, sign: float) -> None:
    """Add a leg to the move at hand, or take it out."""
    length = distance(data, tail, head)
    for quantity in range(len(data.quantities)):
        plan.change[quantity] += sign * amount(data, row, length, quantity)
    if data.flags.fixed_width:
        plan.change[FAULTS] -= sign * fixed_legs_met(data, tail, head, row)


@inlined
def note_visit(data: RouteData, plan: Plan, stop: int, sign: float) -> None:
    for quantity in range(len(data.quantities)):
        plan.change[quantity] += sign * data.on_stops[stop, quantity]


@subroutine
def is_over(data: RouteData, plan: Plan, quantity: int) -> bool:
    limit = data.quantities[quantity].limit
    if not data.quantities[quantity].per_tour:
        return bool(plan_total(plan, quantity) > limit)
    for tour in range(data.flags.salesmen):  # noqa: SIM110
        if plan.totals[tour, quantity] > limit:
            return True
    return False


@subroutine
def is_lawful(data: RouteData, plan: Plan) -> bool:
    for quantity in range(FAULTS, len(data.quantities)):
        if is_over(data, plan, quantity):
            return False
    return True


@subroutine
def set_prices(data: RouteData, plan: Plan, noise: float) -> None:
    """Each resource's price is its multiplier, times a factor of up to e ** noise either way."""
    dearest = 0.0
    for quantity in range(len(data.quantities)):
        penalty = plan.penalties[quantity]
        penalty.price = penalty.multiplier
        if quantity >= RESOURCES:
            penalty.price *= math.exp(noise * (2 * uniform(plan) - 1))
            if penalty.margin == 0 and noise > 0:
                penalty.price *= uniform(plan) ** 2  # below the limit, the true slope is 0
        if quantity != FAULTS:
            dearest += penalty.multiplier * data.quantities[quantity].largest
    faults = plan.penalties[FAULTS]
    faults.price = faults.multiplier = plan.state.fault_weight * dearest
    for way in range(len(plan.weights)):
        for column in range(data.flags.columns + 2):
            plan.weights[way, column] = 0.0
        for quantity in range(len(data.quantities)):
            price, column = plan.penalties[quantity].price, data.quantities[quantity].column
            plan.weights[way, 0] += price * data.fixed[way, quantity]
            plan.weights[way, 1 + column] += price * data.rates[way, quantity]
    plan.state.work += (len(plan.weights) + len(plan.totals) + 8) * len(data.quantities)


@inlined
def row_price(data: RouteData, plan: Plan, tail: int, head: int, row: int, length: float) -> float:
    way = data.way_of[row]
    price = plan.weights[way, 0] + plan.weights[way, 1] * length
    for column in range(data.flags.columns):
        price += plan.weights[way, 2 + column] * data.values[row, column]
    if data.flags.fixed_width:
        price -= plan.penalties[FAULTS].price * fixed_legs_met(data, tail, head, row)
    return float(price)


@inlined
def leg_price(data: RouteData, plan: Plan, tail: int) -> float:
    """Of the leg that now leaves a stop."""
    stop = plan.stops[tail]
    return row_price(data, plan, tail, stop.next, stop.row, stop.length)


@inlined
def cheapest(data: RouteData, plan: Plan, tail: int, head: int) -> tuple[float, int]:
    """The least price from one stop to another, and its row."""
    if data.flags.uniform and data.places[tail].zone != data.places[head].zone:
        return plan.weights[REAL, 0] + plan.weights[REAL, 1] * distance(data, tail, head), REAL
    return _cheapest_row(data, plan, tail, head)


@subroutine
def _cheapest_row(data: RouteData, plan: Plan, tail: int, head: int) -> tuple[float, int]:
    start, end = rows_between(data, tail, head)
    length, least, best = distance(data, tail, head), math.inf, start
    for row in range(start, end):
        price = row_price(data, plan, tail, head, row, length)
        if data.flags.distinct:
            mode = mode_of_row(data, row)
            if plan.legs_by_mode[mode] > (mode == plan.stops[tail].leaving):
                price += plan.penalties[FAULTS].price
        if price < least:
            least, best = price, row
    plan.state.work += 2 + end - start
    return least, best


@subroutine
def change_price(data: RouteData, plan: Plan, at: int, arriving: int, leaving: int) -> float:
    price = 0.0
    if not data.places[at].is_depot:
        for quantity in range(len(data.quantities)):
            price += plan.penalties[quantity].price * data.on_changes[arriving, leaving, quantity]
    return price


@inlined
def is_better(plan: Plan, value: float, tie: float) -> bool:
    """Than a plan with this value and tie-breaker, by more than the totals' rounding."""
    own, rounding = plan_total(plan, OBJECTIVE), 1e-13 * abs(plan_total(plan, OBJECTIVE))
    if own < value - rounding:
        return True
    return own <= value + rounding and plan_total(plan, TIE_BREAKER) < tie - 1e-13 * abs(tie)
