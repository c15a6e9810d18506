"""The search as a whole: costs on visits, and networks too large for a tree."""

import dataclasses
import heapq

import numpy as np
import oracle
import pytest
from cases import sample_network
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import variant_documents

from lexitour import Problem, branch_cut, solve
from lexitour.branch_cut import searching
from lexitour.core.run import Run
from lexitour.model.amounts import Amounts


@settings(max_examples=80)
@given(variant_documents(5), st.lists(st.integers(-40, 90), min_size=5, max_size=5), st.booleans())
def test_costs_on_visits_agree_with_the_oracle(document, fees, in_dictionary_order):
    problem = Problem.from_dict(document)
    network = sample_network(problem)
    assume(network is not None and problem._costs.whole)
    fee_of = dict(zip(problem.cities, fees, strict=False))
    visited = (
        (cost, [city for cities, _ in tours for city in cities])
        for cost, tours in oracle.plans(document)
    )
    totals = (cost + sum(map(fee_of.get, cities)) for cost, cities in visited if len(cities) > 1)
    visit_costs = np.zeros(len(fee_of))
    visit_costs[: len(fee_of)] = list(fee_of.values())
    run = Run(whole=True, best=2)
    network = dataclasses.replace(
        network, objective=Amounts(network.mode_count, network.costs, on_cities=visit_costs)
    )
    branch_cut.search(network, run, in_dictionary_order=in_dictionary_order, threads=1, seed=0)
    assert run.is_proven
    assert [walk.cost for walk in run.walks] == heapq.nsmallest(2, totals)


@pytest.mark.usefixtures("tree_only")
def test_a_network_too_large_for_the_relaxation_gets_tours_and_a_bound(monkeypatch):
    monkeypatch.setattr(searching, "MOST_NODES", 0)
    points = [(0, 0), (3, 0), (3, 4), (0, 4)]
    result = solve(Problem(coordinates=points, metric="EUC_2D"), threads=2)
    assert (result.status, result.cost, result.bound) == ("feasible", 14, 12)
