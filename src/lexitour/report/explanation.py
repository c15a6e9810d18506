"""The paper's tables as text, JSON or CSV. Each comes a page at a time, so none is held whole."""

import csv
import io
import itertools
import json
from collections.abc import Iterable, Iterator

from lexitour.lexi.explaining import Explanation, Row
from lexitour.model.wording import counted
from lexitour.report.figures import cost_text
from lexitour.report.layout import Column, Line, printable, table
from lexitour.report.wording import problem_summary

PAGE = 500

_COLUMNS = {
    "alphabet": ("SN", "D", "DC", "R", "C", "T"),
    "search": ("row", "word", "V", "LB", "outcome"),
    "solutions": ("row", "word", "cost", "cities", "modes"),
}
_HEADINGS = {
    "alphabet": "Alphabet: rank SN, cost D, running sum DC, from R, to C, mode T",
    "search": "Search: each word, its cost V, and the lower bound LB on its block",
    "solutions": "Solutions: each tour that lowered the trial value",
}
_NUMBERS = {"SN", "D", "DC", "row", "V", "LB", "cost"}


def text_pages(explanation: Explanation, *, unicode: bool) -> Iterator[list[Line]]:
    yield [Line(printable(problem_summary(explanation.problem))), Line()]
    for name, rows in _tables(explanation):
        yield [Line(_HEADINGS[name], "bold"), Line()]
        page: list[Row] = []
        for page in _pages(rows):
            columns = [
                Column(title, [_text(title, row[title]) for row in page], title in _NUMBERS)
                for title in _COLUMNS[name]
            ]
            yield [*table(columns, unicode=unicode), Line()]
        if not page:
            yield [Line("None."), Line()]
    yield [Line(sentence) for sentence in _conclusion(explanation)]


def json_pages(explanation: Explanation) -> Iterator[str]:
    """The three tables and, only if one was cut short, their names under "truncated"."""
    opening = "{"
    for name, rows in _tables(explanation):
        yield f'{opening}"{name}": ['
        for number, page in enumerate(_pages(rows)):
            yield ("," if number else "") + ",".join(f"\n  {json.dumps(row)}" for row in page)
        opening = "],\n "
    cut = cut_tables(explanation)
    yield f'],\n "truncated": {json.dumps(cut)}}}\n' if cut else "]}\n"


def csv_pages(explanation: Explanation, name: str) -> Iterator[str]:
    if name == "solutions":
        for _ in explanation.search():
            pass
    yield ",".join(_COLUMNS[name]) + "\n"
    for page in _pages(dict(_tables(explanation))[name]):
        text = io.StringIO()
        cells = ([_cell(title, value) for title, value in row.items()] for row in page)
        csv.writer(text, lineterminator="\n").writerows(cells)
        yield text.getvalue()


def cut_tables(explanation: Explanation) -> list[str]:
    """The tables that have more rows than were given, as far as they have been read."""
    alphabet = ["alphabet"] if explanation.alphabet_is_cut else []
    return alphabet + (["search", "solutions"] if explanation.search_is_cut else [])


def _tables(explanation: Explanation) -> list[tuple[str, Iterator[Row]]]:
    tables = (explanation.alphabet(), explanation.search(), explanation.solutions())
    return list(zip(_COLUMNS, tables, strict=True))


def _pages(rows: Iterable[Row]) -> Iterator[list[Row]]:
    rows = iter(rows)
    while page := list(itertools.islice(rows, PAGE)):
        yield page


def _conclusion(explanation: Explanation) -> Iterator[str]:
    solutions = list(explanation.solutions())
    if explanation.alphabet_is_cut:
        yield f"The alphabet has {counted(explanation.letter_count, 'letter')} in all."
    if explanation.search_is_cut:
        yield "The search goes on past these rows; `lexitour solve` finds the cheapest tour."
    elif solutions:
        yield f"The search is complete: the cheapest tour costs {cost_text(solutions[-1]['cost'])}."
    else:
        yield "The search is complete: no tour obeys the rules."


def _text(title: str, value: object) -> str:
    if isinstance(value, list):
        return (" " if title == "word" else ", ").join(map(str, value))
    if value is None:
        return "" if title == "row" else "inf"
    return cost_text(value) if isinstance(value, float) else str(value)


def _cell(title: str, value: object) -> object:
    """Numbers in full. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, int | float):
        return value
    text = printable(_text(title, value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
