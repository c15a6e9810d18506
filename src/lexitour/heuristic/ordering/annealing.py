"""The steps of `lns.annealing`, made of moves that keep the order."""

from typing import Annotated

from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.heuristic.data.tour import Tour, draw, touch
from lexitour.heuristic.lns.annealing import (
    MOST_LOCAL_WORK,
    MOVED,
    PARAMETERS,
    UNDONE,
    begin_step,
    end_step,
    forget_restored_legs,
    optimise_fresh_clusters,
)
from lexitour.heuristic.lns.ruin_and_recreate import ruin
from lexitour.heuristic.ordering.insertion import recreate
from lexitour.heuristic.ordering.local_search import chain_exchanges, local_search
from lexitour.heuristic.ordering.precedences import Labels, Precedences, restore_keys
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Record


@kernel
def anneal(
    data: SearchData,
    tour: Tour,
    precedences: Precedences,
    labels: Labels,
    parameters: Annotated[Record, PARAMETERS],
    heat: float,
    work: int,
    settle: bool,
) -> None:
    """As `lns.annealing.anneal`, for a ring that is in order and has its keys."""
    state = tour.state
    while state.work < work and not (settle and state.waiting == 0):
        anchor, labels.counts.logged = state.anchor, 0
        centre, ruins = begin_step(tour, parameters, settle)
        if centre == NO:
            continue
        if ruins and draw(state, 100) < parameters.chains:
            chain_exchanges(data, tour, precedences, labels, centre)
        elif ruins:
            ruin(data, tour, parameters, centre)
            recreate(data, tour, precedences, labels, parameters)
            forget_restored_legs(data, tour)
        else:
            touch(tour, centre).fresh = True
        index, moves, end = 0, 0, state.work + MOST_LOCAL_WORK
        while index < state.logged and moves < 32 and state.work < end and not state.is_random:
            place = tour.log[index]
            if tour.stops[place].fresh and local_search(
                data, tour, precedences, labels, parameters, place
            ):
                moves += 1
            else:
                index += 1
        optimise_fresh_clusters(data, tour, parameters)
        outcome = end_step(data, tour, parameters, heat, anchor, settle)
        if outcome == UNDONE:
            restore_keys(labels)
        elif outcome == MOVED and parameters.random_walk:
            return
