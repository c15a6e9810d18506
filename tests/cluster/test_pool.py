"""Which blocks the client deals, and the bound that it reports."""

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
