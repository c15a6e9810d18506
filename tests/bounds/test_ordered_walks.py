"""The Lagrangian walk bound under `ordered`."""

import itertools
import math

import oracle
import pytest
from cases import sample_network
from hypothesis import assume, given, settings
from strategies import variant_documents

import lexitour
from lexitour import Problem, solve
from lexitour.bounds.ordered_walks import walk_bounds
from lexitour.core.letters import letters_of
from lexitour.core.reduction import one_city_walks


@settings(max_examples=150)
@given(variant_documents(max_cities=5))
def test_the_walk_bound_is_never_above_the_optimum(document):
    document = document | {"mode_rule": "ordered"}
    problem = Problem.from_dict(document)
    network = sample_network(problem)
    assume(network is not None and not one_city_walks(problem, 1))
    optimum = min(oracle.cheapest(document, 1), default=math.inf)
    bounds = itertools.islice(walk_bounds(network, letters_of(network), 0.0), 60)
    assert all(bound <= optimum for _, bound in bounds)


@pytest.mark.parametrize(
    "rules",
    [{}, {"start": 0}, {"closed": False}, {"start": 0, "end": 1}, {"start": 0, "salesmen": 2}],
)
@pytest.mark.parametrize("visits", [7, 12, (5, 9)])
def test_the_walk_bound_comes_near_the_optimum(rules, visits):
    problem = lexitour.generate("uniform", 12, 3, 7, modes=12, cost_range=(200, 1000))
    problem = problem.replace(mode_rule="ordered", visits=visits, **rules)
    network = sample_network(problem)
    bound = max(bound for _, bound in walk_bounds(network, letters_of(network), 0.0))
    assert 0.8 < bound / solve(problem, threads=1).cost <= 1
