"""Local search by the gain criterion of Lin and Kernighan (1973), one move deep or many.

Candidates come from the near lists, and only those that gain are tested against the order.
"""

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, cost
from lexitour.heuristic.data.tour import Tour, draw
from lexitour.heuristic.lns.local_search import exchange, near_place
from lexitour.heuristic.ordering.moves import can_swap, swap, try_reversal
from lexitour.heuristic.ordering.precedences import Labels, Precedences
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record

_DEPTH, _WIDTH = 30, 15
"""Of a chain: its most exchanges, and the near sites that each new leg tries."""
_DEBT = 5.0
"""In temperatures."""


@subroutine
def local_search(
    data: SearchData,
    tour: Tour,
    precedences: Precedences,
    labels: Labels,
    parameters: Record,
    a: int,
) -> bool:
    """Replace the leg out of `a` by the first lawful SOP-3-exchange or 2-opt move that gains.

    A missing leg may also move at a loss of up to `slack`, so that it wanders until it closes.
    """
    flags, state, stops = data.flags, tour.state, tour.stops
    gain, width, first = stops[a].leg - flags.tolerance, min(flags.width, parameters.breadth), 0
    if parameters.slack > 0 and stops[a].leg > flags.dearest:
        gain += parameters.slack * (draw(state, 1024) / 1024)
        width, first = flags.width, draw(state, flags.width)
    for turn in range(2 * first, 2 * (first + width)):
        rank, back = (turn >> 1) - width * (turn >= 2 * width), turn & 1 == 1
        state.work += 2
        if _least_price(data, tour, a, rank, back) >= gain:
            continue
        if flags.symmetric and _two_opt(data, tour, precedences, labels, a, rank, back, gain):
            return True
        one, price = exchange(data, tour, a, rank, back)
        if one == NO or gain <= price:
            continue
        left = gain - price + stops[one].leg
        for other_rank in range(width):
            if _least_price(data, tour, one, other_rank, back) >= left:
                break
            b, c, change, closing = _complete(data, tour, a, one, other_rank, back)
            if left + change > closing and can_swap(data, tour, precedences, labels, a, b, c):
                swap(data, tour, labels, a, b, c)
                return True
    return False


@subroutine
def chain_exchanges(
    data: SearchData, tour: Tour, precedences: Precedences, labels: Labels, a: int
) -> None:
    """Variable-depth search (Kanellakis and Papadimitriou 1980) from the leg out of `a`.

    Each exchange adds two near legs, and the next one replaces its third, whatever that costs.
    So it finds changes of many legs, where costs are so random that no small change gains.
    It may go into debt on the way, and ends once the whole ring is dearer by less than that.
    """
    state, stops = tour.state, tour.stops
    debt = _DEBT * state.temperature
    gain, width = stops[a].leg + debt, min(data.flags.width, _WIDTH)
    for _ in range(_DEPTH):
        back = draw(state, 2) == 1
        most, best_b, best_c = 0.0, NO, NO
        for rank in range(width):
            if _least_price(data, tour, a, rank, back) >= gain or most == np.inf:
                break
            one, price = exchange(data, tour, a, rank, back)
            if one == NO or stops[one].fresh:
                continue
            left = gain - price + stops[one].leg
            for other_rank in range(width):
                if _least_price(data, tour, one, other_rank, back) >= left:
                    break
                b, c, change, closing = _complete(data, tour, a, one, other_rank, back)
                value = np.inf if left + change - closing > debt else left + change
                is_better = value > most and not (stops[b].fresh or stops[c].fresh)
                if is_better and can_swap(data, tour, precedences, labels, a, b, c):
                    most, best_b, best_c = value, b, c
        if best_b == NO:
            return
        swap(data, tour, labels, a, best_b, best_c)
        gain, a = most, a if back else best_c
        if gain > stops[a].leg:
            return


@inlined
def _least_price(data: SearchData, tour: Tour, tail: int, rank: int, back: bool) -> float:
    """Of the new leg of an `exchange`."""
    site = data.places[tour.stops[tail].next if back else tail].site
    return float(data.prices[data.flags.inward & back, site, rank])


@inlined
def _complete(
    data: SearchData, tour: Tour, a: int, one: int, rank: int, back: bool
) -> tuple[int, int, float, float]:
    """A swap's b and c after a second `exchange`, what that gains, and the third leg's cost."""
    tour.state.work += 4
    two, price = exchange(data, tour, one, rank, back)
    if (two == NO) | (two == a):
        return a, a, -np.inf, 0.0
    b, c = (two, one) if back else (one, two)
    closing = cost(data, a if back else c, tour.stops[b if back else a].next)
    return b, c, tour.stops[two].leg - price, closing


@inlined
def _two_opt(
    data: SearchData,
    tour: Tour,
    precedences: Precedences,
    labels: Labels,
    a: int,
    rank: int,
    back: bool,
    gain: float,
) -> bool:
    """Join a, or going `back` what follows it, to its neighbour of that rank, if that gains."""
    stops = tour.stops
    b = near_place(data, tour, stops[a].next if back else a, rank, False)
    b = stops[b].prev if back and b != NO else b
    if (b == NO) | (b == a) | (b == stops[a].next) | (b == stops[a].prev):
        return False
    tour.state.work += 4
    added = cost(data, a, b) + cost(data, stops[a].next, stops[b].next)
    return added < gain + stops[b].leg and try_reversal(data, tour, precedences, labels, a, b)
