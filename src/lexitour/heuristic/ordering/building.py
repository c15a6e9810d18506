"""From pairs of sites to their lists, and to near lists without the legs that they rule out."""

import numpy as np

from lexitour.heuristic.data.neighbours import admit
from lexitour.heuristic.data.search_data import NO, SPARSE, SearchData
from lexitour.heuristic.ordering.precedences import EARLIER, LATER, Precedences
from lexitour.heuristic.ordering.sorting import sort_topologically
from lexitour.heuristic.pacing import CALL, Steps
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Flags2D, Ints, Longs2D

_MOST_REDUCED = 3000
"""Sites. The transitive reduction takes a byte for each two of them."""


def build_precedences(data: SearchData, pairs: Longs2D) -> Steps[Precedences | None]:
    """None if the pairs have a cycle. It also mends the near lists of a tabled matrix."""
    count = len(data.starts) - 1
    precedences = _lists(pairs, count)
    order = np.empty(count, np.int32)
    wishes, waits = np.arange(count, dtype=np.int32), np.empty(count, np.int64)
    is_acyclic = sort_topologically(precedences, LATER, wishes, waits, order) == count
    yield 30 * CALL + 20 * len(pairs)
    if not is_acyclic or count > _MOST_REDUCED:
        return precedences if is_acyclic else None
    pairs, precedes = yield from _reduce(pairs, order)
    if len(data.table) and data.flags["store"] <= SPARSE and data.flags["inward"]:
        is_barred = np.ascontiguousarray(precedes | precedes.T)
        is_barred[pairs[:, 0], pairs[:, 1]] = False
        _list_neighbours(data, is_barred)
        yield 2 * data.table.size
    return _lists(pairs, count)


def _lists(pairs: Longs2D, count: int) -> Precedences:
    starts, sites = np.zeros((2, count + 1), np.int32), np.empty((2, len(pairs)), np.int32)
    for side, (owners, others) in ((EARLIER, pairs.T[::-1]), (LATER, pairs.T)):
        starts[side, 1:] = np.cumsum(np.bincount(owners, minlength=count))
        sites[side] = others[np.argsort(owners, kind="stable")]
    return Precedences(starts, sites)


def _reduce(pairs: Longs2D, order: Ints) -> Steps[tuple[Longs2D, Flags2D]]:
    """The transitive reduction and closure (Goralčíková and Koubek 1979), on sets of bits."""
    count, rank = len(order), np.argsort(order)
    stated = np.zeros((count, count), np.bool_)
    stated[rank[pairs[:, 0]], rank[pairs[:, 1]]] = True
    rows = np.packbits(stated, axis=1, bitorder="little")
    reach = [0] * count
    kept: list[tuple[int, int]] = []
    for early in np.flatnonzero(rows.any(axis=1))[::-1].tolist():
        rest, before = int.from_bytes(rows[early].tobytes(), "little"), len(kept)
        while rest:
            late = (rest & -rest).bit_length() - 1
            kept.append((early, late))
            reach[early] |= reach[late] | 1 << late
            rest &= ~reach[early]
        rows[early] = np.frombuffer(reach[early].to_bytes(rows.shape[1], "little"), np.uint8)
        yield 500 + 150 * (len(kept) - before)
    closure = np.unpackbits(rows[rank], axis=1, bitorder="little").view(np.bool_)[:, rank]
    return order[np.array(kept, np.int64).reshape(-1, 2)].astype(np.int64), closure


@kernel
def _list_neighbours(data: SearchData, is_barred: Flags2D) -> None:
    """Fill both near lists afresh from the table, leaving out the barred pairs of sites."""
    flags, places = data.flags, data.places
    for side in range(2):
        for site in range(len(is_barred)):
            for rank in range(flags.width):
                data.near[side, site, rank], data.prices[side, site, rank] = NO, np.inf
    for tail in range(len(places)):
        for head in range(len(places)):
            one, other, price = places[tail].site, places[head].site, data.table[tail, head]
            is_real = tail != flags.dummy and head != flags.dummy and price <= flags.dearest
            if is_real and not is_barred[one, other]:
                if price < data.prices[0, one, flags.width - 1]:
                    admit(data, 0, one, other, price)
                if price < data.prices[1, other, flags.width - 1]:
                    admit(data, 1, other, one, price)
