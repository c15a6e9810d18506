"""Writing a problem or a result in the format of the path's extension."""

import os
from collections.abc import Collection, Iterator
from pathlib import PurePath

from lexitour.formats import gtsp_file, json_problem, json_result, sol_file, tour_file
from lexitour.formats.reading import FilePath
from lexitour.formats.saving import require_writable, save
from lexitour.formats.sniffing import extension
from lexitour.model.errors import LexitourError, naming
from lexitour.model.front import Front
from lexitour.model.globe import require_degrees
from lexitour.model.labels import require_text
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.wording import shown

_PROBLEM_EXTENSIONS = (".json", ".csv", ".gtsp", ".lp", ".mps")
_DRAWN_EXTENSIONS = (".html", ".svg", ".png")
_MAP_EXTENSIONS = (".geojson", ".gpx")
_RESULT_EXTENSIONS = (
    ".json",
    ".csv",
    ".xlsx",
    ".tour",
    ".sol",
    *_MAP_EXTENSIONS,
    *_DRAWN_EXTENSIONS,
)
_FRONT_EXTENSIONS = (".json", ".csv", *_DRAWN_EXTENSIONS)


def write(
    content: Problem | Result | Front,
    path: FilePath,
    *,
    problem: Problem | None = None,
    title: str | None = None,
) -> None:
    """Save a problem or a result, whole or not at all. What a format cannot hold is refused.

    A problem goes to .json, .csv, .gtsp, .lp or .mps. A result goes to .json, .csv or .tour, and
    with its problem also to .xlsx, .sol, .geojson, .gpx, .html, .svg or .png. One from `solve`
    knows its problem; any other needs `problem`. What `tradeoff` returns goes to .json, .csv,
    .html, .svg or .png. `title` stands in place of the problem's name.
    """
    if not isinstance(title, str | None):
        raise LexitourError(f"title: expected text, not {shown(title)}")
    if isinstance(content, Problem):
        suffix = _format(path, _PROBLEM_EXTENSIONS, "a problem")
        save(path, _problem_pieces(_titled(content, title), suffix, path))
    elif isinstance(content, Result):
        suffix, problem = (
            _format(path, _RESULT_EXTENSIONS, "a result"),
            content._problem_or(problem),
        )
        save(path, _result_pieces(content, problem and _titled(problem, title), suffix, path))
    elif isinstance(content, Front):
        suffix = _format(path, _FRONT_EXTENSIONS, "a trade-off")
        save(path, _front_pieces(content, problem and _titled(problem, title), suffix, path))
    else:
        raise LexitourError(f"write takes a Problem or a Result, not {type(content).__name__}")


def require_result_path(problem: Problem, path: FilePath) -> None:
    """Raise, before any search, what `write` would raise for a plan of this problem."""
    suffix = _format(path, _RESULT_EXTENSIONS, "a result")
    with naming(os.fspath(path)):
        if suffix == ".tour":
            tour_file.require_expressible(problem)
        elif suffix == ".sol":
            sol_file.require_expressible(problem)
        elif suffix in _MAP_EXTENSIONS:
            require_degrees(problem)
    require_writable(path)
    if suffix in _DRAWN_EXTENSIONS:
        from lexitour.report.atlas import note_missing_atlas

        note_missing_atlas(problem, os.fspath(path))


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

            yield from result_lines(result, problem)
        elif suffix == ".sol":
            yield sol_file.routes_text(_given(problem, suffix), result)
        elif suffix == ".xlsx":
            from lexitour.report.workbook import workbook

            yield workbook(_given(problem, suffix), result)
        elif suffix == ".geojson":
            from lexitour.formats.geojson_file import geojson_pieces

            yield from geojson_pieces(_given(problem, suffix), result)
        elif suffix == ".gpx":
            from lexitour.formats.gpx_file import gpx_text

            yield gpx_text(_given(problem, suffix), result)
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
    from lexitour.report.files import rendered

    return rendered(_given(problem, suffix), content, suffix)


def _given(problem: Problem | None, suffix: str) -> Problem:
    if problem is None:
        raise LexitourError(f"a {suffix} file draws on the problem too; give its problem=")
    return problem


def _titled(problem: Problem, title: str | None) -> Problem:
    """A copy that shares all else, since `replace` would check every leg again."""
    if not isinstance(problem, Problem):
        raise LexitourError(f"problem: expected a Problem, not {shown(problem)}")
    if title is None:
        return problem
    require_text(title, "title")
    copy = Problem.__new__(Problem)
    vars(copy).update(vars(problem), name=title)
    return copy


def _format(path: FilePath, extensions: Collection[str], what: str) -> str:
    if extension(path) not in extensions:
        raise LexitourError(
            f"{os.fspath(path)}: the extension picks the format, "
            f"and for {what} it must be one of {', '.join(extensions)}"
        )
    return extension(path)
