from collections import namedtuple
from datetime import date

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

from lexitour import Leg, LexitourError, Problem, Result, check
from lexitour.model.plans import labelled

ROWS = [("Oslo", "NA", "rail", 2), ("NA", "007", "road", 3.5), ("007", "Oslo", "rail", 4)]
NAMES = ["Origin", "destination", "Mode", "Price (EUR)"]
DICTS = [dict(zip(NAMES[::-1], row[::-1], strict=True)) | {"note": "x"} for row in ROWS]
EXPECTED = Problem(legs=ROWS)


@pytest.mark.parametrize(
    "legs",
    [
        lambda: ROWS,
        lambda: iter(ROWS),
        lambda: DICTS,
        lambda: [Leg(*row) for row in ROWS],
        lambda: [namedtuple("Row", "fare day dest src")(*row[::-1]) for row in ROWS],
        lambda: pd.DataFrame(ROWS),
        lambda: pd.DataFrame(DICTS, index=[9, 4, 7]),
        lambda: pd.DataFrame(DICTS).convert_dtypes().astype({"Mode": "category"}),
        lambda: pd.DataFrame(DICTS).to_dict("list"),
        lambda: pd.DataFrame(DICTS).to_records(),
        lambda: pl.DataFrame(DICTS),
        lambda: pl.LazyFrame(DICTS),
    ],
)
def test_rows_and_frames_give_the_same_problem(legs):
    assert Problem.from_legs(legs()) == EXPECTED


@pytest.mark.parametrize(
    "frame",
    [pl.DataFrame, lambda data: pd.DataFrame(data).convert_dtypes().astype({"day": "M8[ns]"})],
)
def test_dates_become_modes_in_order_and_an_empty_cost_is_a_missing_leg(frame):
    days = [date(2026, 3, 2), date(2026, 3, 1), date(2026, 3, 1)]
    data = {"from": [1, 2, 1], "to": [2, 1, 2], "day": days, "cost": [5, 6, None]}
    expected = [[1, 2, "2026-03-02", 5], [2, 1, "2026-03-01", 6]]
    assert Problem.from_legs(frame(data)).to_dict()["legs"] == expected


def test_two_cost_columns_need_a_choice_or_are_a_mode_each():
    frame = pd.DataFrame({"from": ["a"], "to": ["b"], "price": [1], "distance": [2]})
    with pytest.raises(LexitourError, match=r'columns=\{"cost": "price"\}'):
        Problem.from_legs(frame)
    assert Problem.from_legs(frame, columns={"cost": "distance"}) == Problem(legs=[["a", "b", 2]])
    both = Problem.from_legs(frame, columns={"cost": ["price", "distance"]})
    assert both == Problem(legs=[["a", "b", "price", 1], ["a", "b", "distance", 2]])


def test_both_ways_adds_only_the_ways_back_that_are_not_listed():
    problem = Problem.from_legs([(1, 2, 5), (2, 1, 9), (2, 3, 4)], both_ways=True, visits=2)
    assert problem == Problem(legs=[(1, 2, 5), (2, 1, 9), (2, 3, 4), (3, 2, 4)], visits=2)


@pytest.mark.parametrize(
    ("legs", "message"),
    [
        (pd.DataFrame({"a": [1], "to": [2], "cost": [3]}), "known as from"),
        (pd.DataFrame({"from": ["a", None], "to": ["b", "a"], "cost": [1, 2]}), r"legs\[1\]"),
        ([{"from": 1, "to": 2, "cost": 3}, {"from": 2, "to": 1}], r'legs\[1\]: it has no "cost"'),
        (pl.DataFrame({"from": [1], "to": [2], "cost": ["dear"]}), "not a number"),
        ("legs.csv", "expected rows"),
        ([], "the list is empty"),
    ],
)
def test_bad_legs_are_named(legs, message):
    with pytest.raises(LexitourError, match=message):
        Problem.from_legs(legs)


