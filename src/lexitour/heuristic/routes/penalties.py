"""What a plan and a move are worth: the objective, plus a penalty for each limit.

The penalties form an augmented Lagrangian. `judge` gives a move's exact effect on it. To rank legs,
every quantity also has a *price*, fixed for some steps at a time, so that a leg is one number.
"""

import math

from lexitour.heuristic.routes.data import (
    FAULTS,
    IDLE,
    NO,
    OBJECTIVE,
    REAL,
    RESOURCES,
    RouteData,
    amount,
    distance,
    fixed_legs_met,
    mode_of_row,
    rows_between,
)
from lexitour.heuristic.routes.plan import Plan, is_idle, plan_total, uniform
from lexitour.jit.decorators import inlined, subroutine

_STEEPEST = 3.0
"""A penalty's greatest slope, in multipliers."""


@inlined
def _penalty(data: RouteData, plan: Plan, quantity: int, total: float) -> float:
    """With a margin it is a Huber function, whose slope at the limit is the multiplier."""
    penalty = plan.penalties[quantity]
    excess = max(total - penalty.limit + penalty.margin, 0.0)
    if penalty.margin > 0:
        curved = min(excess, _STEEPEST * penalty.margin)
        excess = curved * curved / (2 * penalty.margin) + _STEEPEST * (excess - curved)
    return float(penalty.multiplier * excess)


@subroutine
def largest_total(data: RouteData, plan: Plan, quantity: int) -> float:
    largest = -math.inf
    for tour in range(plan.state.tours):
        if not is_idle(data, plan, tour):
            largest = max(largest, plan.totals[tour, quantity])
    return largest


@inlined
def true_value(data: RouteData, plan: Plan) -> float:
    if data.flags.balance == NO:
        return plan_total(plan, OBJECTIVE)
    return largest_total(data, plan, OBJECTIVE)


@subroutine
def penalised_value(data: RouteData, plan: Plan) -> float:
    value = 0.0
    for quantity in range(len(data.quantities)):
        if quantity < RESOURCES:
            value += plan.penalties[quantity].multiplier * plan_total(plan, quantity)
        elif data.quantities[quantity].per_tour:
            for tour in range(plan.state.tours):
                if not is_idle(data, plan, tour):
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
    if data.places[tail].may_idle and row != IDLE:
        note_visit(data, plan, tail, sign)


@inlined
def note_visit(data: RouteData, plan: Plan, stop: int, sign: float) -> None:
    for quantity in range(len(data.quantities)):
        plan.change[quantity] += sign * data.on_stops[stop, quantity]


@subroutine
def is_over(data: RouteData, plan: Plan, quantity: int, limit: float) -> bool:
    if data.quantities[quantity].per_tour:
        return largest_total(data, plan, quantity) > limit
    return plan_total(plan, quantity) > limit


@subroutine
def is_lawful(data: RouteData, plan: Plan) -> bool:
    for quantity in range(FAULTS, len(data.quantities)):
        if is_over(data, plan, quantity, data.quantities[quantity].limit):
            return False
    return True


@subroutine
def set_prices(data: RouteData, plan: Plan, noise: float) -> None:
    """Each resource's price is its multiplier, times a factor of up to e ** noise either way."""
    plan.state.pricing += (len(data.places) + 1) ** 2
    dearest = plan.state.wait_price = 0.0
    for quantity in range(len(data.quantities)):
        penalty = plan.penalties[quantity]
        penalty.price = penalty.multiplier
        if quantity >= RESOURCES:
            penalty.price *= math.exp(noise * (2 * uniform(plan) - 1))
            if penalty.margin == 0 and noise > 0:
                penalty.price *= uniform(plan) ** 2  # below the limit, the true slope is 0
        if data.quantities[quantity].has_waits:
            plan.state.wait_price += penalty.price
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
    modes = len(plan.change_prices)
    for arriving in range(modes):
        for leaving in range(modes):
            price = 0.0
            for quantity in range(len(data.quantities)):
                each = data.on_changes[arriving, leaving, quantity]
                price += plan.penalties[quantity].price * each
            plan.change_prices[arriving, leaving] = price
    rows = len(plan.weights) + plan.state.tours + modes * modes // 2 + 8
    plan.state.work += rows * len(data.quantities)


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
    pair = tail * (len(data.places) | 1) + head
    quote = plan.quotes[pair & (len(plan.quotes) - 1)]
    if quote.key != plan.state.pricing + pair or data.flags.distinct:
        quote.key = plan.state.pricing + pair
        quote.price, quote.row = _cheapest_row(data, plan, tail, head)
    return quote.price, quote.row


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
    plan.state.work += 4 + 2 * (end - start)
    return least, best


@inlined
def change_price(data: RouteData, plan: Plan, at: int, arriving: int, leaving: int) -> float:
    flags = data.flags
    if data.places[at].is_depot:
        return 0.0
    if flags.ordered and leaving != arriving + 1 and max(arriving, leaving) < flags.mode_count:
        return float(plan.penalties[FAULTS].price)
    return float(plan.change_prices[arriving, leaving]) if flags.has_changes else 0.0


@subroutine
def cheapest_with_changes(
    data: RouteData, plan: Plan, tail: int, head: int, arriving: int
) -> tuple[float, int]:
    """`cheapest`, with the changes from the mode `arriving`, and to the leg out of the head."""
    start, end = rows_between(data, tail, head)
    length, least, best = distance(data, tail, head), math.inf, start
    for row in range(start, end):
        price, mode = row_price(data, plan, tail, head, row, length), mode_of_row(data, row)
        price += change_price(data, plan, tail, arriving, mode)
        price += change_price(data, plan, head, mode, plan.stops[head].leaving)
        if price < least:
            least, best = price, row
    plan.state.work += 2 + 3 * (end - start)
    return least, best
