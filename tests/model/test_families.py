import runpy

import numpy as np
import pytest

from lexitour import LexitourError, Problem, generate


@pytest.mark.parametrize("family", ["uniform", "ties", "road"])
@pytest.mark.parametrize("size", [(15, 3, 9), (98, 14, 68), (7, 4, 5)])
def test_a_family_equals_the_published_one(shared, family, size):
    published = runpy.run_path(str(shared / "bench" / "families.py"))["document"]
    for seed in (1, 5):
        ours = generate(family, *size, seed=seed)
        assert ours == Problem.from_dict(published(ours.name))


def test_modes_and_the_range_of_costs_can_be_chosen():
    problem = generate("uniform", 12, 0, 5, modes=5, cost_range=(-2, 2))
    costs = np.array(problem.to_dict()["costs"], dtype=float)
    assert (costs.shape, np.nanmin(costs), np.nanmax(costs)) == ((5, 12, 12), -2, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("unifrom", 5, 1, 3), 'did you mean "uniform"'),
        (("ties", 3, 4, 3), "4 groups need as many cities"),
        (("road", 10_000, 1, 3), "limit of 250,000,000"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(LexitourError, match=message):
        generate(*arguments)
