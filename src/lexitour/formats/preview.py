"""Refusing a very large file by its first lines, where those already show it past a limit."""

import os

from lexitour.formats import tsplib
from lexitour.formats.reading import MAX_FILE_BYTES, FilePath
from lexitour.formats.sniffing import extension, format_of
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.limits import PastLimitError

_LARGE_BYTES = 2**26
_PREVIEW_BYTES = 2**21


def refuse_early(path: FilePath, options: TableOptions) -> None:
    """Any other fault is left for the reader of the whole file, which may not find it one."""
    try:
        if not _LARGE_BYTES < os.path.getsize(path) <= MAX_FILE_BYTES:
            return
        with open(path, "rb") as file:
            lines = file.read(_PREVIEW_BYTES).decode("utf-8-sig", "replace").splitlines()
    except (OSError, ValueError):
        return
    text, source = "\n".join(lines[:-1]), os.fspath(path)
    try:
        if (kind := format_of(text, extension(path))) == "tsplib":
            tsplib.parse_problem(text, source, {})
        elif kind == "table":
            from lexitour.formats.tables import finding, matrix

            if (tables := finding.tables_in(text, source, options))[0].kind == "matrix":
                matrix.cities_along_top(tables)
    except LexitourError as error:
        if isinstance(error, PastLimitError):
            raise
