"""Lower a walk's tie-breaker at no loss in value."""

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.core.run import TOLERANCE
from lexitour.heuristic.pacing import WORK_PER_SECOND
from lexitour.heuristic.routes.annealer import Annealer
from lexitour.heuristic.routes.building import build_data
from lexitour.heuristic.routes.styles import Style

_MOST_WORK = 0.03 * WORK_PER_SECOND
_STEPS_PER_NODE = 25


def polish(network: Network, walk: Walk, seed: int) -> Walk:
    """The tie-breaker becomes the objective, and the walk's value a budget."""
    if network.tie_breaker is None or len(walk.modes) == 0:
        return walk
    is_whole = network.shape.is_whole(network.shape.objective)
    building = build_data(
        network, walk.cost + (0 if is_whole else TOLERANCE * abs(walk.cost) / 100)
    )
    try:
        while True:
            next(building)
    except StopIteration as built:
        data = built.value
    random = np.random.default_rng(seed % 2**64)
    steps, work = min(_STEPS_PER_NODE * network.size, 2000), 0
    for hot, margin in ((0.02, 0.0), (0.3, 0.3), (0.3, 0.0), (0.1, 0.0)):
        annealer = Annealer(data, random, Style(steps, hot, 0.01, margin, 2.0, 12), None)
        work += annealer.load(walk.nodes, walk.modes)
        while not annealer.is_done and work < _MOST_WORK:
            work += annealer.advance()
        if annealer.best[0] < walk.price:
            found = network.walk(*annealer.best_walk())
            is_gain = found.cost <= walk.cost and found.price < walk.price
            if is_gain and not network.breaks(network.side_rules, found.nodes, found.modes):
                walk = found
        if work >= _MOST_WORK:
            break
    return walk
