"""A plan as a workbook to print: a summary, and a sheet for each tour.

No other package imports XlsxWriter.
"""

import io

from xlsxwriter import Workbook

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.report.layout import printable
from lexitour.report.team import is_team, tour_title
from lexitour.report.wording import headline, title_of
from lexitour.report.workbook.sheets import Book
from lexitour.report.workbook.summary import write_summary
from lexitour.report.workbook.tours import TourColumns

__all__ = ["workbook"]

_MOST_COLUMNS = 16_384


def workbook(problem: Problem, result: Result) -> bytes:
    file, title = io.BytesIO(), title_of(problem)
    book = Book(Workbook(file, {"in_memory": True, "use_zip64": True}), printable(title))
    write_summary(book.sheet("Summary"), problem, result)
    columns_of = TourColumns(problem)
    for number, tour in enumerate(result.tours, 1):
        if len(columns := columns_of(tour)) > _MOST_COLUMNS:
            raise LexitourError(f"a sheet holds at most {_MOST_COLUMNS:,} columns")
        caption = (
            tour_title(problem, number, tour) if is_team(problem) else headline(problem, result)
        )
        sheet = book.sheet(f"Tour {number}")
        sheet.add_table(columns)
        sheet.repeat_heading(printable(caption))
    book.close()
    return file.getvalue()
