"""What the search data records about the costs."""

import pytest
from cases import sample_network

from lexitour import Problem
from lexitour.heuristic.data.building import build_data


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize(
    ("extra", "is_symmetric"),
    [
        ([], True),
        ([[0, 5, 0, 1]], False),
        ([[9, 5, 0, 1]], False),
        ([[0, 5, 0, 1], [5, 0, 0, 2]], False),
        ([[0, 5, 0, 1], [5, 0, 1, 1]], False),
        ([[0, 5, 1, 1], [5, 0, 1, 1]], True),
    ],
)
def test_a_list_of_legs_is_symmetric_only_if_each_has_its_like_back(extra, is_symmetric):
    ring = [[a, (a + step) % 10, 0, 4] for a in range(10) for step in (1, 9)]
    legs = Problem(legs=ring + extra, mode_rule="free")
    assert finish(build_data(sample_network(legs))).flags["symmetric"] == is_symmetric
