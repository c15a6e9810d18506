"""Runners-up, for `best=k` and for side rules that refuse the cheapest plans.

Most are small changes to a better plan, which annealing would undo.
"""

import zlib

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.heuristic.data.solution_pool import SolutionPool
from lexitour.heuristic.lns.annealer import Annealer
from lexitour.heuristic.pacing import CALL, Steps
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.shape import NONE

_MOST_COSTS = 2_000_000
"""Legs times modes, or a beam's width times either."""


def vary(annealer: Annealer) -> Steps[None]:
    """For ever, try a kept or a refused walk by other modes, backwards, and after random steps."""
    pool = annealer.pool
    network, run = pool.network, pool.run
    tried: set[int] = set()
    while True:
        yield CALL
        walks = run.kept()
        if walks and walks[0].cost <= 0:  # only then can some be one-city plans
            walks = [walk for walk in walks if len(walk.modes)]
        if pool.opaque_rules and (not walks or annealer.random.random() < 0.5):
            walks = pool.refusals.below(run.trial_value) or walks
            walks = [walks[index] for index in annealer.random.permutation(len(walks))]
        if not walks:
            yield 20 * CALL
            continue
        walk = walks[int(len(walks) * annealer.random.random() ** 2)]
        for nodes in _both_ways(network, walk):
            if (key := zlib.crc32(nodes.tobytes())) not in tried:
                tried.add(key)
                for modes in (yield from _cheapest_modes(pool, nodes)):
                    yield pool.offer(nodes, modes)
            elif pool.opaque_rules and network.mode_count > 1:
                for modes in (yield from _cheapest_modes(pool, nodes, annealer.random)):
                    yield pool.offer(nodes, modes)
        yield from annealer.walk_at_random(pool.stops_of(walk))


def _both_ways(network: Network, walk: Walk) -> list[Ints]:
    """The walk's nodes and, if the rules allow, the same with its last tour reversed."""
    nodes = walk.nodes
    if network.depot == NONE:
        nodes = np.roll(nodes, -int(nodes.argmin()))
    start = np.flatnonzero(nodes == nodes[0])[-1] + 1
    backwards = np.concatenate((nodes[:start], nodes[: start - 1 : -1]))
    return [nodes, backwards] if network.joins(backwards, np.roll(backwards, -1)).all() else [nodes]


def _cheapest_modes(
    pool: SolutionPool, nodes: Ints, random: np.random.Generator | None = None
) -> Steps[Ints]:
    """Rows of lawful modes for the walk that beat the trial value, from a beam over its legs.

    With `random`, some modes are barred from some legs, which leads to dearer rows.
    """
    network, run = pool.network, pool.run
    heads, count = np.roll(nodes, -1), network.mode_count
    legs = np.flatnonzero((nodes != network.dummy) & (heads != network.dummy))
    if count == 1:
        return np.where(np.isin(np.arange(len(nodes)), legs), 0, NONE).astype(np.int32)[None]
    if len(legs) * count > _MOST_COSTS:
        return np.zeros((0, len(nodes)), np.int32)
    table = network.costs.lookup(nodes[legs, None], heads[legs, None], np.arange(count))
    pool.fixed.bar_other_modes(table, nodes[legs], heads[legs])
    if random is not None:
        is_barred = random.random(table.shape) < 2 * random.random(count) ** 2
        has_other = (~is_barred & (table < np.inf)).any(axis=1, keepdims=True)
        table[is_barred & has_other] = np.inf
    ahead = np.append(np.cumsum(table.min(axis=1)[:0:-1])[::-1], 0.0)
    width = min(16 + 4 * run.best, _MOST_COSTS // max(table.shape))
    yield 20 * CALL + 10 * table.size
    costs: Floats = np.zeros(1)
    barred: Flags = np.zeros((1, count), np.bool_)
    firsts, trail = np.zeros(1, np.int64), []
    for index, leg in enumerate(legs.tolist()):
        if network.mode_rule == "change" and nodes[leg] == network.depot:
            barred[:] = False
        if network.mode_rule == "change" and network.depot == NONE and index == len(legs) - 1:
            barred[np.arange(len(firsts)), firsts] = True
        totals = np.where(barred, np.inf, costs[:, None] + table[index]).ravel()
        picks = np.argsort(totals, kind="stable")[:width]
        picks = picks[totals[picks] + ahead[index] < run.trial_value]
        if len(picks) == 0:
            return np.zeros((0, len(nodes)), np.int32)
        parents, modes = np.divmod(picks, count)
        costs, firsts = totals[picks], firsts[parents] if index else modes
        barred = barred[parents] & (network.mode_rule == "distinct")
        barred[np.arange(len(modes)), modes] = network.mode_rule != "free"
        trail.append((leg, parents, modes))
        yield 4 * CALL + 10 * len(totals)
    parts = np.arange(min(len(costs), run.best + 3 * bool(pool.opaque_rules)))
    rows = np.full((len(parts), len(nodes)), NONE, np.int32)
    for leg, parents, modes in reversed(trail):
        rows[:, leg], parts = modes[parts], parents[parts]
    return rows
