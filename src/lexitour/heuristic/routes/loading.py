"""Kernels that make a first plan, load a walk, and read the best plan out."""

from lexitour.heuristic.routes.data import NO, REAL, RouteData, rows_between
from lexitour.heuristic.routes.penalties import set_prices
from lexitour.heuristic.routes.plan import Plan, begin_step, enter, relink
from lexitour.heuristic.routes.recreate import consider, find_position, has_room, link
from lexitour.heuristic.routes.saving import save_if_best
from lexitour.heuristic.routes.sequence import assess_changed_tours
from lexitour.heuristic.routes.two_opt import descend
from lexitour.heuristic.routes.ways import choose_ways
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Ints


@kernel
def load(data: RouteData, plan: Plan, stops: Ints, ways: Ints, tours: Ints, order: Ints) -> None:
    """Fill an empty plan with a walk, whose places `order` lists by priority.

    A stop that the counts have no room for is left out. A way that a leg lacks is chosen anew.
    """
    set_prices(data, plan, 0.0)
    begin_step(data, plan)
    for index in order:
        if has_room(data, plan, stops[index]):
            enter(data, plan, stops[index], tours[index])
    first, last = NO, NO
    for index in range(len(stops) + 1):
        if index < len(stops) and plan.stops[stops[index]].tour == NO:
            continue
        is_new_tour = last == NO or index == len(stops) or tours[index] != tours[last]
        if last == NO:
            plan.state.anchor = stops[index] if data.flags.depot == NO else data.flags.depot
        else:
            _link_by(data, plan, stops[last], stops[first if is_new_tour else index], ways[last])
        first, last = index if is_new_tour else first, index
    plan.state.skipped = data.flags.salesmen - plan.state.tours


@subroutine
def _link_by(data: RouteData, plan: Plan, tail: int, head: int, way: int) -> None:
    start, end = rows_between(data, tail, head)
    for row in range(start, end):
        if way != NO and data.way_of[row] == REAL + way:
            relink(data, plan, tail, head, row)
            return
    link(data, plan, tail, head)


@kernel
def construct(data: RouteData, plan: Plan, order: Ints, done: int, forced: int, work: int) -> int:
    """Insert `order[done:]` where needed or worth it, with 2-opt. Returns how many are done.

    The first `forced` go in even at a loss.
    """
    candidate = plan.candidates[0]
    while done < len(order) and plan.state.work < work:
        candidate.stop = order[done]
        if plan.stops[order[done]].tour == NO and has_room(data, plan, order[done]):
            find_position(data, plan, candidate)
            consider(data, plan, candidate, done < forced)
            descend(data, plan, 50)
        plan.state.skipped = data.flags.salesmen - plan.state.tours
        plan.state.work += 2
        done += 1
    return done


@kernel
def settle(data: RouteData, plan: Plan, improves: bool) -> None:
    """Finish a plan that was constructed or loaded, and save it if it is lawful."""
    if improves:
        descend(data, plan, 2000)
        choose_ways(data, plan, True)
    if data.flags.sequenced:
        assess_changed_tours(data, plan)
    save_if_best(data, plan)
    begin_step(data, plan)


@kernel
def read_best(data: RouteData, plan: Plan, nodes: Ints, ways: Ints) -> int:
    """Write the best plan as a walk, and return its length."""
    count = 0
    for tour in range(data.flags.salesmen):
        stop = first = data.depots[tour] if tour else plan.state.best_anchor
        while plan.best[first, 0] != first or not data.places[first].may_idle:
            nodes[count], ways[count] = data.places[stop].node, max(plan.best[stop, 1] - REAL, NO)
            stop, count = plan.best[stop, 0], count + 1
            if stop == first:
                break
    return count
