"""Quantities in rows, frames and graphs."""

from datetime import timedelta

import networkx as nx
import pandas as pd
import polars as pl
import pytest

from lexitour import LexitourError, Problem

COLUMNS = {
    "From": ["a", "b"],
    "To": ["b", "a"],
    "Price (EUR)": [5, 7],
    "Duration": [timedelta(hours=2), timedelta(seconds=90)],
    "co2_kg": [1.5, 2],
    "Remark": ["?", None],
}


def as_rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize(
    "form", [dict, as_rows, pd.DataFrame, lambda own: pl.DataFrame(own, strict=False)]
)
def test_named_quantities_take_their_columns(form):
    problem = Problem.from_legs(
        form(COLUMNS), budgets={"time": timedelta(hours=3)}, with_quantities=["CO2"]
    )
    assert problem.to_dict()["legs"] == [
        ["a", "b", 0, 5, {"CO2": 1.5, "time": 120}],
        ["b", "a", 0, 7, {"CO2": 2, "time": 1.5}],
    ]
    assert problem.budgets == {"time": 180}
    assert problem.units == {"cost": "EUR", "CO2": "kg", "time": "min"}
    plain = Problem.from_legs(form(COLUMNS), columns={"cost": "Price (EUR)"})
    assert set(plain.to_dict()) == {"format", "cities", "modes", "legs", "units"}


def test_rows_may_have_a_fifth_item():
    problem = Problem.from_legs(
        [("a", "b", "bus", 5, {"time": timedelta(hours=1)})], both_ways=True
    )
    assert [leg[4] for leg in problem.to_dict()["legs"]] == [{"time": 60}] * 2
    assert problem.units == {"time": "min"}


@pytest.mark.parametrize(("cells", "minutes"), [([1.5, 2], [90, 120]), (["0:20", 1], [20, 60])])
def test_a_bare_number_is_in_its_headings_unit(cells, minutes):
    problem = Problem.from_legs(
        COLUMNS | {"Ride (h)": cells}, columns={"time": "Ride (h)", "cost": "co2_kg"}
    )
    assert [leg[4]["time"] for leg in problem.to_dict()["legs"]] == minutes


def test_a_frame_of_cities_gives_prizes_stays_and_required_cities():
    cities = pd.DataFrame(
        {"city": ["a", "b"], "Rating": [3, None], "Hours": [1, 2], "Must": [False, True]}
    )
    columns = {"stay": "Hours", "required": "Must", "cost": "Price (EUR)"}
    problem = Problem.from_legs(COLUMNS, columns=columns, groups=cities, maximize="rating")
    assert problem.city_quantities == {"rating": {"a": 3}, "time": {"a": 60, "b": 120}}
    assert (problem.required, problem.groups) == (("b",), {})


@pytest.mark.parametrize(
    ("changed", "name", "message"),
    [
        ({"co2_kg": [1, -2]}, "co2", r"legs\[1\], co2: -2 is negative"),
        ({"Duration": [timedelta(1), None]}, "time", r"legs\[1\], time: the amount is missing"),
        ({}, "co3", 'legs: there is no column "co3"; did you mean "co2"'),
    ],
)
def test_a_fault_is_placed(changed, name, message):
    with pytest.raises(LexitourError, match=message):
        Problem.from_legs(
            pd.DataFrame(COLUMNS | changed), columns={"cost": "Price (EUR)"}, minimize=name
        )


def test_a_graphs_edges_and_nodes_have_amounts():
    graph = nx.Graph()
    graph.add_edge((0, 0), (0, 1), weight=4, duration=timedelta(minutes=20), colour="red")
    graph.nodes[0, 1]["prize"] = 8
    problem = Problem.from_networkx(graph, budgets={"time": 45}, maximize="prize")
    assert [leg[3:] for leg in problem.to_dict()["legs"]] == [[4, {"time": 20}]] * 2
    assert problem.city_quantities == {"prize": {"(0, 1)": 8}}
    graph.add_edge((0, 0), (1, 1), weight=1)
    with pytest.raises(LexitourError, match=r'edges: \(0, 0\) to \(1, 1\) has no "duration"'):
        Problem.from_networkx(graph, minimize="time")


def test_points_have_amounts():
    frame = pd.DataFrame({"x": [0, 3], "y": [0, 4], "Demand (kg)": [0, 6]}, index=["a", "b"])
    problem = Problem.from_coordinates(frame, budgets={"demand": 9}, units={"cost": "m"})
    assert problem.city_quantities == {"demand": {"b": 6}}
    assert problem.units == {"cost": "m", "demand": "kg"}
    with pytest.raises(LexitourError, match=r'coordinates, city "b", "p": -1 is negative'):
        Problem.from_coordinates(frame.assign(p=[1, -1]), maximize="p")
