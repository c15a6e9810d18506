"""The traced tables, cut short or not."""

import oracle
import pytest
from hypothesis import given, settings
from strategies import core_documents

from lexitour import Problem, generate
from lexitour.lexi import explaining
from lexitour.lexi.explaining import Explanation


def tables(problem, rows):
    explanation = Explanation(problem, rows)
    return [*explanation.alphabet()], [*explanation.search()], [*explanation.solutions()]


@pytest.mark.parametrize("rows", [1, 2, 50, 89, 132, 133])
def test_a_short_table_is_the_start_of_the_whole_one(worked_example, rows, monkeypatch):
    alphabet, search, solutions = tables(worked_example, 1000)
    monkeypatch.setattr(explaining, "ROWS_PER_SLICE", 7)
    short = Explanation(worked_example, rows)
    assert [*short.alphabet()] == alphabet[:rows]
    assert [*short.search()] == search[:rows]
    assert [*short.solutions()] == [row for row in solutions if row["row"] <= rows]
    assert (short.alphabet_is_cut, short.search_is_cut) == (rows < 90, rows < 133)


def test_a_large_problem_is_traced_from_its_first_letters_alone():
    problem = generate("ties", 40, 5, 20)
    assert tables(problem, 300)[1] == tables(problem, 5000)[1][:300]


@settings(max_examples=60)
@given(core_documents(max_cities=4))
def test_the_last_solution_is_the_optimum(document):
    costs = [row["cost"] for row in tables(Problem.from_dict(document), 10**6)[2]]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1:] == pytest.approx(oracle.cheapest(document, 1), rel=1e-12, abs=0)


def test_the_alphabet_lists_legs_that_no_tour_can_use(worked_example):
    assert len(tables(worked_example.replace(visits=3), 1000)[0]) == 90
    assert len(tables(worked_example.replace(within_group=False), 1000)[0]) == 72


def test_the_bound_is_infinite_where_too_few_letters_follow():
    problem = Problem(legs=[["a", "b", 0, 1], ["b", "c", 0, 2]])
    assert tables(problem, 10)[1] == [
        {"row": 1, "word": [1], "V": 1, "LB": None, "outcome": "bound"}
    ]
