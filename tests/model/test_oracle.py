"""The oracle is right, by the paper's example and by cases enumerated elsewhere."""

import cases
import oracle
import pytest

WORKED_TABLE = [
    ({}, 1296, [6, 9, 9, 12]),
    ({"within_group": False}, 432, [9, 9, 12, 13]),
    ({"mode_rule": "free"}, 5832, [5, 5, 6, 6]),
    ({"mode_rule": "distinct"}, 0, []),
    ({"visits": 6}, 7920, [18, 24, 24, 24]),
    ({"start": 1, "end": 6}, 120, [11, 12, 15, 15]),
    ({"start": 1, "salesmen": 2, "visits": 5}, 25920, [16, 17, 17, 18]),
]


@pytest.mark.parametrize(("changes", "count", "costs"), WORKED_TABLE)
def test_oracle_lists_the_worked_examples_plans(worked_example, changes, count, costs):
    found = oracle.cheapest(worked_example.to_dict() | changes, 10**6)
    assert (len(found), found[:4]) == (count, costs)


@pytest.mark.parametrize("name", ["core", "variants"])
def test_oracle_agrees_with_the_shared_cases(shared, name):
    for case in cases.load(shared, name)[::10]:
        found = oracle.cheapest(case["problem"], 3)
        assert found == pytest.approx(case["cheapest"], rel=1e-12, abs=0), case["id"]
