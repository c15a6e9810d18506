import io
import re
import zipfile
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import ods, xls

import lexitour
from lexitour import LexitourError, Problem
from lexitour.formats import reading

LEGS = [["from", "to", "cost"], ["a", "b", 1.234], ["b", "a", 1]]
EXPECTED = Problem(legs=LEGS[1:])


def rewritten(path, change):
    """The workbook with each part's bytes changed."""
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    path.with_name("changed.xlsx").write_bytes(packed.getvalue())
    return path.with_name("changed.xlsx")


def test_the_worked_example_as_a_leg_list_or_as_a_matrix_for_each_mode(workbook, worked_example):
    expected, costs = worked_example.replace(name=None), worked_example.to_dict()["costs"]
    cities = [["city", "group"], *([city, (city + 1) // 2] for city in range(1, 7))]
    matrices = {
        str(mode): [
            [None, *range(1, 7)],
            *([at, *row] for at, row in enumerate(costs[mode - 1], 1)),
        ]
        for mode in (3, 1, 2)
    }
    legs = [["from", "to", "mode", "cost"]]
    for mode, (_, *rows) in matrices.items():
        legs += [[row[0], head, mode, row[head]] for row in rows for head in range(1, 7)]
    for sheets in ({"notes": [["Invented"]], "legs": legs}, matrices):
        assert lexitour.read(workbook(**sheets, cities=cities), visits=4) == expected


def test_cells_keep_their_types_and_a_merged_cell_holds_for_each_row(workbook):
    rows = [["Fares"], [], [None, "from", "to", "day", "price"]]
    rows += [[None, "007", 8, date(2026, 3, 4), 1.234], [None, None, 9, date(2026, 3, 1), "2,5"]]
    path = workbook(lambda book: book["s"].merge_cells("B4:B5"), s=rows)
    expected = [["007", "8", "2026-03-04", 1.234], ["007", "9", "2026-03-01", 2.5]]
    assert lexitour.read(path) == Problem(legs=expected)


def test_of_two_leg_lists_one_is_chosen_by_name_or_hidden(workbook):
    sheets = {"old": [*LEGS, ["a", "c", 1]], "New": LEGS}
    with pytest.raises(LexitourError, match=r'"old" and "New" each hold costs; .* --sheet'):
        lexitour.read(workbook(**sheets))
    with pytest.raises(LexitourError, match='no sheet "Neww"; did you mean "New"'):
        lexitour.read(workbook(**sheets), sheet="Neww")
    assert lexitour.read(workbook(**sheets), sheet="new") == EXPECTED
    hidden = workbook(lambda book: setattr(book["old"], "sheet_state", "hidden"), **sheets)
    assert lexitour.read(hidden) == EXPECTED


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", "is a spreadsheet error"),
        ("=1+1", "is a formula with no stored value"),
        (True, '"TRUE" is not a number'),
        (date(2026, 1, 5), '"2026-01-05" is not a number'),
    ],
)
def test_a_cell_without_a_number_is_no_missing_leg(workbook, cell, message):
    with pytest.raises(LexitourError, match=f'sheet "s", row 4: cost .*{message}'):
        lexitour.read(workbook(s=[*LEGS, ["a", "c", cell]]))


def test_a_formula_with_a_stored_value_has_that_value(workbook):
    path = workbook(s=[*LEGS[:2], ["b", "a", "=3-2"]])
    stored = rewritten(
        path, lambda _, xml: xml.replace(b"<v />", b"<v>1</v>").replace(b"<v></v>", b"<v>1</v>")
    )
    assert lexitour.read(stored) == EXPECTED


@pytest.mark.parametrize(("cell", "message"), [("XFD1048576", "limit"), ("Z999999", "stray cells")])
def test_a_far_cell_is_refused_before_its_rectangle_is_allocated(workbook, cell, message):
    path = rewritten(
        workbook(s=LEGS), lambda _, xml: xml.replace(b'r="C3"', b'r="%s"' % cell.encode())
    )
    with pytest.raises(LexitourError, match=message):
        lexitour.read(path)


def test_a_size_that_is_only_claimed_allocates_nothing(workbook):
    path = rewritten(workbook(s=LEGS), lambda _, xml: xml.replace(b"A1:C3", b"A1:XFD1048576"))
    assert lexitour.read(path) == EXPECTED
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/texts.xml", '<sst uniqueCount="99999999999"></sst>')
    with pytest.raises(LexitourError, match="claims more texts"):
        lexitour.read(path)


def test_the_limit_on_size_holds_once_unpacked(workbook, monkeypatch):
    path = workbook(s=LEGS)
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", path.stat().st_size)
    with pytest.raises(LexitourError, match="2 GiB once unpacked"):
        lexitour.read(path)


@pytest.fixture(scope="module")
def sample(workbook):
    return workbook(s=[*LEGS, [None, None, None, date(2026, 1, 1)]])


@settings(max_examples=200)
@given(
    st.sampled_from(["sheet1.xml", "workbook.xml", ".rels", "styles.xml", ""]),
    st.randoms(use_true_random=True),
)
def test_a_mangled_workbook_gives_a_problem_or_an_error(sample, part, random):
    def mangled(data):
        at, junk = (
            random.randrange(len(data)),
            random.choice([b"", b"9" * 9, b"<", b'"', b"-", b"Z"]),
        )
        return data[:at] + junk + data[at + random.choice([0, 1, 9, 9999]) :]

    path = rewritten(
        sample, lambda name, xml: mangled(xml) if part and name.endswith(part) else xml
    )
    if not part:
        path.write_bytes(mangled(path.read_bytes()))
    try:
        outcome = lexitour.read(path).cities
    except LexitourError as error:
        outcome = "changed.xlsx" in str(error)
    assert outcome


def test_leg_lists_that_are_all_named_are_a_mode_each(workbook):
    path = workbook(rail=LEGS, bus=[["cost", "to", "from"], [5, "b", 7]])
    legs = [["a", "b", "rail", 1.234], ["b", "a", "rail", 1], ["7", "b", "bus", 5]]
    assert lexitour.read(path, sheet=["rail", "bus"]) == Problem(legs=legs)
    with pytest.raises(LexitourError, match="or several to make each a mode"):
        lexitour.read(path)
    path = workbook(rail=LEGS, all=[["from", "to", "day", "cost"], [1, 2, 1, 1], [2, 1, 2, 1]])
    with pytest.raises(LexitourError, match=r'sheet "all", row 1: it has modes of its own'):
        lexitour.read(path, sheet=["rail", "all"])


def test_a_sheet_with_its_labels_on_the_right_is_still_a_mode(workbook):
    rows = [[None, "a", "b"], ["a", 0, 1.234], ["b", 1, 0]]
    path = workbook(rail=rows, bus=[row[::-1] for row in rows])
    costs = dict.fromkeys(["rail", "bus"], ((0, 1.234), (1, 0)))
    assert lexitour.read(path) == Problem(costs, cities=["a", "b"])


def test_rows_that_were_never_split_are_named(workbook):
    with pytest.raises(LexitourError, match="row 1: each row is in one cell"):
        lexitour.read(workbook(legs=[["from;to;cost"], ["a;b;1"]]))


def with_results(path, *results):
    """As XlsxWriter saves formulas: each with a result, which is 0 unless one was given."""
    stored = iter(results)
    return rewritten(
        path, lambda _, xml: re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(stored), xml)
    )


