"""Trade-offs of teams and under a clock, against the oracle."""

import pytest
import strategies
import trip_oracle
from hypothesis import assume, given, settings

import lexitour
from lexitour.model.front import largest_amount


def pairs_of(document, against):
    problem = lexitour.Problem.from_dict(document)
    front = lexitour.tradeoff(problem, against, threads=1)
    assert front.is_complete
    assert all(result._problem is problem for result in front)
    return [x for result in front for x in (result.value, largest_amount(result, against))]


def is_moderate(document):
    problem = lexitour.Problem.from_dict(document)
    return "time" in problem._shape.amounts and 0.01 < problem._costs.largest < 1e6


@settings(max_examples=40)
@given(strategies.timed_documents(4) | strategies.team_documents(4))
def test_time_is_traded_off_with_its_waits(document):
    assume(document.get("minimize") != "time" and is_moderate(document))
    expected = [x for pair in trip_oracle.front(document, "time") for x in pair]
    assert pairs_of(document, "time") == pytest.approx(expected)


def test_a_teams_sum_is_traded_off_against_its_largest_tour():
    points = [(0, 0), (9, 1), (8, 5), (-3, 7), (-6, -2), (1, -8)]
    costs = [[abs(a - c) + abs(b - d) for c, d in points] for a, b in points]
    document = {"costs": costs, "start": 0, "salesmen": [1, 3]}
    expected = [x for pair in trip_oracle.front(document, "cost") for x in pair]
    assert len(expected) > 4
    assert pairs_of(document, "cost") == expected
    with pytest.raises(lexitour.LexitourError, match="is the objective"):
        pairs_of(document | {"balance": True}, "cost")
