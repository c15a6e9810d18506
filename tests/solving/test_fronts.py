"""Parts of a front, and what is claimed of them, against enumeration."""

import pickle

import pytest
import trip_oracle
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import trip_documents

from lexitour import LexitourError, Problem, tradeoff

FARES = [[0, 1], [1, 0]]
PAIR = Problem({"slow": FARES, "fast": [[0, 5], [5, 0]]}, mode_rule="free").replace(
    quantities={"time": [[[0, 9], [9, 0]], FARES]}
)


@settings(max_examples=60)
@given(trip_documents(4), st.sampled_from(["time", "co2", "prize"]), st.data())
def test_points_and_a_target_pick_from_the_oracles_front(document, against, data):
    assume("city_quantities" in document)
    assume(against not in (document.get("minimize"), document.get("maximize")))
    assume(not any(0 < abs(value) < 1e-3 for value in trip_oracle.best(document, 3)))
    whole = trip_oracle.front(document, against)
    points = data.draw(st.none() | st.integers(1, 4))
    reach = data.draw(st.integers(1, len(whole))) if whole else 0
    target = whole[reach - 1][0] if reach < len(whole) else None
    problem = Problem.from_dict(document)
    front = tradeoff(problem, against, points=points, target=target, threads=1, time_limit=None)
    pairs = [(each.value, max(tour.totals[against] for tour in each.tours)) for each in front]
    allowed = [pytest.approx(pair, abs=1e-4) for pair in whole[:reach]]
    assert len(pairs) == min(points or reach, reach)
    assert all(pair in allowed for pair in pairs)
    assert pairs[:1] == allowed[:1]
    assert points == 1 or pairs[-1:] == allowed[-1:]
    assert front.status == ("optimal" if whole else "infeasible")
    assert not front.is_complete or len(front) == len(whole)
    assert front.is_complete or target is not None or len(front) == points


def test_on_progress_has_one_clock_and_stops_the_whole_search():
    seconds = []

    def stop_at_the_second(progress):
        seconds.append(progress.seconds)
        return progress.value == 6

    front = tradeoff(PAIR, "time", on_progress=stop_at_the_second, threads=1)
    assert [(each.cost, each.status) for each in front] == [(2, "optimal"), (6, "feasible")]
    assert (front.stopped_by, front.is_complete, sorted(seconds)) == ("interrupt", False, seconds)


def test_a_front_is_a_list_that_pickles_whole():
    front = pickle.loads(pickle.dumps(tradeoff(PAIR, "time")))
    assert isinstance(front, list)
    assert ([each.cost for each in front], front.is_complete) == ([2, 6, 10], True)


def test_chains_have_no_trade_off():
    with pytest.raises(LexitourError, match="pass_through"):
        tradeoff(PAIR.replace(pass_through=True), "time")
