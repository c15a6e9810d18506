"""Files in and out: each is read by its content, and written by its extension."""

import contextlib
import logging
import os
import re
from collections.abc import Collection, Iterator
from pathlib import PurePath
from typing import Any

from lexitour.formats import gtsp_file, json_problem, json_result, tour_file, tsplib
from lexitour.formats.reading import FilePath, read_text, source_name
from lexitour.formats.saving import require_writable, save
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result

# Notes on files are log records: the library prints nothing, and the command line shows them.
logging.getLogger(__name__).addHandler(logging.NullHandler())

_PROBLEM_EXTENSIONS = (".json", ".gtsp", ".lp", ".mps")
_RESULT_EXTENSIONS = (".json", ".tour")
_TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")


def read(path: FilePath, **changes: Any) -> Problem:
    """The problem in a JSON or TSPLIB file, gzipped or not. `changes` replace the file's fields."""
    text, source = _content(path)
    if _is_json(text, source):
        return json_problem.parse_problem(text, source, changes)
    if _extension(source.removesuffix(".gz")) in _TABLE_EXTENSIONS:
        raise LexitourError(f"{source}: tables are not supported; expected JSON or TSPLIB")
    return tsplib.parse_problem(text, source, changes)


def read_plan(path: FilePath, problem: Problem) -> Any:
    """A result document or a TSPLIB tour of the problem, in a form that `check` takes."""
    text, source = _content(path)
    if _is_json(text, source):
        return json_result.parse_result(text, source)
    labels = {str(city): city for city in problem.cities}
    tours = tour_file.parse_tours(text, source)
    return [[labels.get(str(city), city) for city in tour] for tour in tours]


def write(content: Problem | Result, path: FilePath) -> None:
    """Save a problem (.json, .gtsp, .lp, .mps) or a result (.json, .tour), whole or not at all.

    What the format cannot hold is refused by name.
    """
    if isinstance(content, Problem):
        extension = _format(path, _PROBLEM_EXTENSIONS, "a problem")
        save(path, _problem_pieces(content, extension, path))
    elif isinstance(content, Result):
        extension = _format(path, _RESULT_EXTENSIONS, "a result")
        save(path, _result_pieces(content, extension, path))
    else:
        raise LexitourError(f"write takes a Problem or a Result, not {type(content).__name__}")


def require_result_path(problem: Problem, path: FilePath) -> None:
    """Raise, before any search, what `write` would raise for a plan of this problem."""
    if _format(path, _RESULT_EXTENSIONS, "a result") == ".tour":
        with _naming(path):
            tour_file.require_expressible(problem)
    require_writable(path)


def _problem_pieces(problem: Problem, extension: str, path: FilePath) -> Iterator[str]:
    with _naming(path):
        if extension == ".gtsp":
            yield from gtsp_file.gtsp_lines(problem)
        elif extension == ".json":
            yield json_problem.problem_text(problem)
        else:
            from lexitour.formats import lp_file  # which no other run should wait for

            yield lp_file.lp_text(problem) if extension == ".lp" else lp_file.mps_text(problem)


def _result_pieces(result: Result, extension: str, path: FilePath) -> Iterator[str]:
    with _naming(path):
        if extension == ".tour":
            yield tour_file.tour_text(result, PurePath(path).name)
        else:
            yield json_result.result_text(result)


@contextlib.contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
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
