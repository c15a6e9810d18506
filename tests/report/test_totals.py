"""Quantities, budgets and objectives in the answer, the page, the picture and the other files."""

import html
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from strategies import trip_documents

from lexitour import Problem, Progress, Result, check, plot, solve
from lexitour.cli.progress import progress_text
from lexitour.formats.tour_file import parse_tours, tour_text
from lexitour.model import notebook
from lexitour.model.plans import labelled
from lexitour.report.answer import answer_lines, verdict_lines
from lexitour.report.files import rendered
from lexitour.report.itinerary import itinerary
from lexitour.report.measures import Measure
from lexitour.report.picture.scene import Scene
from lexitour.report.wording import Goal, conclusion, headline

TRIP = Problem(
    legs=[
        ["A", "B", "rail", 20.5, {"time": 65, "co2": 3}],
        ["B", "C", "air", 50, {"time": 45, "co2": 90}],
        ["C", "A", "air", 40, {"time": 120, "co2": 80}],
    ],
    start="A",
    mode_rule="free",
    city_quantities={"prize": {"A": 1, "B": 2, "C": 4}},
    budgets={"time": 240},
    units={"time": "min", "cost": "EUR"},
)
ROUND = ([0, 1, 2], [0, 1, 1])
ROAD = Problem(
    legs=[
        [a, b, mode, cost]
        for one, other, mode, cost in ((1, 2, "bus", 3), (2, 3, "ferry", 4), (3, 4, "bus", 9))
        for a, b in ((one, other), (other, one))
    ],
    groups=[[1], [3]],
    pass_through=True,
)
THERE_AND_BACK = ([0, 2], [0, 0])


def result_for(problem, *routes, **fields):
    plan, shape = labelled(problem, routes), problem._shape
    facts = (plan.cost, plan.value, "auto", 0.25, plan.tours)
    result = Result("optimal", "finished", None, *facts, value=plan.value, totals=plan.totals)
    return replace(result, objective=shape.objective, maximizes=shape.maximizes, **fields)


def lines_of(problem, *routes, **fields):
    result = result_for(problem, *routes, **fields)
    return [line.text for line in answer_lines(problem, result, unicode=False)]


def test_each_quantity_has_a_column_a_total_and_its_budget():
    assert lines_of(TRIP, ROUND)[2:] == [
        "Leg  From    To  Mode  Cost (EUR)        Time  co2  Prize",
        "---  ------  --  ----  ----------  ----------  ---  -----",
        "  1  A       B   rail       20.50  1 h 05 min    3      2",
        "  2  B       C   air        50.00      45 min   90      4",
        "  3  C       A   air        40.00  2 h 00 min   80      1",
        "---  ------  --  ----  ----------  ----------  ---  -----",
        "     Total                 110.50  3 h 50 min  173      7",
        "     Budget                        4 h 00 min",
        "",
        "Status  optimal",
        "Cost    110.50 EUR",
        "Bound   110.50 EUR",
        "Gap     0%",
        "Time    3 h 50 min (budget 4 h)",
        "co2     173",
        "Prize   7",
        "Search  0.250 s (auto)",
        "",
        "Proven: no tour within the budget is cheaper.",
    ]


def test_fees_and_changes_stand_where_they_are_paid():
    problem = TRIP.replace(city_quantities={"cost": {"A": 7, "C": 100}}, change_costs=15)
    rows = itinerary(problem, result_for(problem, ROUND).tour, {}).rows
    assert [(row.origin, row.amounts["cost"]) for row in rows[:-1]] == [
        *(("in A", 7), ("A", 20.5), ("change", 15), ("B", 50), ("in C", 100), ("C", 40)),
        ("Total", 232.5),
    ]


@settings(max_examples=100)
@given(trip_documents(4))
def test_every_column_sums_to_its_total(document):
    problem = Problem.from_dict(document)
    for tour in solve(problem, threads=1, time_limit=None).tours:
        rows = itinerary(problem, tour, {}).rows
        for name, total in tour.totals.items() if tour.legs else ():
            parts = [row.amounts.get(name, 0) for row in rows if row.kind in ("leg", "extra")]
            assert sum(parts) == pytest.approx(total, abs=1e-9 * sum(map(abs, parts)))


def test_with_several_salesmen_the_budget_stands_beside_the_largest_tour():
    times = [[0, 1, 2], [3, 0, 1], [5, 1, 0]]
    team = Problem(times, quantities={"load": times}, budgets={"load": 9}, start=0, salesmen=2)
    lines = lines_of(team, ([0, 1], [0, 0]), ([0, 2], [0, 0]))
    assert "Salesman 2, cost 7, load 7" in lines
    assert "Load    11 (at most 7 in one tour; budget 9)" in lines


