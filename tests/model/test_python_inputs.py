"""Frames, graphs, sparse matrices and plans as other libraries leave them."""

import io
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

from lexitour import LexitourError, Problem, check, solve

COSTS = np.array([[0, 1, 20, 3], [4, 0, 6, 70], [80, 9, 0, 11], [12, 130, 14, 0]])
SHUFFLE = [2, 0, 3, 1]
NAMES = [*"abcd"]


def labelled(names=NAMES):
    return pd.DataFrame(COSTS, index=names, columns=names)


@pytest.mark.parametrize(
    ("side", "top"),
    [
        ([2, 7, 10, 15], ["2", "7", "10", "15"]),
        ([0, 1, 2, 3], ["0", "1", "2", "3"]),
        ([2, 7, 10, 15], ["002", " 7", "10.0", "15 "]),
        (["a", "B", "é", "d"], ["A", " b", "e\u0301", "d"]),
        (["a", "A", "c", "d"], ["a", "A", "c", "d"]),
    ],
)
def test_a_frames_top_is_matched_to_its_side_by_text(side, top):
    text = pd.DataFrame(COSTS, index=side, columns=top).iloc[:, SHUFFLE].to_csv()
    assert Problem(pd.read_csv(io.StringIO(text), index_col=0)) == Problem(COSTS, cities=side)


def test_dates_down_the_side_match_their_text_along_the_top():
    days = pd.date_range("2026-03-01", periods=4)
    frame = pd.DataFrame(COSTS, index=days, columns=days.strftime("%Y-%m-%d"))
    assert Problem(frame.iloc[:, SHUFFLE]) == Problem(COSTS, cities=frame.columns)


def test_each_modes_frame_is_read_by_its_own_labels():
    frames = [labelled(), labelled().iloc[SHUFFLE, ::-1]]
    assert Problem(frames) == Problem([COSTS, COSTS])
    assert Problem(frames, cities=NAMES) == Problem([COSTS, COSTS], cities=NAMES)
    assert Problem(dict(enumerate(frames))) == Problem([COSTS, COSTS], cities=NAMES)


def test_a_frame_whose_labels_say_nothing_of_the_order_goes_by_position(caplog):
    assert Problem(pd.DataFrame(COSTS, columns=["1", "2", "3", "4"])) == Problem(COSTS)
    assert Problem(labelled(), cities=[*"wxyz"]) == Problem(COSTS, cities=[*"wxyz"])
    assert not caplog.text
    assert Problem(labelled().add_prefix("to ")) == Problem(COSTS)
    assert "read by position" in caplog.text


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (labelled().set_axis([*"bcde"], axis=1), 'city "a" is not along the top'),
        (labelled().set_axis([*"abcc"], axis=1).iloc[::-1], '"d" is not along the top'),
        ({"x": labelled(), "y": labelled([*"abce"])}, r'costs\["y"\]: .* city "d"'),
        ([labelled().iloc[:3, :3], labelled()], r"costs\[1\]: 4 rows"),
        (labelled() * np.tri(4), r"above the diagonal are 0.*frame \+ frame.T"),
        (labelled().mul(np.tri(4).T).convert_dtypes(), "below the diagonal are 0"),
    ],
)
def test_a_frame_that_would_be_misread_is_refused(costs, message):
    with pytest.raises(LexitourError, match=message):
        Problem(costs)


def test_an_array_keeps_its_free_legs_but_a_whole_half_of_them_gets_a_note(caplog):
    Problem(np.zeros((4, 4)))
    assert not caplog.text
    assert check(Problem(np.tril(COSTS)), [0, 1, 2, 3]).cost == 12
    assert "all legs above the diagonal are free" in caplog.text


def test_a_note_on_making_a_problem_is_not_printed():
    program = f"import lexitour; lexitour.Problem({np.tril(COSTS).tolist()})"
    assert subprocess.check_output([sys.executable, "-c", program], stderr=subprocess.STDOUT) == b""


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_the_constructor_heeds_a_frames_headings(frame):
    legs = frame({"cost": [5, 6], "to": [2, 1], "from": [1, 2]})
    assert Problem(legs=legs) == Problem(legs=[(1, 2, 5), (2, 1, 6)])
    points = Problem(coordinates=frame({"lon": [4, 5], "lat": [52, 53]}), metric="haversine")
    assert points.coordinates.tolist() == [[52, 4], [53, 5]]


@pytest.mark.parametrize(
    ("heading", "values", "count"),
    [
        ("Area (km2)", [12, 40, 12], 0),
        ("area", [12.5, 40.1, None], 0),
        ("state", ["TX", "TX", "TX"], 0),
        ("Area", [120, 45, 120], 0),
        ("state", ["TX", "TX", None], 1),
        ("state", ["TX", "OK", "TX"], 2),
        ("area", [1, 2, None], 2),
        ("group", ["g", "g", "g"], 1),
    ],
)
def test_measurements_or_a_single_value_are_no_groups(heading, values, count, caplog):
    frame = pd.DataFrame({"x": [0, 1, 2], "y": [0, 5, 1], heading: values})
    assert len(Problem.from_coordinates(frame).groups) == count
    assert ("is ignored" in caplog.text) == (count == 0)


