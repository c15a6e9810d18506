"""Small problems with clocks and teams, and results for them that need no search."""

from datetime import date, time

from lexitour import Problem, Result
from lexitour.model.city_details import CityDetails
from lexitour.model.plans import labelled

HOSTILE = ["=1+1", "007", "@x", "<r>&amp;</r>", " a\x01_x0041_ ", "東京\n]]>", "http://a.b", 12]


def result_for(problem, *routes):
    """The routes are (cities, ways) by position; cities alone go by the first mode."""
    routes = [
        route if isinstance(route, tuple) else (route, [0] * (len(route) - (not problem.closed)))
        for route in routes
    ]
    plan, shape = labelled(problem, routes), problem._shape
    facts = (plan.cost, plan.value, "auto", 0.25, plan.tours)
    goal = {"objective": shape.objective, "balances": shape.balance}
    return Result("optimal", "finished", None, *facts, value=plan.value, totals=plan.totals, **goal)


def timetable(**changes):
    """From A at 08:00 by the 08:30 to B, which opens at 10:00; by the 11:00 to C; home on foot."""
    legs = [
        ["A", "B", "rail", 10, {"time": 60, "departs": 450}],  # gone before the day begins
        ["A", "B", "rail", 20.5, {"time": 60, "departs": 510}],
        ["B", "C", "rail", 5, {"time": 45, "departs": 660}],
        ["C", "A", "foot", 0, {"time": 90}],
        ["A", "C", "rail", 1, {"time": 20, "departs": 400}],
        ["A", "C", "rail", 7, {"time": 20, "departs": 490}],
        ["C", "B", "foot", 2, {"time": 50}],
        ["B", "A", "rail", 3, {"time": 60, "departs": 600}],
        ["B", "A", "rail", 8, {"time": 60, "departs": 720}],
    ]
    fields = {
        "start": "A",
        "mode_rule": "free",
        "windows": {"A": [480, 1000], "B": [600, 700]},
        "city_quantities": {"time": {"B": 25}},
        "budgets": {"time": 360},
        "units": {"time": "min", "cost": "EUR"},
        "calendar": {"format": "%H:%M"},
    }
    problem = Problem(legs=legs, **fields | changes)
    return problem, result_for(problem, ([0, 1, 2], [2, 0, 1]))


def team(**changes):
    """Two bases on a line, at 0 and 100, with customers at 3, 10 and 96."""
    places = {"West": 0, "East": 100, "a": 3, "b": 10, "c": 96}
    costs = [[abs(x - y) for y in places.values()] for x in places.values()]
    fields = {"bases": {"West": [0, 2], "East": [0, 2]}, "budgets": {"cost": 50}}
    problem = Problem(costs, cities=list(places), **fields | changes)
    return problem, result_for(problem, [0, 2, 3], [1, 4])


def hostile():
    """On the globe, across the date line, and with the user's own columns."""
    points = [[-18 + at, (176 + 2 * at + 180.5) % 360 - 180] for at in range(len(HOSTILE))]
    rows = {city: (city, f"+44 {at}", at + 0.5, None, None) for at, city in enumerate(HOSTILE)}
    rows["007"] = ("007", "=HYPERLINK(1)", 7, date(2026, 6, 3), time(8, 30))
    problem = Problem(
        coordinates=points, metric="haversine", cities=HOSTILE, start="=1+1", name="=A1 &P <b>"
    )._with_details(CityDetails(("Customer", "=Phone", "cost", "Due", "Opens"), rows))
    return problem, result_for(problem, list(range(len(HOSTILE))))
