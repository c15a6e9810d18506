import copy
import doctest
import importlib
import inspect
import pickle
import pkgutil
from datetime import date

import numpy as np
import pytest

import lexitour
from lexitour import LexitourError, Problem
from lexitour.model.draft import rule_fields

SQUARE = [[None, 1, 2, 3], [4, None, 5, 6], [7, 8, None, 9], [10, 11, 12, None]]
NAMED = {"costs": SQUARE, "cities": ["Oslo", "Bergen", "Lund", "Umeå"]}
GROUPED = NAMED | {"groups": {"NO": ["Oslo", "Bergen"], "SE": ["Lund"]}}


@pytest.mark.parametrize(
    ("changes", "visits"),
    [
        ({"groups": None}, 4),
        ({}, 2),
        ({"start": "Oslo"}, 2),
        ({"start": "Umeå"}, 3),
        ({"start": "Oslo", "end": "Bergen"}, 3),
        ({"start": "Oslo", "salesmen": 3}, 2),
        ({"group_visits": {"NO": [2, None]}}, 3),
        ({"group_visits": {"NO": 0, "SE": 0}}, 1),
    ],
)
def test_visits_default_to_the_fewest_that_the_groups_allow(changes, visits):
    assert Problem(**GROUPED | changes).visits == visits


def test_other_defaults_follow_from_the_modes_and_the_end():
    assert (Problem(SQUARE).mode_rule, Problem([SQUARE] * 2).mode_rule) == ("free", "change")
    assert [Problem(SQUARE, start=0, end=end).closed for end in (None, 0, 1)] == [True, True, False]


def test_every_spelling_of_a_missing_leg_and_any_diagonal_give_one_problem():
    plain = Problem([[None, None], [1, None]])
    for gap in (np.nan, np.inf):
        assert Problem(np.array([[-np.inf, gap], [1, 7]])) == plain
    assert Problem(np.ma.masked_equal([[0, 9], [1, 0]], 9)) == plain
    assert Problem([["-", None], [1, "-"]]) == plain
    assert Problem(legs=[[1, 0, 0, 3], [1, 0, 0, 1], [0, 0, 0, 5], [0, 1, 0, None]]) == plain
    assert Problem([[None, 0], [1, None]]) != plain != Problem(legs=[[1, 0, 0, 2]])


@pytest.mark.parametrize(
    ("met", "modes"),
    [
        (["road", "rail"], ("road", "rail")),
        ([10, 9], (9, 10)),
        (["10", "9.5"], ("9.5", "10")),
        (["1/12/2025", "13/1/2025"], ("13/1/2025", "1/12/2025")),
        (["2 Apr 2026", "March 30, 2026"], ("March 30, 2026", "2 Apr 2026")),
        (["2-Jan", "31-Dec"], ("31-Dec", "2-Jan")),
        (["1 pm", "9:30"], ("9:30", "1 pm")),
        (["Market 4", "Market 2"], ("Market 4", "Market 2")),
        ([date(2026, 2, 1), date(2026, 1, 2)], ("2026-01-02", "2026-02-01")),
    ],
)
def test_modes_that_are_numbers_or_dates_sort_by_value(met, modes):
    assert Problem(legs=[["a", "b", mode, 1] for mode in met]).modes == modes


def test_a_label_matches_by_its_text_and_however_its_accents_are_stored():
    assert Problem(SQUARE, start="2").start == 2
    assert Problem(**NAMED, start="Umea\u030a").start == "Umeå"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "costs: missing"),
        ({"costs": [[0, 1], [1]]}, r"costs\[1\]: 1 cost in a matrix of 2 rows"),
        ({"costs": [[0, "3 km"], [1, 0]]}, r'costs\[0\]\[1\]: "3 km" is not a number'),
        ({"costs": [[0, "3"], [1, 0]]}, "but text; write it without quotes"),
        ({"costs": [[0, True], [1, 0]]}, "true is not a number"),
        ({"costs": [[0, -np.inf], [1, 0]]}, "minus infinity"),
        ({"costs": [[0, 2**52], [2**52, 0]]}, r"limit of 2\^53"),
        ({"costs": [SQUARE, [[0]]]}, r"costs\[1\]: 1 row, but costs\[0\] has 4"),
        ({"costs": [[[0]]] * 1001}, "1,001 modes are past the limit of 1,000"),
        ({"costs": np.broadcast_to(1.0, (16_000, 16_000))}, "limit of 250,000,000"),
        ({"coordinates": np.zeros((10**6 + 1, 2)), "metric": "ATT"}, "limit of 1,000,000"),
        ({"coordinates": [[91, 0]], "metric": "haversine"}, "91 is no latitude"),
        ({"coordinates": [[0, 0]], "metric": "euclid"}, 'did you mean "euclidean"'),
        ({"legs": [["a", "b", "x", 1], ["a", "b"]]}, r"legs\[1\]: 2 values"),
        ({"legs": [[0, 1, "3/4/2026", 1], [0, 1, "4/3/2026", 1]]}, "day or the month first"),
        (NAMED | {"cities": ["a", "b", "a", "c"]}, 'city "a" is listed twice'),
        (NAMED | {"cities": [1, "1", 2, 3]}, "read the same"),
        (NAMED | {"cities": [1.5, 2, 3, 4]}, r"cities\[0\]: a label is text or a whole number"),
        (NAMED | {"groups": [["Oslo"], []]}, r"groups\[1\]: a group needs at least one city"),
        (NAMED | {"groups": [["Oslo"], ["Oslo"]]}, r"also in groups\[0\]"),
        (NAMED | {"visits": 0}, "visits: 0 is not a whole number of at least 1"),
        (NAMED | {"visits": [3, 2]}, "visits: the low 3 is above the high 2"),
        (NAMED | {"mode_rule": "chnage"}, 'did you mean "change"'),
        (NAMED | {"within_group": "no"}, "neither true nor false"),
        (NAMED | {"max_stops": 0}, "max_stops: 0"),
        (NAMED | {"vists": 3}, 'unknown field "vists"; did you mean "visits"'),
        (NAMED | {"format": "lexitour-problem/2"}, "a newer lexitour may read it"),
    ],
)
def test_a_bad_field_is_named_with_its_cause(fields, message):
    with pytest.raises(LexitourError, match=message):
        Problem.from_dict(fields)


