import cases
import oracle
import pytest
import strategies
from hypothesis import given, settings

from lexitour import Problem
from lexitour.model.counting import why_infeasible

ONES = [[1] * 5] * 5
RING = [["a", "b", 0, 1], ["b", "c", 0, 1], ["c", "a", 0, 1]]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"visits": 6}, "visits asks for 6 cities, but the problem has only 5"),
        (
            {"groups": [[0], [1], [2]], "visits": 2},
            "groups need 3 cities, but visits allows only 2",
        ),
        ({"start": 0, "salesmen": 3, "visits": 3}, "3 salesmen need 4 cities"),
        ({"start": 0, "max_stops": 2}, "max_stops 2 allows only 3"),
        ({"groups": [[0, 1]], "group_visits": {0: 3}}, "group_visits asks for 3 cities"),
        ({"groups": [[0, 1]], "group_visits": {0: 0}, "start": 1}, "which holds start"),
        ({"costs": [ONES] * 2}, "odd ring of 5 legs; change visits or mode_rule"),
        ({"costs": [ONES] * 2, "mode_rule": "distinct"}, "mode_rule distinct with 2 modes"),
        ({"costs": [ONES] * 4, "mode_rule": "ordered"}, "mode_rule ordered with 4 modes"),
        ({"groups": [[0, 1, 2]], "visits": 5, "within_group": False}, "within_group is false"),
        ({"groups": [[0, 1], [2, 3, 4]], "visits": 3, "within_group": False}, "two groups cannot"),
        ({"costs": None, "legs": RING, "cities": [*"abcd"], "groups": [["a"], ["d"]]}, "group 1"),
        ({"costs": None, "legs": [*RING, ["a", "d", 0, 1]]}, 'a leg out; "d" cannot'),
        ({"costs": None, "legs": RING, "cities": [*"abcd"], "start": "d"}, "no leg leaves start"),
    ],
)
def test_counting_names_the_field_to_change(fields, reason):
    document = {field: v for field, v in ({"costs": ONES} | fields).items() if v is not None}
    assert oracle.cheapest(document, 1) == []
    assert reason in why_infeasible(Problem.from_dict(document))


@settings(max_examples=600)
@given(strategies.variant_documents(5) | strategies.core_documents(5))
def test_a_reason_is_given_only_where_the_oracle_finds_no_plan(document):
    if why_infeasible(Problem.from_dict(document)):
        assert next(oracle.plans(document), None) is None


@pytest.mark.parametrize("name", ["core", "variants"])
def test_no_shared_case_with_a_plan_gets_a_reason(shared, name):
    explained = [c for c in cases.load(shared, name) if why_infeasible(Problem(**c["problem"]))]
    assert explained
    assert [case["id"] for case in explained if case["cheapest"]] == []
