import pytest

from lexitour.model.plans import labelled
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.report.answer import answer_lines
from lexitour.report.figures import cost_text, gap_text
from lexitour.report.layout import Column, table

FARES = [[None, 1, 20], [4, None, 2.5], [30, 6, None]]
PROBLEM = Problem(
    {"rail": FARES, "road": FARES, "air": FARES},
    name="north",
    cities=["Oslo", "Lund", "Umeå"],
    groups={"NO": ["Oslo"], "SE": ["Lund", "Umeå"]},
    visits=3,
)
ROUTE = ([0, 1, 2], [0, 1, 2])


def text_of(problem=PROBLEM, routes=(ROUTE,), unicode=False, **fields):
    plan = labelled(problem, routes)
    cost = plan.cost if routes else None
    defaults = {"status": "optimal", "stopped_by": "finished", "reason": None, "bound": cost}
    defaults |= {"cost": cost, "method": "auto", "seconds": 0.25, "alternatives": ()}
    result = Result(tours=plan.tours, **defaults | fields)
    return "\n".join(line.text for line in answer_lines(problem, result, unicode=unicode))


def test_a_proven_tour_is_a_table_and_a_summary():
    assert text_of().splitlines() == [
        "north: 3 cities, 2 groups, 3 modes; 3 visits, mode rule change",
        "",
        "Leg  From  To    In group  Mode  Cost  Total",
        "---  ----  ----  --------  ----  ----  -----",
        "  1  Oslo  Lund  SE        rail   1.0    1.0",
        "  2  Lund  Umeå  SE        road   2.5    3.5",
        "  3  Umeå  Oslo  NO        air   30.0   33.5",
        "",
        "Status  optimal",
        "Cost    33.5",
        "Bound   33.5",
        "Gap     0%",
        "Time    0.250 s (auto)",
        "",
        "Proven: no tour is cheaper.",
    ]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"bound": 16.75, "stopped_by": "time_limit"}, "less than 16.75 (a gap of 50.00%)"),
        ({"bound": None, "method": "heuristic"}, "--method auto looks for a proof"),
        ({"bound": None, "stopped_by": "interrupt"}, "interrupted"),
    ],
)
def test_a_tour_without_a_proof_claims_none(fields, words):
    text = text_of(status="feasible", **fields)
    assert "Not proven: a cheaper tour may exist" in text
    assert "Proven" not in text
    assert words in text


def test_no_tour_is_told_apart_from_none_found():
    proven = text_of(routes=(), status="infeasible", reason="visits is 9")
    assert "Proven: no tour obeys the rules.\nReason: visits is 9." in proven
    assert "not proven that there is none" in text_of(routes=(), status="unknown")


def test_alternatives_show_their_route_and_modes():
    other = labelled(PROBLEM, [([0, 2, 1], [2, 1, 0])])
    text = text_of(alternatives=(other,), unicode=True)
    assert "   2    30  Oslo → Umeå → Lund → Oslo  air, road, rail" in text
    assert "these are the 2 cheapest tours" in text


def test_each_salesman_has_a_table_and_one_city_has_none():
    team = Problem(FARES, start=0, salesmen=2)
    text = text_of(team, [([0, 1], [0, 0]), ([0, 2], [0, 0])])
    assert "Salesman 1, cost 5\n" in text
    assert "Salesman 2, cost 50\n" in text
    assert "Stay in 2" in text_of(Problem(FARES, visits=1), [([2], [])])


def test_an_alternative_has_a_line_for_each_salesman():
    team, routes = Problem(FARES, start=0, salesmen=2), [([0, 1], [0, 0]), ([0, 2], [0, 0])]
    text = text_of(team, routes, alternatives=(labelled(team, routes),))
    assert "   2    55  0 -> 1 -> 0\n            0 -> 2 -> 0\n" in text


def test_the_first_line_gives_the_visits_and_the_ends_as_they_were_asked_for():
    text = text_of(Problem(FARES, visits=99, start=0, end=2), (), status="infeasible")
    assert text.startswith("3 cities, 1 mode; 99 visits, open path from 0 to 2\n")


def test_labels_cannot_steer_the_terminal():
    cities = ["[red]a[/]", "\x1b[2Jb\n", "\u202ec\x9b"]
    text = text_of(Problem(FARES, cities=cities, name="\a"), [([0, 1, 2], [0, 0, 0])])
    assert all(line.isprintable() for line in text.split("\n"))
    assert "[red]a[/]" in text
    assert r"\x1b[2Jb\n" in text


def test_wide_characters_keep_the_columns_in_line():
    lines = table([Column("City", ["東京", "Rom"]), Column("N", ["1", "2"])], unicode=False)
    assert [line.text for line in lines[2:]] == ["東京  1", "Rom   2"]


def test_figures_hide_noise_but_never_a_difference():
    assert cost_text(0.1 + 0.2) == "0.3"
    assert cost_text(2**53 - 1) == "9007199254740991"
    assert cost_text(1e9 + 0.25) == "1000000000.25"
    assert gap_text(1e-9) == "<0.01%"
