"""Writing a problem or a result in the format of the path's extension."""

import os
from collections.abc import Collection, Iterator
from pathlib import PurePath

from lexitour.formats import gtsp_file, json_problem, json_result, tour_file
from lexitour.formats.reading import FilePath
from lexitour.formats.saving import require_writable, save
from lexitour.formats.sniffing import extension
from lexitour.model.errors import LexitourError, naming
from lexitour.model.front import Front
from lexitour.model.problem import Problem
from lexitour.model.result import Result

_PROBLEM_EXTENSIONS = (".json", ".csv", ".gtsp", ".lp", ".mps")
_DRAWN_EXTENSIONS = (".html", ".svg", ".png")
_RESULT_EXTENSIONS = (".json", ".csv", ".tour", *_DRAWN_EXTENSIONS)
_FRONT_EXTENSIONS = (".json", ".csv", *_DRAWN_EXTENSIONS)


def write(
    content: Problem | Result | Front, path: FilePath, *, problem: Problem | None = None
) -> None:
    """Save a problem or a result, whole or not at all. What a format cannot hold is refused.

    A problem goes to .json, .csv, .gtsp, .lp or .mps, and a result to .json, .csv or .tour. Given
    its `problem`, a result also goes to .html, .svg or .png. What `tradeoff` returns goes
    to the same formats as a result, but for .tour.
    """
    if isinstance(content, Problem):
        suffix = _format(path, _PROBLEM_EXTENSIONS, "a problem")
        save(path, _problem_pieces(content, suffix, path))
    elif isinstance(content, Result):
        suffix = _format(path, _RESULT_EXTENSIONS, "a result")
        save(path, _result_pieces(content, problem, suffix, path))
    elif isinstance(content, Front):
        suffix = _format(path, _FRONT_EXTENSIONS, "a trade-off")
        save(path, _front_pieces(content, problem, suffix, path))
    else:
        raise LexitourError(f"write takes a Problem or a Result, not {type(content).__name__}")


def require_result_path(problem: Problem, path: FilePath) -> None:
    """Raise, before any search, what `write` would raise for a plan of this problem."""
    if _format(path, _RESULT_EXTENSIONS, "a result") == ".tour":
        with naming(os.fspath(path)):
            tour_file.require_expressible(problem)
    require_writable(path)


def require_front_path(path: FilePath) -> None:
    """The same for a trade-off."""
    _format(path, _FRONT_EXTENSIONS, "a trade-off")
    require_writable(path)


# The imports below wait for their use, so that no other run waits for them.
def _problem_pieces(problem: Problem, suffix: str, path: FilePath) -> Iterator[str]:
    with naming(os.fspath(path)):
        if suffix == ".gtsp":
            yield from gtsp_file.gtsp_lines(problem)
        elif suffix == ".json":
            yield json_problem.problem_text(problem)
        elif suffix == ".csv":
            from lexitour.formats.tables.writing import problem_lines

            yield from problem_lines(problem)
        else:
            from lexitour.formats import lp_file

            yield lp_file.lp_text(problem) if suffix == ".lp" else lp_file.mps_text(problem)


def _result_pieces(
    result: Result, problem: Problem | None, suffix: str, path: FilePath
) -> Iterator[str | bytes]:
    with naming(os.fspath(path)):
        if suffix == ".tour":
            yield tour_file.tour_text(result, PurePath(path).name)
        elif suffix == ".json":
            yield json_result.result_text(result)
        elif suffix == ".csv":
            from lexitour.formats.tables.writing import result_lines

            yield from result_lines(result)
        else:
            yield _drawn(result, problem, suffix)


def _front_pieces(
    front: Front, problem: Problem | None, suffix: str, path: FilePath
) -> Iterator[str | bytes]:
    with naming(os.fspath(path)):
        if suffix == ".json":
            yield json_result.results_text(front)
        elif suffix == ".csv":
            from lexitour.formats.front_table import front_text

            yield front_text(front, problem)
        else:
            yield _drawn(front, problem, suffix)


def _drawn(content: Result | Front, problem: Problem | None, suffix: str) -> bytes:
    if not isinstance(problem, Problem):
        raise LexitourError("a picture shows the problem too; give write its problem=")
    from lexitour.report.files import rendered

    return rendered(problem, content, suffix)


def _format(path: FilePath, extensions: Collection[str], what: str) -> str:
    if extension(path) not in extensions:
        raise LexitourError(
            f"{os.fspath(path)}: the extension picks the format, "
            f"and for {what} it must be one of {', '.join(extensions)}"
        )
    return extension(path)
