"""Which blocks the client deals, and the bound that it reports."""

from lexitour.cluster import starts
from lexitour.cluster.pool import Pool
from lexitour.engine.remainder import OpenBlock
from lexitour.engine.run import Run


def test_an_unpromising_block_does_not_hold_the_bound_down():
    unpromising = OpenBlock(bound=1, estimate=99, path=b"\0", ones=b"", zeros=b"")
    others = [OpenBlock(bound, bound, b"\1", b"", b"") for bound in range(10, 60)]
    run = Run(whole=True)
    pool = Pool(run, [unpromising, *others])
    hand = pool.deal(seat=0, count=8)
    assert run.bound == 1
    pool.replace(hand, [], maker=0)
    assert run.bound > 10


def test_no_block_is_lost_when_the_heaps_are_cleared():
    run = Run(whole=True)
    pool = Pool(run, [OpenBlock(0.0, 0.0, b"", b"", b"")])
    searched = 0
    while hand := pool.deal(seat=searched % 3, count=5):
        parts = [
            block._replace(bound=block.bound + 1, path=block.path + side)
            for block in hand.values()
            for side in (b"\0", b"\1")
            if len(block.path) < 11
        ]
        pool.replace(hand, parts, maker=searched % 3)
        searched += len(hand)
    assert (searched, run.is_proven) == (2**12 - 1, True)


def test_warm_starts_go_only_to_seats_that_lack_them_and_the_oldest_make_room(monkeypatch):
    monkeypatch.setattr(starts, "MOST_BYTES", 3)
    a, b, c, d = (OpenBlock(0.0, 0.0, bytes([path]), b"", b"") for path in range(4))
    store = starts.StartStore()
    store.keep(0, {a: b"a", b: b"b"})
    store.keep(1, {c: b"c", d: b"d"})
    assert store.for_seat(1, [a, b, c]) == {b: b"b"}
    assert store.for_seat(0, [b, c, d]) == {d: b"d"}
