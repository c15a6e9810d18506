import pytest

from lexitour import Problem, Progress, Result
from lexitour.model.plans import labelled


@pytest.fixture(scope="session")
def result_of():
    """A result with the given routes: (cities, modes) by position. No search is needed."""

    def result_of(problem, *routes, alternatives=()):
        plan = labelled(problem, routes)
        others = tuple(labelled(problem, [route]) for route in alternatives)
        history = (Progress(0.001, plan.cost + 5, None), Progress(0.2, plan.cost, plan.cost - 1))
        bound = plan.cost - 1
        return Result(
            "feasible", "gap", None, plan.cost, bound, "auto", 0.5, plan.tours, others, history
        )

    return result_of


@pytest.fixture(scope="session")
def odd_labels(worked_example, result_of):
    """The worked example's optimum, under labels that mean something to Matplotlib or HTML."""
    cities = ["$x$", "<script>alert(1)</script>", "_a", "東京", "a\x00\uffffb", "{{ 7 * 7 }}"]
    problem = Problem(
        worked_example._costs.values,
        name="</title><img src=x> $\\bad$",
        cities=cities,
        modes=["_rail", "$\\frac$", '"><i>&amp;'],
        groups={"<b>": cities[:2], "北": cities[2:4], "]]>": cities[4:]},
        visits=4,
    )
    other = ([1, 5, 3, 2], [2, 0, 1, 0])
    return problem, result_of(problem, ([0, 3, 2, 4], [0, 1, 2, 1]), alternatives=[other])