def test_a_formula_that_was_never_calculated_is_refused_by_its_cell(workbook):
    path = workbook(s=[[None, "a", "b"], ["a", 0, "=1+1"], ["b", "=1+2", 0]])
    with pytest.raises(LexitourError, match="row 2: cost in cell C2 is a formula with no stored"):
        lexitour.read(with_results(path, 0, 0))
    path = workbook(s=[LEGS[0], ["a", "b", "=1-1"], ["b", "a", "=1+2"]])
    assert lexitour.read(with_results(path, 0, 3)) == Problem(legs=[["a", "b", 0], ["b", "a", 3]])
    assert lexitour.read(with_results(workbook(s=[*LEGS[:2], [*LEGS[2], "=1"]]), 0)) == EXPECTED


@pytest.mark.parametrize("rows", [LEGS, [[None, "a", "b"], ["a", 0, 1.234], ["b", 1, 0]]])
def test_cells_that_are_all_merged_in_blocks_are_one_cell_each(workbook, rows):
    def spread(book):
        book["s"]["A1"] = "Distance from city to city"
        book["s"].merge_cells("A1:AZ1")
        for top, row in zip(range(2, 99, 2), rows, strict=False):
            for left, value in zip(range(1, 99, 12), row, strict=False):
                book["s"].cell(top, left, value)
                book["s"].merge_cells(None, top, left, top + 1, left + 11)

    assert lexitour.read(workbook(spread, s=[])) == EXPECTED


