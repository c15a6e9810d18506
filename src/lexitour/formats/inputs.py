"""Reading a problem or a plan from a file of any format."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from lexitour.formats import json_problem, json_result, tour_file, tsplib
from lexitour.formats.preview import refuse_early
from lexitour.formats.reading import FilePath
from lexitour.formats.sniffing import content_of
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError, naming
from lexitour.model.problem import Problem
from lexitour.model.wording import shown


def read(
    path: FilePath,
    *,
    both_ways: bool = False,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
    encoding: str | None = None,
    **changes: Any,
) -> Problem:
    """The problem in a JSON, TSPLIB, CSV, TSV or XLSX file. `changes` replace the file's fields.

    `groups` may also be the path of a city list. The named keywords say how to read a table, as
    the command line's options of the same names do; `columns` is like `{"cost": "fare"}`.
    """
    if not isinstance(path, str | os.PathLike):
        raise LexitourError(f"path: expected the path of a file, not {shown(path)}")
    options = TableOptions.checked(columns, sheet, both_ways, decimal, dates)
    refuse_early(path, options)
    content = content_of(path, encoding)
    cities = None
    if isinstance(changes.get("groups"), str | os.PathLike):
        from lexitour.formats.tables.problems import parse_cities

        listing = content_of(changes.pop("groups"), encoding)
        if listing.format != "table":
            raise LexitourError(
                f"{listing.source}: expected a table with the columns city and group"
            )
        cities = parse_cities(listing.workbook or listing.text, listing.source, options)
    if content.format == "table":
        from lexitour.formats.tables.problems import parse_problem

        table = content.workbook or content.text
        return parse_problem(table, content.source, options, changes, cities)
    if both_ways or options.sheets or (options.columns and cities is None):
        cause = "it is no table, so --both-ways, --column and --sheet do not apply"
        raise LexitourError(f"{content.source}: {cause}")
    if content.format == "unknown":
        expected = "a table with a separator such as a comma, a JSON problem or a TSPLIB file"
        raise LexitourError(f"{content.source}: the format is unknown; expected {expected}")
    parse = json_problem.parse_problem if content.format == "json" else tsplib.parse_problem
    if cities is None:
        return parse(content.text, content.source, changes)
    quotas = {"group_visits": changes.pop("group_visits")} if "group_visits" in changes else {}
    problem = parse(content.text, content.source, changes)
    added = cities.beside(problem._network.cities)
    if problem.metric is not None:
        added.pop("coordinates", None)  # They would change the costs.
    with naming(content.source):
        return problem.replace(**added, **quotas)


def read_plan(path: FilePath, problem: Problem) -> Any:
    """A result document, a table of legs or a TSPLIB tour, in a form that `check` takes."""
    content = content_of(path)
    if content.format == "json":
        return json_result.parse_result(content.text, content.source)
    if content.format == "table":
        from lexitour.formats.tables.plans import parse_plan

        return parse_plan(content.workbook or content.text, content.source)
    labels = {str(city): city for city in problem.cities}
    tours = tour_file.parse_tours(content.text, content.source)
    return [[labels.get(str(city), city) for city in tour] for tour in tours]