@pytest.mark.parametrize(
    ("goal", "bound", "proven", "doubt", "title"),
    [
        (
            {"maximize": "prize"},
            14,
            "no tour within the budget has more prize",
            "a tour with more prize may exist, "
            "but no tour within the budget has more prize than 14",
            "Prize 7, upper bound 14",
        ),
        (
            {"minimize": "time"},
            115,
            "no tour is quicker",
            "a quicker tour may exist, but no tour takes less than 1 h 55 min",
            "Time 3 h 50 min, lower bound 1 h 55 min",
        ),
        (
            {"minimize": "co2", "budgets": None},
            86.5,
            "no tour has less co2",
            "a tour with less co2 may exist, but no tour has less co2 than 86.5",
            "co2 173, lower bound 86.5",
        ),
    ],
)
def test_the_words_follow_the_objective(goal, bound, proven, doubt, title):
    problem = TRIP.replace(**goal)
    assert conclusion(problem, result_for(problem, ROUND)) == [f"Proven: {proven}."]
    history = (Progress(0.1, None, bound),)
    result = result_for(problem, ROUND, status="feasible", bound=bound, history=history)
    result = replace(result, stopped_by="target", alternatives=(labelled(problem, [ROUND]),))
    assert conclusion(problem, result)[0] == f"Not proven: {doubt} (a gap of 50.00%)."
    assert headline(problem, result) == title
    page = rendered(problem, result, ".html").decode()
    text = "\n".join(line.text for line in answer_lines(problem, result))
    assert not re.search("cheap|best cost|costs less|target cost", page + text, re.IGNORECASE)
    assert ("Upper bound" in page, "Lower bound" in page) == (
        result.maximizes,
        not result.maximizes,
    )


def test_progress_names_the_objective_unless_it_is_the_cost():
    def text(**goal):
        return progress_text(Progress(2, 90, 120), Goal.of(TRIP.replace(**goal)))

    assert text(units=None) == "2.0 s   best 90   bound 120   gap 25.00%"
    assert text(maximize="prize") == "2.0 s   best prize 90   upper bound 120   gap 25.00%"
    assert "best time 1 h 30 min   bound 2 h" in text(minimize="time")


def test_a_chain_is_listed_and_drawn_along_its_real_legs():
    assert lines_of(ROAD, THERE_AND_BACK)[2:8] == [
        "Leg  From  To   In group  Mode   Cost  Total",
        "---  ----  ---  --------  -----  ----  -----",
        "  1  1     (2)            bus       3      3",
        "     (2)   3    1         ferry     4      7",
        "  2  3     (2)            ferry     4     11",
        "     (2)   1    0         bus       3     14",
    ]
    result = result_for(ROAD, THERE_AND_BACK)
    scene = Scene(ROAD, result, Figure().add_subplot())
    assert (scene.tails.tolist(), scene.passed.tolist()) == ([0, 1, 2, 1], [1])
    legend = plot(ROAD, result, Figure().add_subplot()).get_legend()
    assert {"ferry", "passed through", "skipped"} <= {text.get_text() for text in legend.texts}
    assert rendered(ROAD, result, ".html").decode().count(">(2)</td>") == 4
    assert "COMMENT : Via = [[2], [2]]" in tour_text(result, "a")
    assert notebook.table("", result.to_rows(), result).count("<td>2</td>") == 3


def test_a_title_has_the_totals():
    title = plot(TRIP, result_for(TRIP, ROUND), Figure().add_subplot()).get_title()
    assert title.splitlines() == [
        "Cost 110.50 EUR, proven cheapest within the budget",
        "time 3 h 50 min (budget 4 h), co2 173, prize 7",
    ]


def test_a_verdict_has_the_totals():
    problem = TRIP.replace(budgets={"time": 200})
    lines = [line.text for line in verdict_lines(problem, check(problem, ["A", "B", "C"]))]
    assert {"It costs 110.50 EUR.", "Time   3 h 50 min (budget 3 h 20 min)"} <= {*lines}


def test_names_and_units_stay_text():
    name, unit = "_<b>$\\bad$\x1b[2J\n[/x]", "<i>$\\worse$\a"
    problem = Problem(
        [[0, 1], [2, 0]], quantities={name: [[0, 3], [4, 0]]}, units={name: unit}, maximize=name
    )
    result = result_for(problem, ([0, 1], [0, 0]), history=(Progress(0.1, 5, 9),))
    lines = [*answer_lines(problem, result), *verdict_lines(problem, check(problem, result))]
    assert all(line.text.isprintable() for line in lines)
    page = rendered(problem, result, ".html").decode()
    assert not re.search("<b>|<i>|\x1b|\a", page)
    assert "best _<b>$\\bad$" in html.unescape(page)
    assert "<b>$" not in notebook.table("", result.to_rows(), result)
    text = tour_text(result, "a")
    assert "COMMENT : Value = 7 (maximize " in text
    assert parse_tours(text, "a") == [[0, 1]]


def test_times_in_a_column_hide_noise_but_never_a_difference():
    column = Measure("time", "min").column
    assert column([61 + 1 / 3, None, 59.999]) == ["1 h 01 min", "", "1 h 00 min"]
    assert column([61 + 1 / 3, 61 + 1 / 7], tell_apart=True) == ["1 h 01.3 min", "1 h 01.1 min"]
    assert column([5.001, 5.002]) == ["5.001 min", "5.002 min"]
