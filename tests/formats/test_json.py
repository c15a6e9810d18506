import json

import cases
import pytest
import strategies
from hypothesis import given, settings

import lexitour
from lexitour import LexitourError, Problem
from lexitour.formats.json_problem import parse_problem, problem_text
from lexitour.model import limits


def parsed(text):
    return parse_problem(text, "in.json", {})


@settings(max_examples=200)
@given(strategies.variant_documents())
def test_a_problem_reads_back_equal_and_writes_the_same_text(document):
    problem = Problem.from_dict(document)
    text = problem_text(problem)
    assert (parsed(text), problem_text(parsed(text))) == (problem, text)


@pytest.mark.parametrize("name", ["core", "variants"])
@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_the_shared_cases_read_back_equal(shared, tmp_path, name, suffix):
    for case in cases.load(shared, name)[::7]:
        problem = Problem.from_dict(case["problem"])
        lexitour.write(problem, tmp_path / f"case{suffix}")
        assert lexitour.read(tmp_path / f"case{suffix}") == problem, case["id"]


def test_whole_costs_stay_whole_and_a_missing_leg_is_null():
    text = problem_text(Problem([[0, 2.0], [float("nan"), 0]]))
    assert json.loads(text) == {"format": "lexitour-problem/1", "costs": [[None, 2], [None, None]]}
    assert "2.0" not in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"costs": [[0]],\n}', "line [12], .*no comma after the last item"),
        ("{'costs': [[0]]}", "straight double quotes"),
        ('{"costs": [[None]]}', "write null"),
        ('{"costs": [[0, 1], ', "cut short"),
        ('{"costs": [[0]]} {}', "more text follows"),
        ('{"visits": 1, "visits": 2}', '"visits" appears twice'),
        ('{"costs": [[0, 1e999], [1, 0]]}', "1e999 is too large"),
        ('{"costs": [[0]], "name": "\\ud800"}', "not a character"),
        ("[" * 21 + "]" * 21, "limit of 20"),
        ("[1, 2]", "an object of fields"),
        ('{"tours": []}', "a result document, not a problem"),
    ],
)
def test_a_fault_is_named_with_its_file(text, message):
    with pytest.raises(LexitourError, match=f"^in.json.*{message}"):
        parsed(text)


def test_brackets_in_a_label_are_no_nesting():
    name = '\\"' + "[" * 30
    assert parsed(json.dumps({"name": name, "costs": [[0]]})).name == name


def test_too_many_costs_are_refused_before_parsing(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STORED_COSTS", 4)
    assert len(parsed('{"costs": [[0, 1], [1, 0]], "cities": ["a,,,", "b"]}').cities) == 2
    with pytest.raises(LexitourError, match="past the limit of 4"):
        parsed('{"costs": [[0, 1, 2], [0, 1, 2], not JSON')
