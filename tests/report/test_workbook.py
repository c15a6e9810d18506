"""The workbook, as openpyxl and Calamine read it, and as `check` does after changes by hand."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest
from plans_by_hand import HOSTILE, hostile, result_for, team, timetable
from python_calamine import CalamineWorkbook

from lexitour import LexitourError, Problem, Result, check
from lexitour.formats import read_plan
from lexitour.model.city_details import CityDetails


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def saved(path, problem, result):
    result.save(path, problem=problem)
    return openpyxl.load_workbook(path)


def columns_of(sheet):
    return {
        heading: list(cells) for heading, *cells in reversed([*zip(*sheet.values, strict=True)])
    }


def move(source, row, target, above):
    """Cut a row, and insert it above another."""
    values = [cell.value for cell in source[row]]
    source.delete_rows(row)
    target.insert_rows(above)
    for column, value in enumerate(values, 1):
        target.cell(above, column, value)


def verdict_on(book, path, problem):
    book.save(path)
    return check(problem, read_plan(path, problem))


def test_numbers_are_numbers_and_times_are_times(path):
    book = saved(path, *timetable())
    assert book.sheetnames == ["Summary", "Tour 1"]
    tour = columns_of(book["Tour 1"])
    assert tour["City"] == ["A", "B", "C", "A"]
    assert tour["Arrive"] == [None, time(9, 30), time(11, 45), time(13, 15)]
    assert tour["Departs"] == [None, time(8, 30), time(11), None]
    assert tour["Wait"] == [None, timedelta(minutes=30), None, None]
    assert tour["Cost so far (EUR)"] == [0, 20.5, 25.5, 25.5]
    assert tour["Time so far"][-1] == timedelta(minutes=315)
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["Cost (EUR)"][0] == 25.5
    assert summary["Tour 1"][2:] == (
        *(time(8), time(13, 15), 25.5),
        *(timedelta(minutes=315), timedelta(hours=6), 0.875),
    )


def test_a_tours_sheet_is_ready_to_print(path):
    sheet = saved(path, *hostile())["Tour 1"]
    assert sheet.page_setup.orientation == "landscape"
    assert sheet.row_dimensions[7].height > 30  # the label of two lines
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.print_title_rows, sheet.freeze_panes) == ("$1:$1", "C2")
    assert "=A1 &&P <b>" in sheet.oddHeader.left.text


def test_labels_and_the_users_own_cells_come_back_as_they_were(path):
    problem, result = hostile()
    book = saved(path, problem, result)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert not any(cell.hyperlink for row in book["Tour 1"] for cell in row)
    tour = columns_of(book["Tour 1"])
    own = [tour[heading][1] for heading in ("Customer", "=Phone", "cost", "Due", "Opens")]
    assert own == ["007", "=HYPERLINK(1)", 7, datetime(2026, 6, 3), time(8, 30)]
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Tour 1").to_python()
    assert [row[1] for row in rows[1:]] == [*HOSTILE, HOSTILE[0]]
    assert check(problem, read_plan(path, problem)) == check(problem, result)


def test_a_text_files_column_becomes_numbers_only_if_all_of_it_reads_the_same(path):
    rows = {0: ("51.50", "01234", "1e5"), 1: ("-3", "12345", "4")}
    problem = Problem([[0, 1], [1, 0]])._with_details(CityDetails(("Lat", "Zip", "Code"), rows))
    sheet = saved(path, problem, result_for(problem, [0, 1]))["Tour 1"]
    assert [cell.value for cell in sheet[2][-3:]] == [51.5, "01234", "1e5"]
    assert [cell.value for cell in sheet[3][-3:]] == [-3, "12345", "4"]
    assert sheet[2][-3].number_format == "0.00"


def test_a_stop_moved_to_another_tour_shows_what_it_costs_and_breaks(path, caplog):
    problem, result = team()
    book = saved(path, problem, result)
    assert verdict_on(book, path, problem).ok
    assert not caplog.records
    move(book["Tour 1"], 4, book["Tour 2"], 4)  # b, after c
    verdict = verdict_on(book, path, problem)
    assert verdict.cost == 2 * 3 + 4 + 86 + 90
    assert ["tour 2" in fault and "50" in fault for fault in verdict.violations] == [True]
    assert "3 new legs" in caplog.text


def test_a_sheet_left_without_stops_is_no_tour(path):
    problem, result = team(budgets=None)
    book = saved(path, problem, result)
    move(book["Tour 2"], 3, book["Tour 1"], 5)
    verdict = verdict_on(book, path, problem)
    assert (verdict.violations, verdict.cost) == ((), 2 * 96)


def test_the_first_stop_of_a_ring_may_be_moved(path):
    problem = Problem([[2 ** (4 * a + b) for b in range(4)] for a in range(4)])
    book = saved(path, problem, result_for(problem, [0, 1, 2, 3]))
    move(book["Tour 1"], 2, book["Tour 1"], 3)
    assert verdict_on(book, path, problem) == check(problem, [1, 0, 2, 3])


@pytest.mark.parametrize(
    "calendar",
    [
        None,
        *({"format": form} for form in ("%H:%M", "%a %H:%M", "duration")),
        {"zero": "2026-06-03"},
        {"zero": "2026-06-03", "zone": "Europe/Oslo"},
    ],
)
def test_a_departure_reads_back_and_a_moved_stop_gets_one_that_it_can_catch(path, calendar):
    problem, result = timetable(calendar=calendar)
    book = saved(path, problem, result)
    verdict = verdict_on(book, path, problem)
    assert (verdict.violations, verdict.cost) == ((), 25.5)
    move(book["Tour 1"], 4, book["Tour 1"], 3)
    verdict = verdict_on(book, path, problem)
    assert (verdict.violations, verdict.cost) == ((), 7 + 2 + 8)


@pytest.mark.parametrize(
    ("heading", "value", "fault"),
    [
        ("Departs", time(7, 30), "departs at 07:30, but the stay lasts until 08:00"),
        ("Departs", "8:45", "that departs at 08:45"),
        ("Mode", "foot", 'there is no leg from "A" to "B" by mode "foot"'),
        ("City", "Bb", 'city "Bb" is not in cities'),
    ],
)
def test_a_cell_that_is_typed_over_counts(path, heading, value, fault):
    problem, result = timetable()
    book = saved(path, problem, result)
    sheet = book["Tour 1"]
    sheet.cell(3, [cell.value for cell in sheet[1]].index(heading) + 1, value)
    assert fault in " ".join(verdict_on(book, path, problem).violations)


def test_a_departure_that_is_no_time_is_an_error_with_its_place(path):
    problem, result = timetable()
    book = saved(path, problem, result)
    sheet = book["Tour 1"]
    sheet.cell(3, [cell.value for cell in sheet[1]].index("Departs") + 1, "soon")
    with pytest.raises(
        LexitourError, match='sheet "Tour 1", row 3: the departure "soon" is no time'
    ):
        verdict_on(book, path, problem)


def test_a_result_without_a_plan_has_only_the_summary(path):
    result = Result("infeasible", "finished", "too far", None, None, "auto", 0.0, ())
    [summary] = saved(path, team()[0], result)
    assert "Reason: too far." in summary["A2"].value


def test_a_label_that_no_cell_can_hold_is_refused_and_the_older_file_stays(path):
    path.write_text("older")
    problem = Problem([[0, 1], [1, 0]], cities=["a" * 40_000, "b"])
    with pytest.raises(LexitourError, match="a cell cannot hold"):
        saved(path, problem, result_for(problem, [0, 1]))
    assert [file.read_text() for file in path.parent.iterdir()] == ["older"]
