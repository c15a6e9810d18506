import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexitour import formats
from lexitour.formats.tsplib import parse_problem
from lexitour.model.check import check
from lexitour.model.errors import LexitourError

POINTS = """NAME : square
TYPE : GTSP
DIMENSION : 4
GTSP_SETS : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
GTSP_SET_SECTION
1 1 2 -1
2 3 4 -1
EOF
"""
MATRIX = """TYPE: ATSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
9999 1 2
3 9999 4
5 6 9999
"""
SHORT = "N: 3\nM: 2\n1 1 3\n2 2\n0 1 2\n3 0 4\n5 6 0\n"
INF = np.inf


def parse(text, **changes):
    return parse_problem(text, "in.tsp", changes)


def matrix_of(problem):
    cities = np.arange(len(problem.cities))
    return problem._costs.lookup(cities[:, None], cities[None], np.array(0)).tolist()


def test_coordinates_and_sets_keep_the_ids_of_the_file():
    problem = parse(POINTS)
    assert (problem.name, problem.cities) == ("square", (1, 2, 3, 4))
    assert dict(problem.groups) == {1: (1, 2), 2: (3, 4)}
    assert matrix_of(problem)[0] == [INF, 3, 5, 4]
    assert problem.coordinates.tolist() == [[0, 0], [3, 0], [3, 4], [0, 4]]


def test_a_full_matrix_is_read_from_row_to_column():
    assert matrix_of(parse(MATRIX)) == [[INF, 1, 2], [3, INF, 4], [5, 6, INF]]


def test_the_short_form_has_sets_then_a_matrix():
    problem = parse(SHORT)
    assert dict(problem.groups) == {1: (1, 3), 2: (2,)}
    assert matrix_of(problem) == matrix_of(parse(MATRIX))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("UPPER_ROW", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("LOWER_COL", "12 13 14 23 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
    ],
)
def test_every_triangle_gives_the_same_symmetric_matrix(layout, numbers):
    text = f"DIMENSION 4\nEDGE_WEIGHT_FORMAT {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    expected = [[INF, 12, 13, 14], [12, INF, 23, 24], [13, 23, INF, 34], [14, 24, 34, INF]]
    assert matrix_of(parse(text)) == expected


@pytest.mark.parametrize(
    ("weight_type", "far", "cost"),
    [
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("FLOOR_2D", "2 2", 2),
        ("FLOOR_2D", "3 4", 5),
        ("EXACT_2D", "1 2", 2236),
        ("EXACT_2D", "2 3", 3606),
        ("MAN_2D", "1.3 1.3", 3),
        ("MAX_2D", "1.3 2.6", 3),
        ("ATT", "30 40", 16),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("GEO", "0 1.00", 112),
        ("GEOM", "0 1", 111324),
    ],
)
def test_each_weight_type_rounds_as_tsplib_does(weight_type, far, cost):
    origin = " ".join("0" for _ in far.split())
    text = f"DIMENSION 2\nEDGE_WEIGHT_TYPE {weight_type}\nNODE_COORD_SECTION\n1 {origin}\n2 {far}"
    assert matrix_of(parse(text))[0][1] == cost


@pytest.mark.parametrize(
    "text",
    [
        POINTS.replace(" : ", ":"),
        POINTS.replace(" : ", "  "),
        POINTS.lower(),
        POINTS.replace(" ", "\t"),
        POINTS.replace(" ", "\xa0"),
        POINTS.replace("\n", "  \n\n  "),
        POINTS.replace("TYPE : GTSP", "TYPE : TSP (by hand)"),
        POINTS.replace("DIMENSION : 4\n", "").replace("EOF", "DIMENSION : 4 cities"),
        POINTS.replace("SECTION", "SECTION :"),
        POINTS.replace("EOF\n", ""),
        POINTS + "1 Oslo\nFIXED_EDGES_SECTION\n",
        POINTS.replace("2 3 0", "0002 3.0e+00 +0."),
        POINTS.replace("1 0 0\n2 3 0", "2 3 0\n1 0 0"),
        POINTS.replace("1 1 2 -1\n", "1 1\n2 -1 "),
        "# a remark\nCOMMENT : one\nCOMMENT : EOF two\n" + POINTS,
    ],
)
def test_dialects_give_the_same_problem(text):
    assert parse(text) == parse(POINTS)


