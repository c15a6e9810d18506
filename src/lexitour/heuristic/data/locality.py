"""An order of the cities of a list of legs, in which those that legs join are mostly close.

Cities without coordinates cannot follow a curve. They are gathered into small patches instead, each
grown breadth first from a city at the edge of the earlier ones.
"""

from typing import Annotated

import numpy as np

from lexitour.heuristic.pacing import Steps
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import READ_ONLY, Ints

_PATCH = 256
_PIECE = 1 << 17
_UNSEEN, _WAITING = -1, -2


def ranks(rows: Ints, heads: Ints) -> Steps[Ints]:
    """Each city's position. `rows` says where in `heads` each city's legs start."""
    count = len(rows) - 1
    rank = np.full(count, _UNSEEN, np.int32)
    order, edge = np.empty((2, count), np.int32)
    ends = np.zeros(3, np.int32)
    while ends[0] < count:
        yield 10 * _gather(rows, heads, rank, order, edge, ends)
    return rank


@kernel
def _gather(
    rows: Annotated[Ints, READ_ONLY],
    heads: Annotated[Ints, READ_ONLY],
    rank: Ints,
    order: Ints,
    edge: Ints,
    ends: Ints,
) -> int:
    """Grow patches until a piece of the legs is seen, and return how many were.

    `ends` keeps the lengths of `order` and of the stack `edge`, and the next city to start afresh.
    """
    placed, waiting, fresh, seen = ends[0], ends[1], ends[2], 0
    while placed < len(rank) and seen < _PIECE:
        if waiting:
            waiting -= 1
            seed = edge[waiting]
        else:
            seed, fresh = fresh, fresh + 1
        if rank[seed] >= 0:
            continue
        turn, full = placed, placed + _PATCH
        rank[seed], order[placed] = placed, seed
        placed += 1
        while turn < placed:
            for leg in range(rows[order[turn]], rows[order[turn] + 1]):
                head = heads[leg]
                if rank[head] < 0 and placed < full:
                    rank[head], order[placed] = placed, head
                    placed += 1
                elif rank[head] == _UNSEEN:
                    rank[head], edge[waiting] = _WAITING, head
                    waiting += 1
            seen += 1 + rows[order[turn] + 1] - rows[order[turn]]
            turn += 1
    ends[0], ends[1], ends[2] = placed, waiting, fresh
    return seen