DAYS = ["Mon", "Tue", "Wed", "Thu"]
BY_DAY = {"from": [1, 2, 3], "to": [2, 3, 1], "day": ["Thu", "Mon", "Tue"], "cost": [1, 2, 3]}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(BY_DAY).astype({"day": pd.CategoricalDtype(DAYS, ordered=True)}),
        pd.DataFrame(BY_DAY).astype({"day": pd.CategoricalDtype(DAYS)}).set_axis(range(4), axis=1),
        BY_DAY | {"day": pd.Categorical(BY_DAY["day"], DAYS)},
        pl.DataFrame(BY_DAY).cast({"day": pl.Enum(DAYS)}),
    ],
)
def test_categories_give_the_order_of_modes(frame):
    problem = Problem.from_legs(frame, mode_rule="ordered")
    assert (problem.modes, check(problem, [2, 3, 1]).ok) == (("Mon", "Tue", "Thu"), True)
    assert Problem.from_legs(frame, modes=DAYS).modes == tuple(DAYS)


def test_categories_that_nobody_ordered_leave_the_modes_as_they_appear():
    frames = pd.DataFrame(BY_DAY), pl.DataFrame(BY_DAY)
    for frame in frames[0].astype({"day": "category"}), frames[1].cast({"day": pl.Categorical}):
        assert Problem.from_legs(frame).modes == ("Thu", "Mon", "Tue")


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_multigraphs_own_keys_are_no_modes(kind):
    graph = kind()
    for length in (10, 1):
        nx.add_cycle(graph, range(4), length=length)
    assert check(Problem.from_networkx(graph), range(4)).cost == 4
    for asked in ({"mode": "key"}, {"mode_rule": "change"}, {"modes": [0, 1]}):
        assert check(Problem.from_networkx(graph, **asked), range(4)).cost == 22
    graph.remove_edge(0, 1, key=0)
    assert check(Problem.from_networkx(graph), range(4)).cost == 4


def test_keys_numbered_by_hand_are_modes():
    graph = nx.MultiDiGraph([(0, 1, 1, {"weight": 5}), (1, 0, 2, {"weight": 6})])
    assert Problem.from_networkx(graph).modes == (1, 2)


def test_tuples_name_cities_wherever_a_city_is_named():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 3, "weight")
    ring = [(0, 1), (np.int64(1), 1.0), (1, 0), (0, 0)]
    problem = Problem.from_networkx(graph, start=(0, 1))
    assert (problem.start, check(problem, ring).cost) == ("(0, 1)", 12)
    assert check(problem, [ring]).ok
    assert Problem.from_dict(problem.to_dict()) == problem
    assert check(problem.replace(groups=[{(0, 1)}, ring[1:]]), ring[:2]).ok
    odd = Problem(legs=[(("a", 0.5), ((1,), 2), 7)])
    assert odd.cities == ("('a', 0.5)", "((1,), 2)")


def test_tuples_of_cities_are_still_the_salesmens_tours():
    assert check(Problem(COSTS, start=0, salesmen=2), [(0, 1), (0, 2, 3)]).cost == 5 + 43


def test_a_round_trip_may_end_with_its_first_city():
    problem = Problem(COSTS)
    assert check(problem, [0, 1, 2, 3, 0]) == check(problem, [0, 1, 2, 3])
    assert check(problem.replace(start=0, salesmen=2), [[0, 1, 0], [0, 2, 3, 0]]).cost == 48
    started = solve(problem, method="classic", initial=np.array([0, 2, 1, 3, 0]), target=111)
    assert (started.cost, started.tour.cities) == (111, (0, 2, 1, 3))
    assert not check(problem, [0, 1, 2, 3, 0, 0]).ok
    assert not check(problem.replace(closed=False), [0, 1, 2, 3, 0]).ok


@pytest.fixture
def sparse():
    return pytest.importorskip("scipy.sparse")


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_what_a_sparse_matrix_lacks_is_a_missing_leg(sparse, form, kind):
    matrix = getattr(sparse, f"{form}_{kind}")(COSTS * (COSTS < 20))
    holed = np.where(COSTS < 20, COSTS, np.nan)
    assert Problem(matrix) == Problem(holed)
    assert Problem([matrix, matrix.T]) == Problem([holed, holed.T])
    named = {"modes": ["y", "x"], "cities": NAMES}
    expected = Problem({"x": holed, "y": holed.T}, **named)
    assert Problem({"x": matrix, "y": matrix.T}, **named) == expected


def test_a_stored_zero_is_a_free_leg_and_repeats_add_up_in_a_copy(sparse):
    matrix = sparse.coo_array(([0, 2, 3], ([0, 1, 1], [1, 0, 0])), shape=(100_000, 100_000))
    assert (check(Problem(matrix, visits=2), [0, 1]).cost, matrix.nnz) == (5, 3)


def test_a_sparse_matrix_takes_new_labels_by_position(sparse):
    problem = pickle.loads(pickle.dumps(Problem(sparse.csr_array(COSTS)).replace(visits=4)))
    assert problem.replace(cities=[3, 2, 1, 0]) == Problem(COSTS, cities=[3, 2, 1, 0])


def test_bad_sparse_matrices_are_named(sparse):
    for costs, message in [
        (sparse.csr_array((2, 3)), "2 by 3"),
        (sparse.csr_array((2_000_000, 2_000_000)), "limit"),
        (sparse.csr_array(COSTS > 0), "not bool"),
        (sparse.csr_array([[0, -np.inf], [1, 0]]), r"costs\[0\]\[1\]: .* minus infinity"),
        ([sparse.csr_array(COSTS), COSTS], r"costs\[1\]: .* must be too"),
    ]:
        with pytest.raises(LexitourError, match=message):
            Problem(costs)
