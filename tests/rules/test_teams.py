"""A range of `salesmen`, `bases` and `balance` in the model: fields, `check` and reasons."""

import pytest

import lexitour
from lexitour import LexitourError, Problem, check
from lexitour.model.fingerprint import fingerprint

LINE = Problem(
    coordinates=[[0, 0], [1, 0], [2, 0], [8, 0], [9, 0], [10, 0]],
    metric="manhattan",
    cities=["west", "a", "b", "c", "d", "east"],
    city_quantities={"load": {"a": 4, "b": 4, "c": 4, "d": 4}},
)
TWO_BASES = LINE.replace(bases={"west": [0, 2], "east": [0, 1]})


def test_a_base_without_a_tour_is_visited_but_adds_nothing():
    fees = TWO_BASES.replace(city_quantities={"cost": {"west": 1, "east": 100}}, required=["east"])
    assert check(fees, [["west", "a", "b"], ["west", "c", "d"]]) == lexitour.Verdict(24, ())


def test_under_balance_the_largest_tour_is_the_value():
    verdict = check(TWO_BASES.replace(balance=True), [["west", "a"], ["east", "d", "c", "b"]])
    assert (verdict.cost, verdict.value) == (18, 16)


@pytest.mark.parametrize(
    ("plan", "violation"),
    [
        ([["a", "b", "c", "d"]], 'the tour begins at "a", which is no base'),
        ([["west", "a", "b", "c", "d", "east"]], 'the base "east" lies on the way of the tour'),
        (
            [["west", "a", "b", "c", "d"], ["east"]],
            "tour 2: a tour must visit a city besides its base",
        ),
        (
            [["east", "a", "b"], ["east", "c", "d"]],
            'the base "east" has 2 tours, but bases is 0 to 1',
        ),
        (
            [["west", "a", "b", "c"], ["east", "c", "d"]],
            'city "c" is listed 2 times; a plan visits it once',
        ),
        ([["west", "a", "b", "c"]], "visits is 6, but the plan visits 5"),
    ],
)
def test_check_names_what_a_team_breaks(plan, violation):
    assert violation in check(TWO_BASES, plan).violations


def test_with_a_range_even_one_tour_must_leave_its_start():
    problem = LINE.replace(start="west", visits=[1, None])
    assert problem.replace(salesmen=[1, 1]) == problem
    assert check(problem, ["west"]).ok
    assert not check(problem.replace(salesmen=[1, 2]), ["west"]).ok


def test_bases_and_start_take_each_others_place():
    assert LINE.replace(start="a", salesmen=2).replace(bases=TWO_BASES.bases) == TWO_BASES
    assert TWO_BASES.replace(start="a") == LINE.replace(start="a")


def test_every_count_has_its_own_fingerprint():
    problems = [LINE.replace(start="a", salesmen=count) for count in (1, 3, [1, 3], [2, 3])]
    problems += [TWO_BASES, TWO_BASES.replace(balance=True), LINE.replace(bases={"a": 1})]
    assert len(set(map(fingerprint, problems))) == len(problems)


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        (
            {"start": "a", "salesmen": [0, 2]},
            "salesmen, low: 0 is not a whole number of at least 1",
        ),
        ({"start": "a", "salesmen": [3, 2]}, "salesmen: the low 3 is above the high 2"),
        ({"salesmen": [1, 2]}, "several salesmen need a start"),
        ({"start": "a", "bases": {"b": 1}}, "bases and start"),
        ({"salesmen": 2, "bases": {"b": 1}}, "bases and salesmen"),
        ({"closed": False, "bases": {"b": 1}}, "their tours are closed"),
        ({"bases": {"wets": 1}}, 'did you mean "west"'),
        ({"bases": ["west"]}, "bases: expected city names with counts"),
        ({"balance": True, "maximize": "load"}, "balance and maximize"),
        ({"balance": "yes"}, "neither true nor false"),
    ],
)
def test_a_bad_value_is_named(fields, error):
    with pytest.raises(LexitourError, match=error):
        LINE.replace(**fields)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"bases": {"west": 0, "east": 0}}, "bases allows no tour"),
        ({"bases": {"west": 3, "east": 2}}, "2 bases and 5 tours need 7 cities"),
        ({"max_stops": 1}, "the team is too small by 1: it takes at least 4 tours, and it has 3"),
        (
            {"budgets": {"load": 5}},
            "the team is too small by 1: it takes at least 4 tours, and it has 3; the cities need "
            "16 of load, and a tour has 5",
        ),
        (
            {"budgets": {"load": 3}},
            'no base can serve "a" within the budget of 3 for load: that takes 4',
        ),
        (
            {"tariffs": {0: {"cost": [0, 1], "time": [0, 1]}}, "windows": {"c": [0, 1]}},
            'no base can serve "c" in time: no leg reaches it before 2',
        ),
        (
            {"tariffs": {0: {"cost": [0, 1], "time": [0, 1]}}, "budgets": {"time": 3}},
            'no base can serve "b" within the budget of 3 for time: that takes 4',
        ),
    ],
)
def test_a_simple_cause_of_no_plan_is_named(fields, reason):
    result = lexitour.solve(TWO_BASES.replace(**fields))
    assert result.status == "infeasible"
    assert reason in result.reason


def test_a_team_that_only_a_search_shows_to_be_too_small_is_told_what_would_do():
    problem = LINE.replace(start="west", salesmen=3, budgets={"load": 7})
    reason = lexitour.solve(problem).reason
    assert reason.startswith("the team is too small")
    assert reason.endswith("4 tours would do")
