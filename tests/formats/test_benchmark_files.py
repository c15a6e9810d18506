"""SOP, CVRP, TSPTW and min-max files."""

import csv

import pytest

import lexitour
from lexitour import LexitourError, check

SOP = """NAME: four
TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
4
 0  1  2 1000000
-1  0 -1  3
-1  4  0  5
-1 -1 -1  0
EOF
"""
CVRP = """NAME: A-n3-k2
TYPE: CVRP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 10
NODE_COORD_SECTION
1 1 1
2 0 0
3 3 4
DEMAND_SECTION
1 6
2 0
3 5
DEPOT_SECTION
2
-1
EOF
"""
TSPTW = "3\n0 4 5\n4 9 2\n5 2 9\n0 99\n8 20\n0 6.5\n# Sum of service times: 18\n"
MINMAX = "three EUC_2D 4 2\r\n\r\n7\t0\t0\r\n2 1.0e+00 1\r\n 3 3 4\r\nEOF\r\n"


@pytest.mark.parametrize("text", [SOP, SOP.replace("SECTION\n4\n", "SECTION\n")])
def test_an_sop_is_a_path_in_order(read, text):
    problem = read(text)
    assert (problem.start, problem.end) == (1, 4)
    assert problem.before == ((1, 2), (1, 3), (1, 4), (2, 4), (3, 2), (3, 4))
    assert check(problem, [1, 3, 2, 4]) == lexitour.Verdict(9, ())
    assert check(problem, [1, 2, 3, 4]).violations


def test_a_cvrp_has_any_number_of_trucks_unless_it_says_otherwise(read, caplog):
    problem = read(CVRP)
    assert (problem.start, problem.salesmen, problem.budgets) == (2, (1, None), {"load": 10})
    assert check(problem, [[2, 1], [2, 3]]) == lexitour.Verdict(12, ())
    assert check(problem, [[2, 1, 3]]).violations
    assert "mentions 2 trucks" in caplog.text
    caplog.clear()
    assert read(CVRP.replace("CAP", "VEHICLES: 2\nCAP")).salesmen == (1, 2)
    assert read(CVRP, salesmen=2).salesmen == 2
    assert read(CVRP, bases={2: [0, 2]}).start is None
    assert not caplog.text


def test_a_cvrp_may_limit_a_tours_length_with_its_services(read):
    def is_kept(lines):
        return not check(read(CVRP.replace("CAP", f"{lines}\nCAP")), [[2, 1], [2, 3]]).violations

    assert [is_kept(f"DISTANCE: {most}") for most in (9, 10)] == [False, True]
    assert [is_kept(f"DISTANCE: {most}\nSERVICE_TIME: 3") for most in (12, 13)] == [False, True]


def test_a_metric_takes_the_rounding_away(read):
    cost = check(read(CVRP, metric="euclidean"), [[2, 1], [2, 3]]).cost
    assert cost == pytest.approx(10 + 2 * 2**0.5)


@pytest.mark.parametrize("text", [TSPTW, TSPTW.replace(" ", "\t"), "# three\n\n" + TSPTW])
def test_windows_follow_a_tsptw_matrix(read, text):
    problem = read(text)
    assert (problem.start, problem.windows) == (0, {0: (0, 99), 1: (8, 20), 2: (0, 6.5)})
    assert check(problem, [0, 2, 1]) == lexitour.Verdict(11, ())
    assert check(problem, [0, 1, 2]).violations


def test_a_bare_matrix_has_no_windows(read):
    assert not read("3\n0 4 5\n4 0 2\n5 2 0\n").windows


def test_a_min_max_file_is_not_rounded_and_its_counts_are_not_trusted(read, caplog):
    problem = read(MINMAX)
    assert (problem.cities, problem.start, problem.salesmen) == ((2, 3, 7), 7, 1)
    assert check(problem, [7, 2, 3]).cost == pytest.approx(2**0.5 + 13**0.5 + 5)
    assert "the header counts 4 cities, but 3 are listed" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOP.replace("-1 -1 -1  0\n", ""), "line 10: .* cut short"),
        (CVRP.replace("2 0\n", "2 1\n"), "line 12: city 2 is the depot"),
        (CVRP.replace("3 5", "3 -5"), "line 13: the demand -5 is negative"),
        (CVRP.replace("CAPACITY: 10\n", ""), "CAPACITY is missing"),
        (CVRP.replace("EOF", "TIME_WINDOW_SECTION\n1 0 9"), "TIME_WINDOW_SECTION is not supported"),
        (TSPTW.replace("8 20", "28 20"), "line 6: the window of city 1 ends at 20, before"),
        (TSPTW.replace("0 6.5\n", ""), "line 6: .* cut short"),
        (TSPTW.replace("4 9 2", "4 9"), "line 3: expected a row of 3 costs"),
        (TSPTW.replace("5 2 9", "5 -2 9"), "line 4: a time cannot be -2"),
        (TSPTW + "1 2\n", "line 9: the windows of all 3 cities come before"),
        (MINMAX.replace(" 3 3 4", "3 3"), "line 5: expected 3 numbers"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(LexitourError, match=f"^in.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("folder", "suffix"), [("sop", ".sop"), ("cvrp", ".vrp"), ("tsptw", ""), ("minmax", "")]
)
def test_the_public_files_have_their_sizes(shared, folder, suffix):
    with open(shared / "data" / folder / "optima.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[::5]
    paths = (shared / "data" / folder / row.get("file", row["name"] + suffix) for row in rows)
    assert [len(lexitour.read(path).cities) for path in paths] == [int(row["size"]) for row in rows]
