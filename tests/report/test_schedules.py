"""Clocks and teams in the answer, the page and the picture."""

import html
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from plans_by_hand import result_for, team, timetable
from strategies import team_documents, timed_documents

import lexitour
from lexitour import Problem, check, plot, solve
from lexitour.formats import read_plan
from lexitour.model.plans import labelled
from lexitour.model.stop_rows import stop_rows
from lexitour.report.answer import answer_lines, verdict_lines
from lexitour.report.files import rendered
from lexitour.report.timeline import budget_uses, timeline


def lines_of(problem, result):
    return [line.text for line in answer_lines(problem, result, unicode=False)]


def test_a_schedule_is_an_itinerary_with_its_waits():
    table = [re.split(r"  +", line.strip()) for line in lines_of(*timetable())[2:10]]
    assert [cells for cells in table if "-" not in cells[0]] == [
        [
            *("Stop", "City", "Mode", "Travel", "Arrive", "Wait", "Begin", "Stay"),
            *("Wait to leave", "Leave", "Cost (EUR)"),
        ],
        ["A", "08:00", "30 min", "08:30"],
        [
            *("1", "B", "rail", "1 h 00 min", "09:30", "30 min", "10:00", "25 min"),
            *("35 min", "11:00", "20.50"),
        ],
        ["2", "C", "rail", "45 min", "11:45", "11:45", "11:45", "5.00"],
        ["3", "A", "foot", "1 h 30 min", "13:15", "0.00"],
        ["Total", "3 h 15 min", "30 min", "25 min", "1 h 05 min", "25.50"],
    ]


def test_dates_are_shown_as_the_calendar_says():
    problem, result = timetable(calendar={"format": "%d.%m.%Y %H:%M", "zero": "2026-06-03"})
    assert "03.06.2026 13:15" in "".join(lines_of(problem, result))
    assert (
        "<span>03.06.2026</span> <span>13:15</span>" in rendered(problem, result, ".html").decode()
    )


def test_the_timeline_has_every_minute_of_the_tour():
    problem, result = timetable()
    [spells], ticks = timeline(problem, result.tours)
    minutes = [
        (spell.kind, round(spell.left * 3.15), round(spell.width * 3.15)) for spell in spells
    ]
    assert minutes == [
        *(("wait", 0, 30), ("travel", 30, 60), ("wait", 90, 30), ("stay", 120, 25)),
        *(("wait", 145, 35), ("travel", 180, 45), ("travel", 225, 90)),
    ]
    assert [text for _, text in ticks] == ["08:00", "10:00", "12:00"]
    [use] = budget_uses(problem, result.tours)
    assert (use.limit, use.tours) == ("6 h", [("5 h 15 min", 87.5, "87%")])
    assert rendered(problem, result, ".html").decode().count('<i class="wait"') == 3


def test_each_tour_is_listed_with_its_base_times_and_totals():
    problem, _ = team()
    times = {"quantities": {"time": problem._costs.values[0]}, "calendar": {"format": "%H:%M"}}
    lines = lines_of(*team(windows={"West": [480, 960], "East": [540, 960]}, **times))
    assert "Salesman 2 from East, 09:00 to 09:08, cost 8, time 8 min" in lines
    assert "       1  West      2   08:00  08:20    20  20 min" in lines


def test_under_balance_the_value_is_said_to_be_the_largest_tours():
    problem, result = team(balance=True)
    others = (labelled(problem, [([0, 2], [0, 0]), ([0, 3], [0, 0]), ([1, 4], [0, 0])]),)
    lines = lines_of(problem, replace(result, alternatives=others))
    assert "Value   20 (the largest tour's cost)" in lines
    assert "Cost    28 (at most 20 in one tour; budget 50)" in lines
    assert "Rank  Largest tour's cost  Cost  Route" in lines
    assert "   2                   20    34  West -> a -> West" in lines
    assert lines_of(problem, result)[-1] == "Proven: no plan has less cost in its largest tour."
    verdict = [line.text for line in verdict_lines(problem, check(problem, result))]
    assert "Value  20 (the largest tour's cost)" in verdict
    page = html.unescape(rendered(problem, result, ".html").decode())
    assert "<dt>Largest tour's cost</dt><dd>20</dd>" in page
    assert "<h1>Tours from West and East</h1>" in page


def test_bases_are_marked_and_named_even_if_no_tour_leaves_them():
    problem, _ = team(coordinates=[[0, 0], [100, 0], [3, 9], [10, 9], [96, 9]], budgets=None)
    ax = plot(problem, result_for(problem, [0, 2, 3, 4]), Figure().add_subplot())
    [bases] = [line for line in ax.lines if line.get_marker() == "D"]
    assert bases.get_xydata().tolist() == [[0, 0], [100, 0]]
    assert {"West", "East"} <= {text.get_text() for text in ax.texts}


def test_an_order_is_drawn_with_numbered_stops():
    problem = Problem(
        coordinates=[[0, 0], [9, 0], [9, 9], [0, 9], [5, 4], [20, 4]],
        metric="euclidean",
        groups={"outline": [0, 1, 2, 3], "hole": [4], "other": [5]},
        groups_before=[["hole", "outline"]],
        closed=False,
    )
    ax = plot(problem, result_for(problem, [4, 1, 5]), Figure().add_subplot())
    legend = {text.get_text() for text in ax.get_legend().texts}
    assert {"start", "end", "group before another", "to a stop that must follow"} <= legend
    assert [patch.get_path().vertices.tolist() for patch in ax.patches] == [[[5, 4], [9, 0]]]
    assert "1. 1" in {text.get_text() for text in ax.texts}


@settings(max_examples=40)
@given(document=timed_documents(4) | team_documents(4))
def test_problems_and_plans_read_back_and_the_stops_add_up(tmp_path_factory, document):
    problem, folder = Problem.from_dict(document), tmp_path_factory.getbasetemp()
    for name in ("problem.json", "problem.csv"):
        lexitour.write(problem, folder / name)
        assert lexitour.read(folder / name) == problem
    result = solve(problem, threads=1, time_limit=None)
    assert lines_of(problem, result)
    for tour in result.tours:
        assert stop_rows(problem, tour)[-1].so_far == pytest.approx(
            tour.totals or {"cost": tour.cost}
        )
    for name in ("plan.csv", "plan.xlsx") if result.tours else ():
        result.save(folder / name)
        verdict = check(problem, read_plan(folder / name, problem))
        assert (verdict.violations, verdict.cost, verdict.value) == ((), result.cost, result.value)
