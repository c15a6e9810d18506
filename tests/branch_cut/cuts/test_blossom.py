"""Blossoms cut off the point that they were found at, and never a plan."""

import dataclasses
import itertools
import random

import numpy as np
import oracle
import pytest
from cases import sample_network

from lexitour import Problem, solve
from lexitour.branch_cut.cuts import separator
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.scheduler import Scheduler

pytestmark = pytest.mark.usefixtures("tree_only")

RULES = {
    "ring": {},
    "some-cities": {"visits": [3, 6]},
    "two-cities": {"visits": [2, 4]},
    "groups": {"groups": [[0, 1], [2], [3, 4], [5], [6]], "visits": 5},
    "open-groups": {"groups": [[0, 1, 2], [3, 4]], "visits": 5},
    "path": {"start": 0, "end": 1, "visits": [4, 6]},
    "salesmen": {"start": 0, "salesmen": 2, "visits": [3, 6]},
}


def slack(cuts, cut, tails, heads, values):
    inside, tooth = cuts.inside[cut], cuts.tooth[cut]
    crosses = inside[tails] != inside[heads]
    in_tooth = (tooth[tails] == tooth[heads]) & (tooth[tails] > 0)
    return (values * (crosses / 2 - in_tooth)).sum(axis=-1) - cuts.constant[cut]


@pytest.mark.parametrize("name", RULES)
def test_the_blossoms_of_any_point_hold_for_every_plan(name):
    document = {"costs": np.ones((7, 7)).tolist()} | RULES[name]
    network = sample_network(Problem.from_dict(document))
    graph = graph_of(dataclasses.replace(network, stays_directed=True), 2)
    ends = zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)
    letter_of = {pair: letter for letter, pair in enumerate(ends)}
    plans = []
    for _, tours in oracle.plans(document):
        plans.append(np.zeros(len(letter_of)))
        for cities, _ in tours:
            ring = [*cities, 7] if name == "path" else list(cities)
            plans[-1][[letter_of[leg] for leg in itertools.pairwise([*ring, ring[0]])]] = 1
    plans, dice, seen = np.array(plans), np.random.default_rng(1), 0
    blossom_separator = separator.Separator(graph, lambda: False, blossoms=True)
    letters = np.arange(len(letter_of), dtype=np.int32)
    for _ in range(300):
        values = dice.choice([0.2, 0.5, 0.7, 1.0], len(letters))
        values *= dice.random(len(letters)) < 9 / len(letters)
        point = np.concatenate((np.full(graph.size, 1e-3), values))
        for cut in blossom_separator.separate(letters, point, 0.01, 1):
            if blossom_separator.cuts.teeth[cut]:
                seen += 1
                assert (
                    slack(blossom_separator.cuts, cut, graph.tails, graph.heads, values) < -0.0099
                )
                assert (
                    slack(blossom_separator.cuts, cut, graph.tails, graph.heads, plans).min() >= 0
                )
    assert seen == 0 if name == "two-cities" else seen > 30


def prism(seed):
    """Two triangles with cheap rungs: halves round both and whole rungs cost less than any tour."""
    dice = random.Random(seed)
    costs = np.array([[dice.randint(60, 90) for _ in range(8)] for _ in range(8)])
    for a in range(3):
        costs[a, a + 3] = dice.randint(0, 4)
        for b in range(a):
            costs[b, a], costs[b + 3, a + 3] = dice.randint(10, 14), dice.randint(10, 14)
    costs[0, 6], costs[3, 6], costs[1, 7], costs[4, 7] = (dice.randint(0, 4) for _ in range(4))
    costs[0, 3] = costs[1, 4] = 70
    return (np.triu(costs, 1) + np.triu(costs, 1).T).tolist()


@pytest.mark.parametrize("best", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_a_proof_with_blossoms_agrees_with_the_oracle(monkeypatch, seed, best):
    def noted(buffer, *arguments):
        before = buffer.found[0]
        flows = separate_blossoms(buffer, *arguments)
        found.append(buffer.found[0] - before)
        return flows

    found, separate_blossoms = [], separator.separate_blossoms
    monkeypatch.setattr(separator, "separate_blossoms", noted)
    monkeypatch.setattr(Scheduler, "look_for_tours", lambda *_: None)
    document = {"costs": prism(seed)}
    result = solve(Problem.from_dict(document), threads=1, best=best)
    assert result.status == "optimal"
    assert [plan.cost for plan in (result, *result.alternatives)] == oracle.cheapest(document, best)
    assert sum(found) > 0