def test_a_labelled_pandas_matrix_is_read_by_its_labels():
    frame = pd.DataFrame([[1, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])
    assert Problem(frame) == Problem([[0, 1], [2, 0]], cities=["a", "b"])
    assert Problem({"x": frame}, cities=["b", "a"]) == Problem(
        {"x": [[0, 2], [1, 0]]}, cities=["b", "a"]
    )


def test_a_multigraph_has_its_keys_or_an_attribute_as_modes():
    keyed, marked = nx.MultiDiGraph(), nx.MultiDiGraph()
    for tail, head, mode, cost in ROWS:
        keyed.add_edge(tail, head, key=mode, weight=cost)
        marked.add_edge(tail, head, carrier=mode, fare=cost, weight=0)
    assert Problem.from_networkx(keyed) == EXPECTED
    assert Problem.from_networkx(marked, weight="fare", mode="carrier") == EXPECTED


def test_an_undirected_graph_goes_both_ways_with_its_nodes_groups_and_places():
    graph = nx.Graph([("a", "b", {"cost": 2})])
    graph.add_nodes_from([(city, {"group": "g", "pos": (at, 0)}) for at, city in enumerate("abc")])
    costs, points = [[0, 2, None], [2, 0, None], [None] * 3], [[0, 0], [1, 0], [2, 0]]
    expected = Problem(costs, cities=[*"abc"], groups={"g": [*"abc"]}, coordinates=points)
    assert Problem.from_networkx(graph) == expected
    graph.add_edge("b", "c")
    with pytest.raises(LexitourError, match='"b" to "c" has no "cost"'):
        Problem.from_networkx(graph)


def test_coordinates_come_as_pairs_names_or_a_frame():
    assert check(Problem.from_coordinates(np.array([[0, 0], [3, 4]])), [0, 1]).cost == 10
    named = Problem.from_coordinates({"a": (0, 0), "b": (3, 4)}, "manhattan")
    assert check(named, ["a", "b"]).cost == 14
    data = {"lon": [0, 0], "lat": [0, 90], "city": ["a", "b"], "group": [7, 8]}
    for frame in (pl.DataFrame(data), pd.DataFrame(data).set_index("city")):
        problem = Problem.from_coordinates(frame)
        assert problem.groups == {7: ("a",), 8: ("b",)}
        assert check(problem, ["a", "b"]).cost == pytest.approx(20_015, abs=1)


def result_of(problem, *routes):
    best, *others = (labelled(problem, [route]) for route in routes)
    return Result("feasible", "gap", None, best.cost, 0, "auto", 1.0, best.tours, tuple(others))


def test_a_result_gives_its_legs_as_rows_of_a_frame():
    result = result_of(EXPECTED, ([0, 1, 2], [0, 1, 0]), ([1, 2, 0], [1, 0, 0]))
    frame = pd.DataFrame(result.to_rows())
    assert list(frame[["from", "to", "mode", "cost"]].itertuples(index=False)) == ROWS
    assert pd.DataFrame(result.to_rows(alternatives=True))["plan"].tolist() == [1, 1, 1, 2, 2, 2]
    assert Result.from_dict(result.to_dict()) == result


def test_in_a_notebook_labels_stay_text_and_a_long_tour_is_cut():
    cities = ["<script>", *range(99)]
    problem = Problem(np.ones((100, 100)), cities=cities)
    page = result_of(problem, (range(100), [0] * 100))._repr_html_()
    assert "<script>" not in page
    assert ("&lt;script&gt;" in page, "40 more legs" in page, "cost 100" in page) == (True,) * 3


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_groups_may_be_a_frame_of_cities(frame):
    groups = frame({"Country": ["x", "y", "x"], "City": [0, 1, 2]})
    assert Problem(np.ones((3, 3)), groups=groups).groups == {"x": (0, 2), "y": (1,)}
    with pytest.raises(LexitourError, match="expected the columns city and group"):
        Problem(np.ones((3, 3)), groups=frame({"a": [0], "b": [1]}))
