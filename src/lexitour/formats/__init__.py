"""Files in and out: each is read by its content, and written by its extension."""

import logging
import os
import re
from collections.abc import Callable, Collection, Iterable
from pathlib import PurePath
from typing import Any

from lexitour.formats import gtsp_file, tour_file, tsplib
from lexitour.formats.reading import FilePath, read_text, source_name
from lexitour.formats.saving import require_writable, save
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result

# Notes on files are log records: the library prints nothing, and the command line shows them.
logging.getLogger(__name__).addHandler(logging.NullHandler())

_TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")


def read(path: FilePath, **changes: Any) -> Problem:
    """The problem in a JSON or TSPLIB file, gzipped or not. `changes` replace the file's fields."""
    text, source = _content(path)
    if _is_json(text, source):
        from lexitour.formats import json_problem

        return json_problem.parse_problem(text, source, changes)
    if _extension(source.removesuffix(".gz")) in _TABLE_EXTENSIONS:
        raise LexitourError(f"{source}: tables are not supported; expected JSON or TSPLIB")
    return tsplib.parse_problem(text, source, changes)


def read_plan(path: FilePath, problem: Problem) -> Any:
    """A result document or a TSPLIB tour of the problem, in a form that `check` takes."""
    text, source = _content(path)
    if _is_json(text, source):
        from lexitour.formats import json_result

        return json_result.parse_result(text, source)
    labels = {str(city): city for city in problem.cities}
    tours = tour_file.parse_tours(text, source)
    return [[labels.get(str(city), city) for city in tour] for tour in tours]


def write(content: Problem | Result, path: FilePath) -> None:
    """Save a problem (.json, .gtsp, .lp, .mps) or a result (.json, .tour), whole or not at all.

    What the format cannot hold is refused by name.
    """
    if isinstance(content, Problem):
        save(path, _named(path, _problem_pieces(content, path)))
    elif isinstance(content, Result):
        save(path, _named(path, _result_pieces(content, path)))
    else:
        raise LexitourError(f"write takes a Problem or a Result, not {type(content).__name__}")


def require_result_path(problem: Problem, path: FilePath) -> None:
    """Raise, before any search, what `write` would raise for a plan of this problem."""
    if _format(path, (".json", ".tour"), "a result") == ".tour":
        try:
            tour_file.require_expressible(problem)
        except LexitourError as error:
            raise LexitourError(f"{os.fspath(path)}: {error}") from None
    require_writable(path)


def _problem_pieces(problem: Problem, path: FilePath) -> Callable[[], Iterable[str]]:
    extension = _format(path, (".json", ".gtsp", ".lp", ".mps"), "a problem")
    if extension == ".gtsp":
        return lambda: gtsp_file.gtsp_lines(problem)
    if extension == ".json":
        from lexitour.formats import json_problem

        return lambda: [json_problem.problem_text(problem)]
    from lexitour.formats import lp_file

    return lambda: [(lp_file.lp_text if extension == ".lp" else lp_file.mps_text)(problem)]


def _result_pieces(result: Result, path: FilePath) -> Callable[[], Iterable[str]]:
    if _format(path, (".json", ".tour"), "a result") == ".tour":
        return lambda: [tour_file.tour_text(result, PurePath(path).name)]
    from lexitour.formats import json_result

    return lambda: [json_result.result_text(result)]


def _named(path: FilePath, pieces: Callable[[], Iterable[str]]) -> Iterable[str]:
    try:
        yield from pieces()
    except LexitourError as error:
        raise LexitourError(f"{os.fspath(path)}: {error}") from None


def _content(path: FilePath) -> tuple[str, str]:
    text, source = read_text(path), source_name(path)
    if not text or text.isspace():
        raise LexitourError(f"{source}: the file is empty")
    return text, source


def _is_json(text: str, source: str) -> bool:
    if re.match(r"\s*[{\[]", text):
        return True
    is_tsplib = re.match(r"\s*(NAME|TYPE|COMMENT|DIMENSION|N)\b", text, re.IGNORECASE)
    return not is_tsplib and _extension(source.removesuffix(".gz")) == ".json"


def _extension(path: FilePath) -> str:
    return PurePath(path).suffix.lower()


def _format(path: FilePath, extensions: Collection[str], what: str) -> str:
    if _extension(path) not in extensions:
        raise LexitourError(
            f"{os.fspath(path)}: the extension picks the format, "
            f"and for {what} it must be one of {', '.join(extensions)}"
        )
    return _extension(path)
