"""The quick reader against the `csv` module and `float`, and CSV out and back."""

import csv
import io
import random

import numpy as np
import pytest
import strategies
from hypothesis import given, settings
from hypothesis import strategies as st

import lexitour
from lexitour import LexitourError, Problem, Result, check, formats
from lexitour.formats.tables import splitting
from lexitour.model.plans import labelled

AWKWARD = [
    *("=1+1", "+1", "-1", "@a", "'=a", "'s-Hertogenbosch", "a;=b", "a,b", 'say "a"', "a\nb"),
    *("NA", "007", "1", 2, -3, "Total", "from", "to", "#N/A", "3/4/2026"),
    *("São Paulo", "Umea\u030a", "東京"),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("csv") / "out.csv"


def rows_of(path, **dialect):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, **dialect))


CELLS = st.text('ab,"\né', max_size=9) | st.sampled_from(["x" * n for n in (7, 8, 63, 64, 65)])


@settings(max_examples=200)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=4), min_size=1, max_size=12), st.booleans())
def test_splitting_agrees_with_the_csv_module(rows, quote_all):
    text, lines = io.StringIO(), []
    for row in rows:
        lines.append(text.getvalue().count("\n") + 1)
        csv.writer(text, lineterminator="\n", quoting=(quote_all and 1) or 0).writerow(row)
    with pytest.MonkeyPatch.context() as patch:
        for name, size in (
            ("_BYTES_AT_A_TIME", 7),
            ("_CELLS_AT_A_TIME", 3),
            ("_MOST_CACHE_BITS", 2),
        ):
            patch.setattr(splitting, name, size)
        grid = splitting.split(text.getvalue(), ",", 1)
        texts, codes = grid.coded(np.arange(1, grid.firsts[-1]))
    cells = [cell for row in rows for cell in row]
    assert ([texts[code] for code in codes], texts) == (cells, list(dict.fromkeys(["", *cells])))
    assert [(grid.line(at), grid.row(at)) for at in range(len(rows))] == [
        *zip(lines, rows, strict=True)
    ]


def test_plain_numbers_are_exactly_those_of_float():
    draw = random.Random(1)
    texts = ["9007199254740993", "9999999999999999999", "18446744073709551617", "0.1", "-.5", "7."]
    for _ in range(50_000):
        digits = str(draw.randrange(10 ** draw.randint(1, 21)))
        at = draw.randint(0, len(digits))
        texts.append(f"{draw.choice(['', '-'])}{digits[:at]}.{digits[at:]}")
    junk = ["", "-", ".", "1-", "--1", "1.2.3", "1,2.3", "1 2", "1e5", "a"]
    grid = splitting.split(";".join(texts + junk), ";", 1)
    plain, values, *_ = grid.decimals(np.arange(1, grid.firsts[-1]))
    assert (plain.mean() > 0.5, plain[len(texts) :].any()) == (True, False)
    assert values[plain].tolist() == [float(texts[at]) for at in np.flatnonzero(plain)]


@settings(max_examples=150)
@given(strategies.variant_documents())
def test_a_problem_with_any_rules_reads_back_equal(path, document):
    lexitour.write(problem := Problem.from_dict(document), path)
    assert lexitour.read(path) == problem


@settings(max_examples=150)
@given(st.permutations(AWKWARD), st.booleans(), st.sampled_from([None, "haversine", "EUC_2D"]))
def test_awkward_labels_read_back_and_no_cell_is_a_formula(path, labels, grouped, metric):
    fields = {"cities": labels[:3], "groups": {labels[5]: labels[:2]} if grouped else None}
    if metric:
        fields |= {"coordinates": [[1.234, 2], [3, 4], [0.1, 5]], "metric": metric, "name": "=a"}
    else:
        fields |= {"costs": np.arange(18).reshape(2, 3, 3) / 8, "modes": labels[3:5]}
    lexitour.write(problem := Problem(**fields), path)
    assert lexitour.read(path) == problem
    cells = {cell for row in rows_of(path) for cell in row}
    assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-3"}


def test_legs_alone_are_a_plain_list_marked_for_excel(path):
    lexitour.write(Problem(legs=[["Umeå", "b", "rail", 2.0], ["b", "Umeå", "rail", 0.5]]), path)
    expected = "from,to,mode,cost\r\nUmeå,b,rail,2\r\nb,Umeå,rail,0.5\r\n"
    assert path.read_bytes() == expected.encode("utf-8-sig")


@pytest.mark.parametrize("cities", [["", "a"], [" a", "b"], ["1.0", "2"], ["å", "a\u030a"]])
def test_labels_that_would_not_read_back_are_refused(path, cities):
    with pytest.raises(LexitourError, match="a table cannot hold city"):
        lexitour.write(Problem([[0, 1], [1, 0]], cities=cities), path)


@pytest.mark.parametrize(
    ("rules", "routes", "cost"),
    [
        ({}, [([0, 1, 2], [0, 1, 0])], 21),
        ({"closed": False}, [([2, 0, 1], [1, 0])], 16),
        ({"start": "=a", "salesmen": 2}, [([0, 1], [0, 0]), ([0, 2], [1, 1])], 30),
        ({"visits": 1}, [([1], [])], 0),
    ],
)
def test_a_saved_plan_checks_at_its_cost(path, rules, routes, cost):
    labels = {"cities": ["=a", "007", 5], "modes": ["3/4/2026", "@b"], "mode_rule": "free"}
    problem = Problem(np.arange(18).reshape(2, 3, 3), **labels, **rules)
    plan = labelled(problem, routes)
    lexitour.write(Result("feasible", "gap", None, cost, 0, "auto", 1, plan.tours, (plan,)), path)
    verdict = check(problem, formats.read_plan(path, problem))
    assert (verdict.violations, verdict.cost) == ((), cost)
    assert not any(cell.startswith(("=", "@")) for row in rows_of(path) for cell in row)


SAMPLES = [
    'Title\nfrom;to;day;price\n"a;1";b;13/04/2026;1.234,5\nb;"a;1";1/4/2026;-2\n',
    ",a,b,c\na,,1,2\nb,3,,4\nc,5,6,\n",
    "city,group,lat,lon\na,1,59.9,10.7\nb,2,1,2\n",
    'from,to,mode,cost,city,group,lexitour field,as JSON\na,b,x,1,a,g,modes,"[""x""]"\n'
    "b,a,x,2,b,,visits,2\n",
    "plan,salesman,leg,from,to,mode,cost\n1,1,1,a,b,0,1\n1,1,2,b,a,0,2\n",
]
JUNK = st.sampled_from([*',;"\n\t -.1a#', "", "Total", "sep=", "city", "cost", "\n\n", "9" * 30])


@settings(max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.randoms(use_true_random=True),
    st.lists(JUNK, min_size=1, max_size=3),
)
def test_a_mangled_table_gives_an_answer_or_an_error_that_names_it(path, text, draw, junks):
    for junk in junks:
        at = draw.randint(0, len(text))
        text = text[:at] + junk + text[at + draw.choice([0, 0, 1, 1, 5, 99]) :]
    path.write_text(text, encoding="utf-8")
    known = Problem([[0, 1], [2, 0]], cities=["a", "b"])
    for attempt in (
        lambda: lexitour.read(path, both_ways=len(junks) == 2),
        lambda: lexitour.read(path, groups=path),
        lambda: formats.read_plan(path, known),
    ):
        try:
            outcome = attempt() is not None
        except LexitourError as error:
            outcome = "out.csv" in str(error)
        assert outcome
