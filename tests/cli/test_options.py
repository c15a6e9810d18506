import json
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("name", "flag", "values"),
    [
        ("solve", "--start", "12"),
        ("solve", "--seed", "01"),
        ("solve", "--method", ["lexi", "auto"]),
        ("solve", "--initial", "ab"),
        ("explain", "--visits", "34"),
        ("batch", "--output", "ab"),
    ],
)
def test_an_option_with_one_value_is_refused_when_repeated(command, example, name, flag, values):
    code, out, err = command(name, example, flag, values[0], f"{flag}={values[1]}")
    assert (code, out) == (2, "")
    assert f'{flag} takes one value, but was given "{values[0]}" and "{values[1]}"' in err


def test_help_shows_a_default_as_one_value(command):
    assert "[default: auto]" in " ".join(command("solve", "--help").out.split())


def test_the_options_for_tables_reach_the_reader(command):
    Path("a.txt").write_text("1 -1 5\n2 2 3\n4 6 9\n")
    arguments = ("--labels", "none", "--no-leg", "-1", "--method=classic", "--json")
    assert json.loads(command("solve", "a.txt", *arguments).out)["cost"] == 5 + 6 + 2


def test_the_note_on_dropped_cities_has_the_columns_heading(command):
    Path("a.csv").write_text("Customer,Region,x,y\na,N,0,0\nb,N,1,0\nc,S,0,1\n")
    assert "one for each Region;" in command("solve", "a.csv", "--method=classic").err
