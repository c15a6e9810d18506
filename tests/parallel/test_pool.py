"""Which blocks the client deals, and the bound that it reports."""

from lexitour.core.open_nodes import OpenBlock
from lexitour.core.run import Run
from lexitour.parallel.cluster import relay
from lexitour.parallel.cluster.pool import Pool


def test_an_unpromising_block_does_not_hold_the_bound_down():
    unpromising = OpenBlock(bound=1, estimate=99, path=b"\0", ones=b"", zeros=b"")
    others = [OpenBlock(bound, bound, b"\1", b"", b"") for bound in range(10, 60)]
    run = Run(whole=True)
    pool = Pool(run, [unpromising, *others])
    hand = pool.deal(slot=0, count=8)
    assert run.bound == 1
    pool.replace(hand, [], maker=0)
    assert run.bound > 10


def test_no_block_is_lost_when_the_heaps_are_cleared():
    run = Run(whole=True)
    pool = Pool(run, [OpenBlock(0.0, 0.0, b"", b"", b"")])
    searched = 0
    while hand := pool.deal(slot=searched % 3, count=5):
        parts = [
            block._replace(bound=block.bound + 1, path=block.path + side)
            for block in hand.values()
            for side in (b"\0", b"\1")
            if len(block.path) < 11
        ]
        pool.replace(hand, parts, maker=searched % 3)
        searched += len(hand)
    assert (searched, run.is_proven) == (2**12 - 1, True)


def test_warm_starts_go_only_to_slots_that_lack_them_and_the_oldest_make_room(monkeypatch):
    monkeypatch.setattr(relay, "MOST_BYTES", 3)
    a, b, c, d = (OpenBlock(0.0, 0.0, bytes([path]), b"", b"") for path in range(4))
    store = relay.StartStore()
    store.keep(0, {a: b"a", b: b"b"})
    store.keep(1, {c: b"c", d: b"d"})
    assert store.for_slot(1, [a, b, c]) == {b: b"b"}
    store.forget([c])
    assert store.for_slot(0, [b, c, d]) == {b: b"b", d: b"d"}


def test_the_best_blocks_change_slots_as_far_as_they_have_warm_starts():
    pool = Pool(Run(whole=True), [])
    best, own = ([OpenBlock(n, n, b"", b"", b"") for n in range(n, n + 9)] for n in (0, 50))
    pool.replace({}, best, maker=0)
    pool.replace({}, own, maker=1)
    assert sorted(pool.deal(1, 7, warm=best[:4]).values()) == best[:4] + own[:3]


def test_a_slot_hears_each_pseudocost_of_the_others_once():
    store = relay.PseudocostStore()
    store.keep(0, [(7, True, 1.5)])
    store.keep(1, [(8, False, 2.0)])
    assert [store.new_to(slot) for slot in (1, 1)] == [[(7, True, 1.5)], []]
