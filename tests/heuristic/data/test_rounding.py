"""The search that follows a fractional solution: a good one speeds it up, and none misleads it."""

import numpy as np
import oracle
import pytest
from cases import sample_network
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import core_documents, variant_documents

from lexitour import Problem, generate, solve
from lexitour.core.fractional import FractionalSolution
from lexitour.core.letters import letters_of
from lexitour.core.run import Run
from lexitour.heuristic import TourSearch
from lexitour.heuristic.data.building import build_data
from lexitour.heuristic.data.rounding import greedy_paths


def fractional_of(legs, *, undirected=False):
    tails, heads, shares = np.array(legs, float).reshape(-1, 3).T
    ends = tails.astype(np.int32), heads.astype(np.int32)
    return FractionalSolution(*ends, np.arange(len(legs), dtype=np.int32), shares, undirected)


def outcome_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def paths_of(legs, **options):
    data = outcome_of(build_data(sample_network(generate("uniform", 8, 1, 6))))
    places = greedy_paths(data, fractional_of(legs, **options), np.random.default_rng(0))
    return data.places["node"][places].tolist()


def test_rounding_takes_the_surest_legs_and_closes_no_loop():
    legs = [(0, 1, 0.5), (0, 1, 0.5), (1, 2, 1), (2, 3, 0.99), (2, 7, 0.01), (3, 0, 0.1), (5, 5, 1)]
    assert paths_of(legs) == [0, 1, 2, 3]


def test_rounding_turns_paths_round_only_where_legs_have_no_direction():
    legs = [(0, 1, 1), (2, 3, 1), (1, 3, 0.1), (4, 4, 1), (4, 4, 1)]
    assert paths_of(legs) in ([0, 1, 2, 3], [2, 3, 0, 1])
    assert paths_of(legs, undirected=True) in ([0, 1, 3, 2], [2, 3, 1, 0])


def test_an_empty_fractional_solution_gives_no_path():
    assert paths_of([]) == []


@settings(max_examples=150)
@given(core_documents(5) | variant_documents(5), st.integers(0, 99), st.booleans())
def test_finds_the_oracles_optimum_beside_any_fractional_solution(document, seed, undirected):
    def guided_search(network, run, **_):
        tails, heads, *_ = letters_of(network)
        shares = np.random.default_rng(seed).random(len(tails)) ** (1 + seed % 9)
        run.fractional = fractional_of(
            np.column_stack((tails, heads, shares)), undirected=undirected
        )
        TourSearch(network, run, seed).finish()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lexitour.heuristic.search", guided_search)
        result = solve(Problem.from_dict(document), method="heuristic", time_limit=None)
    costs = [result.cost] if result.tours else []  # `solve` raises if a plan breaks a rule
    assert costs == pytest.approx(oracle.cheapest(document, 1), rel=1e-9, abs=0)


@pytest.mark.parametrize("family", ["road", "uniform"])
def test_the_legs_of_a_good_tour_among_others_lead_to_it_sooner(family):
    problem = generate(family, 150, 15, 100)
    best = solve(problem, threads=1, gap=0.03, time_limit=None)
    ring = np.array(best.tours[0].cities)
    other = np.random.default_rng(0).permutation(ring)
    legs = [
        (tail, head, share)
        for cities, share in ((ring, 0.7), (other, 0.3))
        for tail, head in zip(cities, np.roll(cities, -1), strict=True)
    ]

    def cost_after_a_moment(fractional):
        run = Run(whole=True)
        run.fractional = fractional
        TourSearch(sample_network(problem), run, 0).advance(0.01)
        return run.best_cost

    assert cost_after_a_moment(fractional_of(legs)) <= best.cost < cost_after_a_moment(None)
