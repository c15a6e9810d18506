"""`lexitour explain`."""

from enum import StrEnum
from typing import Annotated

from lexitour.cli import terminal
from lexitour.cli.options import JsonFlag, ProblemFile, RuleOptions, option, with_bundles
from lexitour.model.errors import LexitourError

ROWS_FOR_PEOPLE = 200
ROWS_FOR_PROGRAMS = 10_000


class Table(StrEnum):
    alphabet = "alphabet"
    search = "search"
    solutions = "solutions"


@with_bundles
def explain(
    file: ProblemFile,
    rules: RuleOptions,
    rows: Annotated[
        int | None,
        option(
            "N",
            f"The most rows of a table: {ROWS_FOR_PEOPLE} by default, "
            f"{ROWS_FOR_PROGRAMS} as JSON or CSV.",
        ),
    ] = None,
    as_json: JsonFlag = False,
    as_csv: Annotated[
        Table | None, option("TABLE", "Print alphabet, search or solutions as CSV.", "--csv")
    ] = None,
) -> None:
    """Show the paper's alphabet, search and solution tables.

    They trace --method classic, which takes the core rules only.
    """
    if as_json and as_csv:
        raise LexitourError("give --json or --csv, not both")
    if rows is None:
        rows = ROWS_FOR_PROGRAMS if as_json or as_csv else ROWS_FOR_PEOPLE
    if rows < 1:
        raise LexitourError(f"--rows: {rows} is not 1 or more")
    problem = rules.read(file)

    from lexitour.cli.progress import compile_note
    from lexitour.lexi.explaining import Explanation
    from lexitour.report.explanation import csv_pages, cut_tables, json_pages, text_pages

    explanation = Explanation(problem, rows)
    with compile_note():
        if as_csv:
            for text in csv_pages(explanation, as_csv):
                terminal.answer_document(text)
        elif as_json:
            for text in json_pages(explanation):
                terminal.answer(text)
        else:
            for lines in text_pages(explanation, unicode=terminal.has_unicode()):
                terminal.answer_lines(lines)
    cut = cut_tables(explanation)
    if as_csv in cut if as_csv else cut:
        terminal.note(f"only the first {rows:,} rows were traced; --rows {10 * rows} shows more")
