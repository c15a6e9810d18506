"""Kernels that make a first plan, load a walk, and read the best plan out."""

from lexitour.heuristic.routes.annealing import choose_ways, save_if_best
from lexitour.heuristic.routes.data import REAL, RouteData, rows_between
from lexitour.heuristic.routes.penalties import set_prices
from lexitour.heuristic.routes.plan import Plan, begin_step, enter, relink
from lexitour.heuristic.routes.recreate import consider, find_position, has_room, link
from lexitour.heuristic.routes.two_opt import descend
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Ints


@kernel
def load(data: RouteData, plan: Plan, stops: Ints, ways: Ints) -> None:
    """Fill an empty plan. Each depot begins a tour, and a way that a leg lacks is chosen anew."""
    set_prices(data, plan, 0.0)
    begin_step(data, plan)
    tour = -1
    for index in range(len(stops)):
        tour += index == 0 or data.places[stops[index]].is_depot
        enter(data, plan, stops[index], tour)
    plan.state.anchor = first = stops[0]
    for index in range(len(stops)):
        tail = stops[index]
        first = tail if data.places[tail].is_depot else first
        is_last = index + 1 == len(stops) or data.places[stops[index + 1]].is_depot
        head = first if is_last else stops[index + 1]
        link(data, plan, tail, head)
        start, end = rows_between(data, tail, head)
        for row in range(start, end):
            if data.way_of[row] == REAL + ways[index]:
                relink(data, plan, tail, head, row)


@kernel
def construct(data: RouteData, plan: Plan, order: Ints, done: int, forced: int, work: int) -> int:
    """Insert `order[done:]` where needed or worth it, with 2-opt. Returns how many are done.

    The first `forced` go in even at a loss.
    """
    candidate = plan.candidates[0]
    while done < len(order) and plan.state.work < work:
        candidate.stop = order[done]
        if plan.stops[order[done]].tour < 0 and has_room(data, plan, order[done]):
            find_position(data, plan, candidate)
            consider(data, plan, candidate, done < forced)
            descend(data, plan, 50)
        plan.state.work += 2
        done += 1
    return done


@kernel
def settle(data: RouteData, plan: Plan, chooses_ways: bool) -> None:
    """Finish a plan that was constructed or loaded, and save it if it is lawful."""
    if chooses_ways:
        choose_ways(data, plan)
    save_if_best(data, plan)
    begin_step(data, plan)


@kernel
def read_best(data: RouteData, plan: Plan, nodes: Ints, ways: Ints) -> int:
    """Write the best plan as a walk, and return its length."""
    count = 0
    for tour in range(data.flags.salesmen):
        stop = first = data.depots[tour] if tour else plan.state.best_anchor
        while True:
            nodes[count], ways[count] = data.places[stop].node, max(plan.best[stop, 1] - REAL, -1)
            stop, count = plan.best[stop, 0], count + 1
            if stop == first:
                break
    return count
