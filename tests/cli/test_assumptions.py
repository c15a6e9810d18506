"""A default that drops cities or forbids cheap legs is said, with the option that changes it."""

import json
from pathlib import Path

import pandas as pd
import pytest

import lexitour
from lexitour.model.assumptions import note_assumptions

POINTS = "city,region,x,y\na,N,0,0\nb,N,1,0\nc,S,0,1\nd,S,1,1\ne,S,2,2\n"
RING = ["ab", "bc", "cd", "da"]


@pytest.fixture
def solved(command):
    def solve(*arguments):
        _, out, err = command("solve", *arguments, "--method=classic", "--json")
        return json.loads(out), err

    return solve


def test_dropped_cities_are_counted_and_the_advice_works(solved):
    Path("a.csv").write_text(POINTS)
    [line] = [line for line in solved("a.csv")[1].splitlines() if "visiting" in line]
    assert line == "Note: visiting 2 of 5 cities, one for each region; --visits 5 visits all"
    result, err = solved("a.csv", "--visits=5")
    assert (len(result["tours"][0]["cities"]), "visiting" in err) == (5, False)
    assert "visiting" not in solved("a.csv", "--visits=2")[1] + solved("a.csv", "-q")[1]


def test_a_gtsp_file_itself_asks_for_one_city_of_each_set(command, solved):
    Path("a.csv").write_text(POINTS)
    command("convert", "a.csv", "a.gtsp", "--metric=manhattan")
    assert "visiting" not in solved("a.gtsp", "--no-within-group")[1]


def test_a_batch_names_the_file(command):
    Path("a.csv").write_text(POINTS)
    assert (
        "Note: a.csv: visiting 2 of 5"
        in command("batch", "a.csv", "-o", "out", "--method=classic").err
    )


def test_the_note_uses_a_frames_own_heading(caplog):
    frame = pd.DataFrame({"Region": [*"NNS"], "x": [0, 1, 2], "y": [0, 0, 0]})
    note_assumptions(lexitour.Problem.from_coordinates(frame).replace(start=0))
    assert caplog.messages == ["visiting 2 of 3 cities, one for each Region; --visits 3 visits all"]


@pytest.mark.parametrize("form", ["legs", "costs"])
@pytest.mark.parametrize(("bus", "costs"), [([1, 1, 1, 1], [12, 4]), ([1, 9, 1, 9], [12, 12])])
def test_the_mode_rule_is_noted_where_it_forbids_the_cheapest_legs(solved, form, bus, costs):
    legs = [(*pair, "bus", fare) for pair, fare in zip(RING, bus, strict=True)]
    problem = lexitour.Problem.from_legs(legs + [(*p, "rail", 5) for p in RING], both_ways=True)
    if form == "costs":
        ends = [[0], [1], [2], [3]], range(4)
        matrices = {m: problem._costs.lookup(*ends, at) for at, m in enumerate(problem.modes)}
        problem = lexitour.Problem(matrices, cities=problem.cities)
    lexitour.write(problem, "a.json")
    (default, note), (free, none) = solved("a.json"), solved("a.json", "--mode-rule=free")
    assert [default["cost"], free["cost"]] == costs
    assert ('"bus" is at city "a"; --mode-rule free' in note) == (costs[0] > costs[1])
    assert "--mode-rule" not in none + solved("a.json", "--mode-rule=change")[1]
