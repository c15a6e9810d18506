"""The cheapest ways for a tour's order of stops under a clock: a shortest path with time windows.

Each stop keeps a few labels, of which none is both sooner and cheaper than another (Desrochers and
Soumis 1988). A label's price leaves out the time itself, which is charged at the tour's end.
"""

import math

from lexitour.heuristic.routes.data import NO, REAL, RouteData, mode_of_row, rows_between
from lexitour.heuristic.routes.penalties import change_price, row_price
from lexitour.heuristic.routes.plan import Plan, relink
from lexitour.heuristic.routes.sequence import summarise
from lexitour.heuristic.routes.timing import begin_stay, depart, duration, has_departure
from lexitour.jit.decorators import subroutine


@subroutine
def choose_timely_ways(data: RouteData, plan: Plan, tour: int) -> None:
    """Where some ways keep all the times, it takes such ways. Elsewhere lateness has its price."""
    summarise(data, plan, tour)
    stop = depot = data.depots[tour]
    keeps_modes = data.flags.ordered or data.flags.distinct
    legs, is_strict = plan.summaries[plan.stops[depot].previous].position + 1, not keeps_modes
    for _ in range(legs):
        is_strict, stop = is_strict and plan.summaries[stop].late == 0, plan.stops[stop].next
    first, count = plan.timed_labels[0, 0], 1
    first.ready, first.price, first.row = plan.summaries[depot].ready, 0.0, 0
    for _ in range(legs):
        count, stop = _extend(data, plan, stop, count, is_strict), plan.stops[stop].next
    least, choice = math.inf, NO
    for index in range(count):
        label = plan.timed_labels[legs, index]
        if label.price + plan.state.wait_price * label.ready < least:
            least, choice = label.price + plan.state.wait_price * label.ready, index
    for position in range(legs if choice != NO else 0, 0, -1):
        label, tail = plan.timed_labels[position, choice], plan.stops[stop].previous
        if label.row != plan.stops[tail].row:
            relink(data, plan, tail, stop, label.row)
        choice, stop = label.parent, tail


@subroutine
def _extend(data: RouteData, plan: Plan, tail: int, parents: int, is_strict: bool) -> int:
    """A stop's labels along its leg. Returns how many the next stop has."""
    flags, stop, position = data.flags, plan.stops[tail], plan.summaries[tail].position
    head, count, wait_price = stop.next, 0, plan.state.wait_price
    late_price = plan.penalties[flags.lateness].multiplier + wait_price
    start, end = rows_between(data, tail, head)
    if stop.row < REAL:
        start, end = stop.row, stop.row + 1
    for row in range(start, end):
        mode, takes = mode_of_row(data, row), duration(data, row, stop.length)
        if (flags.ordered or flags.distinct) and mode != stop.leaving:
            continue
        own = row_price(data, plan, tail, head, row, stop.length) - wait_price * takes
        least, best = math.inf, NO
        for parent in range(parents):
            label = plan.timed_labels[position, parent]
            leaves, missed = depart(data, row, label.ready)
            if not is_strict or (missed == 0 and leaves + takes <= plan.summaries[head].due):
                price = label.price + own + late_price * missed
                if flags.has_changes:
                    price += change_price(data, plan, tail, mode_of_row(data, label.row), mode)
                if price < least:
                    least, best = price, parent
            # A departure arrives at one moment, so only its cheapest parent counts.
            if best != NO and (parent == parents - 1 or not has_departure(data, row)):
                new = plan.timed_labels[position + 1, count]
                begin, late = begin_stay(data, head, leaves + takes)
                new.ready, new.price = begin + data.hours[head].stay, least + late_price * late
                new.row, new.parent = row, best
                count, least, best = _admit(data, plan, position + 1, count), math.inf, NO
        plan.state.work += 4 + parents
    return count


@subroutine
def _admit(data: RouteData, plan: Plan, position: int, count: int) -> int:
    """The label just past the end of a stop's list. Returns the new length."""
    labels, kept = plan.timed_labels, 0
    new = labels[position, count]
    plan.state.work += 4 + count
    for index in range(count):
        old = labels[position, index]
        if not data.flags.has_changes or mode_of_row(data, old.row) == mode_of_row(data, new.row):
            if kept == index and old.ready <= new.ready and old.price <= new.price:
                return count
            if new.ready <= old.ready and new.price <= old.price:
                continue
        labels[position, kept] = old
        kept += 1
    labels[position, kept] = new
    if kept == plan.state.most_labels:
        labels[position, _least_useful(plan, position, kept + 1)] = labels[position, kept]
        return kept
    return kept + 1


@subroutine
def _least_useful(plan: Plan, position: int, count: int) -> int:
    """The label that lies highest above the line from the soonest to the cheapest."""
    labels, soonest, cheapest = plan.timed_labels, 0, 0
    for index in range(count):
        if labels[position, index].ready < labels[position, soonest].ready:
            soonest = index
        if labels[position, index].price < labels[position, cheapest].price:
            cheapest = index
    one, other = labels[position, soonest], labels[position, cheapest]
    rate = (one.price - other.price) / (other.ready - one.ready) if other.ready > one.ready else 0.0
    highest, worst = -math.inf, 0
    for index in range(count):
        height = labels[position, index].price + rate * labels[position, index].ready
        if height > highest and index != soonest and index != cheapest:
            highest, worst = height, index
    plan.state.work += 2 * count
    return worst
