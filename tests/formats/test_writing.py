import os

import pytest

from lexitour import formats
from lexitour.formats import saving, tour_file
from lexitour.model.check import check
from lexitour.model.errors import LexitourError
from lexitour.model.plans import labelled
from lexitour.model.problem import Problem
from lexitour.model.result import Result

COSTS = [[None, 1, 2, 3], [4, None, 5, 6], [7, 8, None, 9], [-1, 0, 10**12, None]]
PLAIN = Problem(COSTS, name="plain", cities=[1, 2, 3, 4], groups={1: [1, 2], 2: [3], 3: [4]})


def result_of(problem, *routes):
    plan = labelled(problem, routes)
    return Result("feasible", "finished", None, plan.cost, None, "auto", 0.0, plan.tours, ())


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        saving.save(tmp_path / "out", pieces())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    saving.save(tmp_path / "link", ["new"])
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_the_check_before_writing_names_the_cause_and_leaves_nothing(tmp_path):
    saving.require_writable(tmp_path / "fine.json")
    with pytest.raises(LexitourError, match="there is no folder"):
        saving.require_writable(tmp_path / "absent" / "out.json")
    with pytest.raises(LexitourError, match="it is a folder"):
        saving.require_writable(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_an_unknown_extension_lists_the_known_ones(tmp_path):
    with pytest.raises(LexitourError, match=r"\.json, \.csv, \.gtsp, \.lp, \.mps"):
        formats.write(PLAIN, tmp_path / "out.doc")


@pytest.mark.parametrize("name", ["out.gtsp", "OUT.JSON"])
@pytest.mark.parametrize(
    "problem",
    [
        PLAIN,
        PLAIN.replace(coordinates=[[0, 0.1], [1, 0], [2, 0], [3, 1e-7]]),
        Problem(
            name="points",
            coordinates=[[0, 0.25], [30, 40], [-7, 1e6]],
            metric="ATT",
            cities=[1, 2, 3],
            groups={1: [1], 2: [2, 3]},
        ),
    ],
)
def test_a_problem_reads_back_equal(tmp_path, problem, name):
    formats.write(problem, tmp_path / name)
    assert formats.read(tmp_path / name) == problem


def test_gtsp_gives_each_city_a_set_and_keeps_labels_after_the_end(tmp_path):
    problem = Problem(COSTS, name="two\nlines", cities=["a", "b", "EOF\n", "d"])
    formats.write(problem, tmp_path / "out.gtsp")
    again = formats.read(tmp_path / "out.gtsp")
    assert dict(again.groups) == {1: (1,), 2: (2,), 3: (3,), 4: (4,)}
    assert check(again, [1, 2, 3, 4]).cost == 1 + 5 + 9 - 1
    assert 'EOF\ncity 1 = "a"\n' in (tmp_path / "out.gtsp").read_text()


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"visits": 4}, "visits"),
        ({"visits": [3, None]}, "visits"),
        ({"group_visits": {1: 2, 2: [0, 1]}, "visits": 3}, "group_visits"),
        ({"mode_rule": "distinct"}, "mode_rule distinct"),
        ({"start": 1}, "start"),
        ({"end": 3}, "end"),
        ({"closed": False}, "open path"),
        ({"start": 1, "salesmen": 2}, "salesmen"),
        ({"max_stops": 2}, "max_stops"),
        ({"costs": [COSTS, COSTS], "modes": [0, 1]}, "2 modes"),
        ({"costs": [[None, 1, None, 3], *COSTS[1:]]}, 'a missing leg, from "1" to "3"'),
        ({"costs": [[None, 1.5, 2, 3], *COSTS[1:]]}, r"not whole \(1.5\)"),
    ],
)
def test_gtsp_refuses_by_name_what_it_cannot_hold(tmp_path, changes, named):
    with pytest.raises(LexitourError, match=f"out.gtsp: .*{named}"):
        formats.write(PLAIN.replace(**changes), tmp_path / "out.gtsp")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["out.tour", "out.json"])
