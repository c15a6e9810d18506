"""The relaxation knows what changes of mode cost."""

import numpy as np
import pytest
import small_trips
import trip_oracle
from cases import at_most_blocks, sample_network

from lexitour import Problem, solve
from lexitour.branch_cut.block import Block
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.node_codec import NodeCodec
from lexitour.branch_cut.point import NO_FIXINGS, Fixings
from lexitour.branch_cut.relaxation import rule_rows
from lexitour.branch_cut.relaxation.tallies import Tallies
from lexitour.branch_cut.scheduler import Scheduler

CHANGES = [[7, 2], [None, 1]]


@pytest.fixture(autouse=True)
def _without_the_heuristic(monkeypatch):
    monkeypatch.setattr(Scheduler, "look_for_tours", lambda *_: None)


@pytest.mark.parametrize("shape", [*small_trips.SHAPES])
def test_every_plan_keeps_every_row_at_its_own_cost(monkeypatch, shape):
    def noted(network, graph):
        stated.append(rows := state(network, graph))
        return rows

    stated, state = [], rule_rows._stated
    monkeypatch.setattr(rule_rows, "_stated", noted)
    document = small_trips.trip(0, shape, modes=2)
    relaxation = small_trips.relaxation_of(document | {"change_costs": [[7, 2], [4, 1]]})
    programme, plans = relaxation.programme, small_trips.plans(document)[::7]
    lazy = np.arange(len(programme.rows), len(relaxation._rules.lower) - 1, dtype=np.int32)
    programme.add_rows(lazy, programme.cuts, np.zeros(0, np.int64))
    names = [
        (kind.name, *keys)
        for kind in stated[0].column_families
        for keys in zip(*kind.keys, strict=True)
    ]
    vectors, costs = small_trips.vectors(relaxation, plans), []
    for vector, tours in zip(vectors, plans, strict=True):
        legs, used = [leg for tour in tours for leg in small_trips.legs_of(tour)], set()
        turns = [(city, old, new) for _, city, old in legs for tail, _, new in legs if tail == city]
        turns = [turn for turn in turns if turn[0] != document.get("start")]
        if "closed" in document:
            used = {("set_out", *legs[0][::2]), ("stop", *legs[-1][1:])}
        used |= {("turn", *turn) for turn in turns}
        vector[relaxation.graph.size : relaxation.graph.first_letter] = [
            name in used for name in names
        ]
        costs.append(sum(document["costs"][mode][tail][head] for tail, head, mode in legs))
        costs[-1] += sum([[7, 2], [4, 1]][old][new] for _, old, new in turns)
    assert relaxation._enter(NO_FIXINGS)
    statement = programme.stated(np.inf)
    activity = vectors @ small_trips.matrix_of(statement).T
    assert len(lazy) >= 80
    assert ((statement.row_lower <= activity) & (activity <= statement.row_upper)).all()
    assert (vectors @ statement.costs).tolist() == costs


@pytest.mark.parametrize("most_turns", [0, 50_000])
@pytest.mark.parametrize("goal", [{}, {"minimize": "time", "budgets": {"cost": 60}}])
@pytest.mark.parametrize("shape", ["tour", "ring", "loose-path", "salesmen"])
def test_agrees_with_the_oracle(monkeypatch, shape, goal, most_turns):
    monkeypatch.setattr(rule_rows, "_MOST_TURNS", most_turns)
    document = small_trips.trip(3, shape, modes=2) | goal | {"change_costs": CHANGES, "visits": 4}
    result = solve(Problem.from_dict(document), threads=1, best=5)
    assert [plan.value for plan in (result, *result.alternatives)] == trip_oracle.best(document, 5)


def test_dear_changes_take_few_blocks():
    document = small_trips.trip(0, "loose-path", modes=3, skew=9) | {"visits": 5}
    document["change_costs"] = [[39, None, 35], [13, 15, 9], [None, 15, 25]]
    with at_most_blocks(40):
        assert solve(Problem.from_dict(document), threads=1).status == "optimal"


def test_a_choice_of_turns_can_be_stored():
    document = small_trips.trip(0, "tour", modes=2) | {"change_costs": CHANGES}
    network = sample_network(Problem.from_dict(document))
    plain = graph_of(network, 1)
    graph, _ = rule_rows.formulated(network, plain, Tallies(network, plain))
    every = np.arange(graph.first_letter + len(graph.costs), dtype=np.int32)
    codec = NodeCodec(network, graph)
    ones, zeros = codec.decode(codec.encode(Block(0.0, Fixings(every[::2], every[1::2])))).fixings
    assert (ones.tolist(), zeros.tolist()) == (every[::2].tolist(), every[1::2].tolist())
    assert codec.alphabet != NodeCodec(network, plain).alphabet
