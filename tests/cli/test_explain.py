"""`lexitour explain` prints the paper's tables."""

import csv
import io
import json
from pathlib import Path

import pytest

from lexitour.cli.app import run

TESTS = Path(__file__).parents[1]
EXAMPLE = TESTS / "model" / "worked_example.json"


@pytest.fixture
def explain(capsys):
    def explain(*arguments, code=0):
        assert run(["explain", *map(str, arguments)]) == code
        return capsys.readouterr()

    return explain


def expected(table):
    return (TESTS / "lexi" / "classic" / f"{table}.csv").read_text(encoding="utf-8")


def test_json_equals_the_worked_examples_tables(explain):
    document = json.loads(explain(EXAMPLE, "--json").out)
    assert list(document) == ["alphabet", "search", "solutions"]
    for row in document["search"]:
        row["word"] = " ".join(map(str, row["word"]))
    for table in ("alphabet", "search"):
        rows = [{title: str(value) for title, value in row.items()} for row in document[table]]
        assert rows == list(csv.DictReader(io.StringIO(expected(table))))
    assert [row["cost"] for row in document["solutions"]] == [26, 15, 6]
    assert document["solutions"][-1] == {
        "row": 73,
        "word": [1, 5, 9, 12],
        "cost": 6,
        "cities": [1, 4, 3, 5],
        "modes": [1, 2, 3, 2],
    }


@pytest.mark.parametrize("table", ["alphabet", "search"])
def test_csv_equals_the_worked_examples_tables(explain, table):
    assert explain(EXAMPLE, "--csv", table).out == expected(table)


def test_the_terminal_shows_all_three_tables(explain):
    output = explain(EXAMPLE)
    lines = [" ".join(line.split()) for line in output.out.splitlines()]
    assert {"90 91 2253 5 4 2", "133 7 1 6 bound", "63 1 3 22 28 15 2, 6, 4, 3 3, 1, 2, 1"} <= {
        *lines
    }
    assert lines[-1] == "The search is complete: the cheapest tour costs 6."
    assert "--rows" not in output.err


def test_rule_options_apply(explain):
    last = explain(EXAMPLE, "--no-within-group", "--csv", "solutions").out.splitlines()[-1]
    assert last.split(",")[2] == "9"


def test_a_table_that_is_cut_short_says_so_and_how_to_get_more(explain):
    output = explain(EXAMPLE, "--json", "--rows", 600, "--visits", 6)
    document = json.loads(output.out)
    assert (len(document["search"]), document["truncated"]) == (600, ["search", "solutions"])
    assert "--rows 6000" in output.err
    assert "complete" not in explain(EXAMPLE, "--rows", 100).out
    assert "--rows" not in explain(EXAMPLE, "--rows", 100, "--csv", "alphabet").err


def test_labels_stay_text(explain, tmp_path):
    file, cities = tmp_path / "problem.json", ["=1+1", '[bold]"B",\x1b[2J']
    file.write_text(json.dumps({"cities": cities, "costs": [[None, -1.5], [2, None]]}))
    assert '[bold]"B",\\x1b[2J' in explain(file).out
    rows = list(csv.reader(io.StringIO(explain(file, "--csv", "alphabet").out)))
    assert rows[1] == ["1", "-1.5", "-1.5", "'=1+1", '[bold]"B",\\x1b[2J', "0"]
    assert json.loads(explain(file, "--json").out)["solutions"][0]["cities"] == cities


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--start", 1], "start"), (["--rows", 0], "--rows"), (["--json", "--csv", "search"], "both")],
)
def test_bad_input_is_one_message(explain, arguments, cause):
    output = explain(EXAMPLE, *arguments, code=2)
    assert cause in output.err
    assert not output.out
