"""Costs that differ only in their last digits."""

import cases
import numpy as np
import pytest

from lexitour import Problem, solve

pytestmark = pytest.mark.usefixtures("tree_only")


@pytest.mark.parametrize("common", [10**7, 10**9])
def test_a_common_part_does_not_hide_them_where_the_number_of_legs_is_open(common):
    costs = np.random.default_rng(1).integers(0, 100, (3, 30, 30))
    shortest = solve(Problem(costs=costs, visits=20, closed=False), threads=1)
    with cases.at_most_blocks(1000):
        result = solve(Problem(costs=costs + common, visits=(20, 25), closed=False), threads=1)
    assert (result.status, result.cost) == ("optimal", shortest.cost + 19 * common)