@pytest.mark.parametrize(
    ("problem", "routes", "cost"),
    [
        (PLAIN, [([0, 2, 3], [0, 0, 0])], 10),
        (Problem(COSTS, cities=["7", "8", "9", "10"]), [([0, 1, 2, 3], [0] * 4)], 14),
        (Problem(COSTS, start=0, salesmen=2), [([0, 1], [0, 0]), ([0, 2, 3], [0] * 3)], 15),
    ],
)
def test_a_saved_plan_checks_at_its_cost(tmp_path, name, problem, routes, cost):
    formats.write(result_of(problem, *routes), tmp_path / name)
    verdict = check(problem, formats.read_plan(tmp_path / name, problem))
    assert (verdict.violations, verdict.cost) == ((), cost)


def test_a_tour_file_keeps_the_modes_as_a_comment():
    problem = Problem({"rail": COSTS, "road": COSTS}, visits=2)
    text = tour_file.tour_text(result_of(problem, ([0, 1], [1, 0])), "out")
    assert 'COMMENT : Modes = ["road", "rail"]\n' in text


@pytest.mark.parametrize(
    ("problem", "route", "named"),
    [
        (Problem(COSTS, closed=False), ([0, 1, 2, 3], [0] * 3), "open path"),
        (Problem(COSTS, cities=[1, "Oslo", 3, 4]), ([0, 1, 2, 3], [0] * 4), '"Oslo"'),
        (Problem(COSTS, cities=[1, -1, 3, 4]), ([0, 1, 2, 3], [0] * 4), '"-1"'),
    ],
)
def test_a_tour_file_refuses_before_and_after_the_search(tmp_path, problem, route, named):
    with pytest.raises(LexitourError, match=named):
        formats.require_result_path(problem, tmp_path / "out.tour")
    with pytest.raises(LexitourError, match=named):
        formats.write(result_of(problem, route), tmp_path / "out.tour")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DIMENSION: 3\nTOUR_SECTION\n1\n2\n", "line 4: the tour does not end with -1"),
        ("TOUR_SECTION\n1\n2.5\n-1", "line 3: 2.5 is not a whole-number id"),
        ("TOUR_SECTION\n-1", "line 1: TOUR_SECTION has no cities"),
        ("DIMENSION: 3\n", "TOUR_SECTION is missing"),
    ],
)
def test_a_faulty_tour_file_is_refused(text, message):
    with pytest.raises(LexitourError, match=message):
        tour_file.parse_tours(text, "in.tour")


def test_a_picture_needs_the_problem_too(tmp_path):
    nothing = Result("unknown", "time_limit", None, None, None, "auto", 1.0, ())
    with pytest.raises(LexitourError, match="problem="):
        formats.write(nothing, tmp_path / "a.svg")
    assert list(tmp_path.iterdir()) == []


def test_gtsp_lists_a_city_in_no_group_only_after_the_end(tmp_path, caplog):
    formats.write(Problem(COSTS, groups=[[1], [2, 3]]), tmp_path / "out.gtsp")
    kept = [row[1:] for row in COSTS[1:]]
    expected = Problem(kept, name="problem", cities=[1, 2, 3], groups={1: [1], 2: [2, 3]})
    assert formats.read(tmp_path / "out.gtsp") == expected
    assert "in no set: 0\n" in (tmp_path / "out.gtsp").read_text()
    assert "1 city in no group (0)" in caplog.text


@pytest.mark.parametrize(("far", "is_noted"), [(10**6, False), (10**8, True)])
def test_gtsp_notes_costs_that_overflow_in_glkh(tmp_path, caplog, far, is_noted):
    points = Problem(coordinates=[[0, 0], [0, far]], metric="EUC_2D")
    for problem in (points, Problem([[0, 1], [far, 0]])):
        caplog.clear()
        formats.write(problem, tmp_path / "out.gtsp")
        assert ("GLKH may overflow" in caplog.text) == is_noted


def test_gtsp_keeps_coordinates_after_the_end_however_it_is_spaced(tmp_path):
    problem, path = PLAIN.replace(coordinates=[[0, 0], [1, 0], [2, 5], [3, 0]]), tmp_path / "a.gtsp"
    formats.write(problem, path)
    assert "DISPLAY" not in path.read_text().partition("EOF")[0]
    path.write_text(path.read_text().replace("\n", " \n\t"))
    assert formats.read(path) == problem
