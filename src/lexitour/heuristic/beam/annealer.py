"""Runs of annealing on a walk under the `ordered` rule."""

import math

import numpy as np
from numpy.typing import NDArray

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.beam.annealing import STATE, Itinerary, anneal
from lexitour.heuristic.beam.timetable import Timetable
from lexitour.heuristic.data.fixed_legs import FixedLegs
from lexitour.heuristic.data.tour import QUOTA, ranges
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.model.shape import NONE

_BONUS, _DEAREST, _MISSING = 1e4, 1e5, 1e8

Fares = NDArray[np.float32]


def fares_of(network: Network, timetable: Timetable, usual: float, gap: float) -> Steps[Fares]:
    """A compact table of what each leg costs above `usual`, in gaps."""
    days, count = int(timetable.terms["longest"]), len(timetable.zone)
    nodes = np.arange(network.size, dtype=np.int32)
    fares = np.empty((days, network.size, network.size), np.float32)
    step = 1 + BURST // count
    for day in range(days):
        for first in range(0, network.size, step):
            tails = nodes[first : first + step]
            costs = np.full((len(tails), network.size), usual)  # stays for the dummy's legs
            end = min(first + step, count)
            costs[: end - first, :count] = _rows(timetable, day * count + first, day * count + end)
            allowed = network.joins(tails[:, None], nodes) & (costs < np.inf)
            scaled = np.clip(costs - usual, -_DEAREST * gap, _DEAREST * gap) / gap
            fares[day, first : first + step] = np.where(allowed, scaled, _MISSING)
            yield 8 * CALL + 3 * costs.size
    fixed = FixedLegs(network)
    fares[:, fixed.tails, fixed.heads] -= _BONUS
    return fares


def _rows(timetable: Timetable, first: int, end: int) -> NDArray[np.float64]:
    count = len(timetable.zone)
    if len(timetable.rows) < len(timetable.values):
        return timetable.values[first * count : end * count].reshape(-1, count)
    legs = slice(*np.searchsorted(timetable.rows, (first, end)))
    rows = np.full((end - first, count), np.inf)
    rows[timetable.rows[legs] - first, timetable.heads[legs]] = timetable.values[legs]
    return rows


def reorder(
    network: Network,
    run: Run,
    fares: Fares,
    walk: Walk,
    heat: float,
    work: float,
    random: np.random.Generator,
) -> Steps[float]:
    """Cool from `heat`, in gaps, and offer the best walks. Returns the least cost."""
    trip = _itinerary(network, fares, walk, random)
    state, bursts = trip.state, max(math.ceil(work / BURST), 10)
    cost, offered = walk.cost, 0.0
    for burst in range(bursts):
        progress = burst / (0.9 * bursts)
        cold = min(0.5, heat / 4)
        # The last tenth is a quench.
        temperature = heat * (cold / heat) ** progress if progress < 1 else cold / progress**30
        anneal(trip, temperature, int(work * (burst + 1) / bursts))
        if state["record"] < offered:
            offered = float(state["record"])
            cost = math.fsum(network.leg_costs(trip.best, walk.modes).tolist())
            if network.breaks(network.side_rules, trip.best, walk.modes):
                cost = walk.cost
            elif cost < run.trial_value:
                run.offer(network, trip.best, walk.modes)
            yield 5 * CALL
        yield int(work / bursts) + CALL
    return cost


def _itinerary(
    network: Network, fares: Fares, walk: Walk, random: np.random.Generator
) -> Itinerary:
    nodes, size = np.append(walk.nodes, walk.nodes[0]).astype(np.int32), len(walk.nodes)
    is_spare = network.group_of != NONE
    is_spare[nodes] = False
    quotas = ranges(network, QUOTA)
    quotas["count"] = np.bincount(network.group_of[walk.nodes], minlength=len(quotas))
    depots = np.flatnonzero(nodes == nodes[0])
    days = np.maximum(walk.modes, 0).astype(np.int32)
    state = np.zeros(1, STATE)[0]
    state["random"] = random.integers(1 << 63)
    return Itinerary(
        state=state,
        fares=fares,
        nodes=nodes,
        spares=np.flatnonzero(is_spare).astype(np.int32),
        days=days,
        ends=depots[np.searchsorted(depots, np.arange(size))].astype(np.int32),
        legs=fares[days, nodes[:-1], nodes[1:]].astype(np.float64),
        group_of=network.group_of,
        quotas=quotas,
        trial=np.empty_like(nodes),
        best=nodes[:-1].copy(),
        exponentials=random.exponential(size=2048),
    )
