import cases
import oracle
import pytest
import strategies
from hypothesis import given, settings

from lexitour import Problem
from lexitour.core.presolve import presolve
from lexitour.model.scope import Infeasible

ONES = [[1] * 5] * 5
RING = [["a", "b", 0, 1], ["b", "c", 0, 1], ["c", "a", 0, 1]]


def why_infeasible(problem):
    try:
        presolve(problem)
    except Infeasible as proof:
        return str(proof)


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
        ({"required": [0, 1, 2], "visits": 2}, "required needs 3 cities, but visits allows only 2"),
        ({"groups": [[0, 1]], "group_visits": {0: 1}, "required": [0, 1]}, "holds required: 2"),
        (
            {"costs": None, "legs": RING, "cities": [*"abcd"], "visits": 3, "required": ["d"]},
            'no leg leaves "d", which is required',
        ),
        (
            {"costs": None, "legs": RING, "required_legs": [["b", "a"]]},
            'required_legs asks for the leg from "b" to "a", and there is none',
        ),
        ({"required_legs": [[0, 1], [0, 2]]}, "required_legs asks for 2 legs out of 0"),
        ({"required_legs": [[0, 1], [1, 0]]}, "but required_legs make a cycle of 2 cities"),
        ({"required_legs": [[1, 0]], "start": 0, "end": 2}, "which is the start of an open path"),
        (
            {"required_legs": [[0, 1]], "groups": [[0, 1]], "within_group": False},
            "but within_group",
        ),
        ({"costs": [ONES] * 3, "required_legs": [[0, 1, 2], [1, 2, 2]]}, "mode_rule is change"),
        ({"costs": [ONES] * 3, "required_legs": [[0, 1, 2], [0, 1, 0]]}, "by 2 modes"),
        ({"required_edges": [[0, 1], [0, 2], [3, 0]]}, "required_edges asks for 3 legs at 0"),
        ({"mode_uses": {0: 6}}, "mode_uses asks for 6 legs, and so for 6 cities, but the problem"),
        ({"mode_uses": {0: [0, 3]}}, "visits asks for 5 cities, but mode_uses allows only 3 legs"),
        ({"costs": [ONES] * 3, "mode_uses": {0: 3}}, "but mode_rule change allows only 2"),
    ],
)
def test_counting_names_the_field_to_change(fields, reason):
    document = {field: v for field, v in ({"costs": ONES} | fields).items() if v is not None}
    assert oracle.cheapest(document, 1) == []
    assert reason in why_infeasible(Problem.from_dict(document))


@settings(max_examples=600)
@given(
    strategies.variant_documents(5)
    | strategies.core_documents(5)
    | strategies.requiring_documents(5)
)
def test_a_reason_is_given_only_where_the_oracle_finds_no_plan(document):
    if why_infeasible(Problem.from_dict(document)):
        assert next(oracle.plans(document), None) is None


@pytest.mark.parametrize("name", ["core", "variants", "required"])
def test_no_shared_case_with_a_plan_gets_a_reason(shared, name):
    explained = [c for c in cases.load(shared, name) if why_infeasible(Problem(**c["problem"]))]
    assert explained
    assert [case["id"] for case in explained if case["cheapest"]] == []