def test_a_cost_that_is_merged_across_columns_holds_for_each(workbook):
    rows = [[None, *"abc"], ["a", 0, 5], ["b", 1, 0, 2], ["c", 3, 4, 0]]
    problem = lexitour.read(workbook(lambda book: book["s"].merge_cells("C2:D2"), s=rows))
    assert problem.to_dict()["costs"][0] == [None, 5, 5]


def test_bare_numbers_are_a_matrix_unless_another_sheet_holds_the_problem(workbook):
    bare = [[0, 1.5], [2, 0]]
    assert lexitour.read(workbook(a=bare, b=bare)) == Problem({"a": bare, "b": bare})
    assert lexitour.read(workbook(legs=LEGS, workings=bare)) == EXPECTED


def ods_cell(attributes, content=""):
    return f"<table:table-cell {attributes}>{content}</table:table-cell>"


def test_xls_and_ods_keep_types_and_merged_cells(read):
    expected = Problem(legs=[["007", "b", 1.234], ["007", "c", 1]])
    rows = [LEGS[0], ["007", "b", 1.234], ["", "c", 1]]
    spanned = 'office:value-type="string" table:number-rows-spanned="2"'
    merged = [rows[0], [ods_cell(spanned, "<text:p>007</text:p>"), *rows[1][1:]], rows[2]]
    rest = '<table:table-row table:number-rows-repeated="1048000">{}</table:table-row>'
    merged.append(rest.format(ods_cell('table:number-columns-repeated="16384"')))
    assert read(ods(s=merged)) == expected
    assert read(xls(lambda sheet, _: sheet.merge(1, 2, 0, 0), s=rows)) == expected


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ('table:formula="of:=1+1"', "cell C4 is a formula with no stored value"),
        ('office:value-type="string" calcext:value-type="error"', "a spreadsheet error"),
        (
            'office:value-type="float" office:value="1" table:number-columns-repeated="999999999"',
            "past the limit",
        ),
    ],
)
def test_an_ods_cell_without_a_number_or_without_end_is_refused(read, attributes, message):
    with pytest.raises(LexitourError, match=f'sheet "s".*{message}'):
        read(ods(s=[*LEGS, ["a", "c", ods_cell(attributes)]]))


def test_an_ods_workbook_defines_no_entities(read):
    with pytest.raises(LexitourError, match="DOCTYPE"):
        read(ods('<!DOCTYPE a [<!ENTITY b "c">]>', s=LEGS))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda sheet, _: sheet.row(2).set_cell_error(2, 7), "row 3: .* a spreadsheet error"),
        (lambda sheet, xlwt: sheet.write(2, 2, xlwt.Formula("1+1")), "cell C3 is a formula"),
        (lambda sheet, _: sheet.write(65000, 250, 1), "stray cells"),
    ],
)
def test_an_xls_cell_without_a_number_or_far_away_is_refused(read, edit, message):
    with pytest.raises(LexitourError, match=message):
        read(xls(edit, s=LEGS))


def test_an_xls_workbook_that_is_cut_short_is_named(read, capsys):
    with pytest.raises(LexitourError, match="damaged or cut short"):
        read(xls(s=LEGS)[:3000])
    assert capsys.readouterr() == ("", "")