def test_display_data_becomes_coordinates_and_leaves_the_costs():
    problem = parse(MATRIX + "DISPLAY_DATA_SECTION\n1 0 0\n2 10 0\n3 0 20\n")
    assert problem.coordinates.tolist() == [[0, 0], [10, 0], [0, 20]]
    assert matrix_of(problem) == matrix_of(parse(MATRIX))


def test_infinity_in_a_matrix_is_a_missing_leg():
    assert matrix_of(parse(MATRIX.replace("3 9999", "inf 9999")))[1] == [INF, INF, 4]


def test_changes_replace_the_fields_of_the_file():
    problem = parse(POINTS, visits=3, start="2")
    assert (problem.visits, problem.start) == (3, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS.replace("3 3 4", "3 3 4km"), 'line 9: "4km" is not a number'),
        (POINTS.replace("3 3 4", "3 3 1_0"), 'line 9: "1_0" is not a number'),
        (POINTS.replace("3 3 4", "3 3"), "line 9: expected 3 numbers"),
        (POINTS.replace("3 3 4", "3 3 nan"), "line 9: .* must be finite"),
        (POINTS.replace("3 3 4", "2 3 4"), "line 9: city 2 is listed twice"),
        (POINTS.replace("3 3 4", "2.5 3 4"), "line 9: 2.5 is not a whole-number id"),
        (POINTS.replace(": 4", ": 5"), "line 10: .* has 4 cities, but DIMENSION is 5"),
        (POINTS.replace(": 4", ": 999999"), "has 4 cities, but DIMENSION is 999,999"),
        (POINTS.replace(": 4", ": 1000000000000"), "line 3: .* limit of 1,000,000"),
        (POINTS.replace(": 4", ": -4"), "line 3: DIMENSION must be a whole number above 0"),
        (POINTS.replace(": 2", ": 3"), "line 4: GTSP_SETS is 3, but .* has 2"),
        (POINTS.replace("2 3 4 -1", "2 3 2 -1"), "line 13: .* city 2, which is already in set 1"),
        (POINTS.replace("2 3 4 -1", "2 3 9 -1"), "line 13: .* city 9, which does not exist"),
        (POINTS.replace("2 3 4 -1", "1 3 4 -1"), "line 13: set 1 is listed twice"),
        (POINTS.replace("2 3 4 -1", "2 -1"), "line 13: set 2 has no cities"),
        (POINTS.replace("2 3 4 -1", "2 3"), "line 13: the last set does not end with -1"),
        (POINTS.partition("GTSP_SET_S")[0], "GTSP_SET_SECTION is missing"),
        (POINTS.replace("EUC_2D", "SPECIAL"), "line 5: EDGE_WEIGHT_TYPE SPECIAL is not supported"),
        (POINTS.replace(": GTSP", ": HCP"), "line 2: TYPE HCP is not supported"),
        (POINTS.replace("DIMENSION", "DIMENSON"), "line 3: .* did you mean .DIMENSION"),
        (POINTS.replace("EOF", "EDGE_DATA_SECTION\n1 2\n-1"), "line 14: EDGE_DATA_SECTION"),
        (POINTS.replace("EOF", "DIMENSION: 3"), "line 14: DIMENSION was already given on line 3"),
        (POINTS.replace("NODE_COORD_SECTION\n", ""), 'line 6: "1" is outside any section'),
        (MATRIX.replace("5 6 9999", "5"), "line 8: .* has 7 numbers, .* takes 9"),
        (MATRIX + "7\n", "line 9: .* has 10 numbers"),
        (MATRIX.replace("5 6", "-inf 6"), "line 8: a cost cannot be minus infinity"),
        (MATRIX.replace(": 3", ": 15000"), "has 9 numbers, .* takes 225,000,000"),
        (MATRIX.replace(": 3", ": 16000"), "limit of 250,000,000"),
        (MATRIX.replace("EXPLICIT", "EUC_2D"), "line 5: a matrix needs EDGE_WEIGHT_TYPE EXPLICIT"),
        (SHORT.replace("5 6 0\n", ""), "line 6: the matrix has 6 numbers"),
        (SHORT.replace("2 2\n", "2 3\n"), "line 4: .* already in set 1"),
        ("TYPE : TOUR\nTOUR_SECTION\n1\n-1", "line 1: this is a tour, not a problem"),
    ],
)
def test_a_fault_is_named_with_its_line(text, message):
    with pytest.raises(LexitourError, match=f"^in.tsp.*{message}"):
        parse(text)


