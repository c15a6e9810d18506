"""A block goes on from a stored basis and packed cuts."""

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from strategies import core_documents, variant_documents

from lexitour import Problem, solve
from lexitour.branch_cut.cuts.rows import Cuts
from lexitour.branch_cut.relaxation import programme

pytestmark = pytest.mark.usefixtures("tree_only")


@settings(max_examples=100)
@given(core_documents() | variant_documents())
def test_stored_bases_agree_with_the_oracle(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(programme, "_FEWEST_ROWS_TO_SAVE", 0)
        result = solve(Problem.from_dict(document), threads=1, best=3)
    costs = [plan.cost for plan in (result, *result.alternatives) if plan.tours]
    assert costs == pytest.approx(oracle.cheapest(document, 3), rel=1e-12, abs=0)


def test_packed_cuts_come_back_over_whatever_their_slots_held():
    random = np.random.default_rng(1)
    cuts, others = Cuts.with_room(6, 13), Cuts.with_room(6, 13)
    for array in (*cuts, *others):
        array[:] = random.integers(3, size=array.shape)
    slots = np.array([4, 0, 5, 2], np.int32)
    others.unpack(cuts.packed(slots), slots)
    for field in Cuts._fields:
        compared = slots[cuts.teeth[slots] > 0] if field == "tooth" else slots
        assert np.array_equal(getattr(others, field)[compared], getattr(cuts, field)[compared])