@pytest.mark.parametrize(
    ("changes", "first", "second"),
    [
        ({"salesmen": 2}, "salesmen", "start"),
        ({"salesmen": 2, "start": "Oslo", "end": "Lund"}, "salesmen", "end"),
        ({"salesmen": 2, "start": "Oslo", "closed": False}, "salesmen", "closed"),
        ({"end": "Lund", "closed": True}, "closed", "end"),
        ({"start": "Lund", "end": "Lund", "closed": False}, "closed", "end"),
        ({"start": "Olso"}, "start", 'cities; did you mean "Oslo"'),
        ({"groups": [["Rome"]]}, "groups", "cities"),
        ({"group_visits": {"DK": 1}}, "group_visits", "groups"),
        ({"group_visits": {"NO": 1}, "groups": None}, "group_visits", "groups"),
        ({"legs": []}, "costs", "legs"),
        ({"modes": ["a", "b"]}, "modes", "costs"),
        ({"costs": None, "metric": "EUC_2D"}, "metric", "coordinates"),
    ],
)
def test_a_contradiction_names_both_fields(changes, first, second):
    with pytest.raises(LexitourError, match=f"^{first}.*{second}"):
        Problem(**GROUPED | changes)


def test_a_problem_never_changes_and_shares_nothing_with_its_arguments():
    costs, groups = np.ones((2, 2)), [[0], [1]]
    problem = Problem(costs, groups=groups)
    assert (costs == 1).all()
    costs[0, 1], groups[0][0] = 5, 1
    assert problem == Problem([[0, 1], [1, 0]], groups=[[0], [1]])
    with pytest.raises(AttributeError, match="replace"):
        problem.visits = 1


def test_replace_derives_the_defaults_anew_and_keeps_what_was_given():
    problem = Problem(**GROUPED, max_stops=3)
    assert problem.replace(start="Umeå") == Problem(**GROUPED, max_stops=3, start="Umeå")
    assert problem.replace(groups=None, max_stops=None) == Problem(**NAMED)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
@pytest.mark.parametrize(
    "fields", [GROUPED, {"legs": [["a", "b", 2]]}, {"coordinates": [[0, 1]], "metric": "GEO"}]
)
def test_a_copy_is_equal(clone, fields):
    problem = Problem(**fields)
    assert (clone(problem), hash(clone(problem))) == (problem, hash(problem))


def test_the_examples_in_the_docstrings_run():
    names = [module.name for module in pkgutil.iter_modules(lexitour.model.__path__)]
    results = [doctest.testmod(importlib.import_module(f"lexitour.model.{name}")) for name in names]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)


@pytest.mark.parametrize(
    "function",
    [
        lexitour.read,
        Problem.replace,
        Problem.from_legs,
        Problem.from_networkx,
        Problem.from_coordinates,
    ],
)
def test_every_rule_is_a_named_keyword(function):
    keywords = inspect.signature(function).parameters
    assert set(rule_fields()) <= keywords.keys() & inspect.signature(Problem).parameters.keys()
    assert not any(keyword.kind is keyword.VAR_KEYWORD for keyword in keywords.values())


def test_row_numbers_still_name_cities_after_a_change(tmp_path):
    (tmp_path / "a.csv").write_text("Customer,x,y\nAda,0,0\nBo,3,4\n")
    assert lexitour.read(tmp_path / "a.csv").replace(visits=2).replace(start=1).start == "Bo"
