import itertools

import pytest

from lexitour.exact.tree import Explorer


@pytest.fixture
def allow_blocks(monkeypatch):
    """Call it with the most blocks that may be searched from then on."""
    step = Explorer.step

    def allow(most):
        def counted_step(explorer):
            assert next(blocks) < most
            return step(explorer)

        blocks = itertools.count()
        monkeypatch.setattr(Explorer, "step", counted_step)

    return allow