def test_a_file_cut_anywhere_is_refused_or_complete():
    for length in range(POINTS.index("\nEOF")):
        with pytest.raises(LexitourError):
            parse(POINTS[:length])


JUNK = st.sampled_from(["", " ", "\n", "-1", "1e400", "nan", "9" * 30, ":", "EOF", "#", "é", "N"])


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(
    st.sampled_from([POINTS, MATRIX, SHORT]),
    st.lists(st.tuples(st.integers(0, 170), st.integers(0, 6), JUNK), min_size=1, max_size=3),
)
def test_a_mangled_file_gives_a_problem_or_an_error_that_names_it(text, edits):
    for place, removed, inserted in edits:
        place %= len(text) + 1
        text = text[:place] + inserted + text[place + removed :]
    try:
        outcome = parse(text).cities
    except LexitourError as error:
        outcome = str(error).startswith("in.tsp")
    assert outcome


def test_every_public_instance_has_its_published_size(shared):
    with open(shared / "data/gtsplib/best_known.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(list(shared.glob("data/gtsplib/*.gtsp")))
    for row in rows:
        problem = formats.read(shared / f"data/gtsplib/{row['name']}.gtsp")
        assert len(problem.cities) == int(row["cities"]), row["name"]
        assert len(problem.groups) == int(row["groups"]), row["name"]
        assert sum(map(len, problem.groups.values())) == len(problem.cities), row["name"]


def test_every_other_public_file_is_read(shared):
    paths = [*shared.glob("data/*tsp/*tsp"), *shared.glob("data/dialects/*.gtsp")]
    assert len(paths) > 30
    for path in paths:
        assert len(formats.read(path).cities) >= 6


@pytest.mark.parametrize(
    ("problem_file", "tour_file", "cost"),
    [
        ("gtsplib/39rat195.gtsp", "dialects/39rat195.854.tour", 854),
        ("tsp/berlin52.tsp", "tsp/berlin52.opt.tour", 7542),
    ],
)
def test_published_tours_have_their_published_costs(shared, problem_file, tour_file, cost):
    problem = formats.read(shared / "data" / problem_file)
    verdict = check(problem, formats.read_plan(shared / "data" / tour_file, problem))
    assert (verdict.violations, verdict.cost) == ((), cost)


def test_the_canonical_tour_of_pcb442_has_the_length_that_tsplib_documents(shared):
    problem = formats.read(shared / "data/tsp/pcb442.tsp")
    assert check(problem, list(problem.cities)).cost == 221440


@pytest.mark.parametrize(
    ("kind", "back", "sets", "note"),
    [
        ("TSP", 1, "", ""),
        ("ATSP", 7, "", ""),
        ("TSP", 7, "", "not symmetric (1 to 2 costs 1, and 7 back)"),
        ("GTSP", 1, "1 1 -1 2 2 3 -1", ""),
        ("GTSP", 1, "1 1 -1 2 2 -1", "1 city in no set (3), and so not visited"),
    ],
)
def test_what_looks_like_a_slip_is_read_as_given_with_a_note(
    tmp_path, caplog, kind, back, sets, note
):
    (tmp_path / "a.tsp").write_text(
        f"TYPE: {kind}\nDIMENSION: 3\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
        f"0 1 2\n{back} 0 3\n2 3 0\n{sets and 'GTSP_SET_SECTION'}\n{sets}\n"
    )
    assert check(formats.read(tmp_path / "a.tsp"), [1, 2]).cost == 1 + back
    assert [note in message for message in caplog.messages] == [True] * bool(note)
