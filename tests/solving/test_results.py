"""A result's statistics, its stops, and saving it."""

import copy
import json
import pickle
from dataclasses import asdict, replace
from datetime import timedelta

import pandas as pd
import polars as pl
import pytest
from plans_by_hand import hostile, timetable

import lexitour
from lexitour import LexitourError, Result, generate, solve


@pytest.fixture(scope="module")
def solved():
    problem = generate("road", 25, 5, 14, seed=2)
    return problem, solve(problem, method="lexi", threads=1, seed=7)


def test_statistics_describe_the_run_and_survive_the_document(solved):
    _, result = solved
    run = result.statistics
    assert (run.version, run.seed, run.threads) == (lexitour.__version__, 7, 1)
    assert run.nodes >= 1
    assert 0 < run.root_bound <= result.cost
    assert run.seconds_to_best == min(s.seconds for s in result.history if s.cost == result.cost)
    stored = json.loads(json.dumps(result.to_dict()))
    assert Result.from_dict(stored) == replace(result, history=())
    assert Result.from_dict(stored) != replace(result, history=(), statistics=None)
    with pytest.raises(LexitourError, match="statistics: expected an object"):
        Result.from_dict(stored | {"statistics": 3})


def test_a_pickle_from_before_the_statistics_opens(solved):
    _, result = solved
    older = Result.__new__(Result)
    older.__setstate__(result.__getstate__()[:-1])
    assert older == replace(result, statistics=None)
    assert "statistics" not in older.to_dict()


def test_a_result_knows_its_problem_but_does_not_carry_it_away(solved, tmp_path):
    problem, result = solved
    result.save(tmp_path / "a.xlsx")
    assert len(result.to_stops()) == 15
    assert b"Problem" not in pickle.dumps(result)
    assert json.dumps(asdict(result))
    for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert (other, hash(other)) == (result, hash(result))
        other.save(tmp_path / "a.csv")
        with pytest.raises(LexitourError, match="give its problem="):
            other.save(tmp_path / "a.xlsx")
        with pytest.raises(LexitourError, match="give to_stops its problem="):
            other.to_stops()
        assert other.to_stops(problem=problem) == result.to_stops()


def test_a_frame_of_stops_has_the_schedule_and_the_totals_so_far():
    problem, result = timetable()
    frame = pd.DataFrame(result.to_stops(problem=problem))
    assert frame["city"].tolist() == ["A", "B", "C", "A"]
    assert frame["arrive"].tolist()[1:] == [timedelta(minutes=x) for x in (570, 705, 795)]
    assert frame["time so far"].tolist() == [30, 180, 225, 315]
    assert pl.DataFrame(result.to_stops(problem=problem))["cost"].to_list() == [0, 20.5, 5, 0]
    assert [row["departs"] for row in result.to_rows()] == [510, 660, None]
    assert "<td>510</td>" in result._repr_html_()


def test_a_frame_of_stops_has_the_users_own_columns():
    problem, result = hostile()
    second = result.to_stops(problem=problem)[1]
    assert (second["=Phone"], second["city cost"]) == ("=HYPERLINK(1)", 7)
    with pytest.raises(LexitourError, match="which is not in this problem"):
        result.to_stops(problem=timetable()[0])


def test_under_maximize_the_root_bound_is_an_upper_one():
    prizes = {"prize": {city: city + 1 for city in range(12)}}
    problem = generate("road", 12, 1, 3, modes=1, seed=2)
    problem = problem.replace(city_quantities=prizes, maximize="prize", budgets={"cost": 2000})
    result = solve(problem.replace(visits=None), method="lexi", threads=1)
    assert result.statistics.root_bound >= result.value > 0
