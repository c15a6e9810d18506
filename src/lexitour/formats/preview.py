"""Refusing a very large file that is past a limit, without holding it in memory."""

import os
from itertools import chain
from typing import TextIO

from lexitour.formats import json_problem, tsplib
from lexitour.formats.reading import MAX_FILE_BYTES, FilePath
from lexitour.formats.sniffing import extension, format_of
from lexitour.formats.tables.options import TableOptions
from lexitour.model.limits import PastLimitError

_LARGE_BYTES = 2**26
_PREVIEW_CHARACTERS = 2**21


def refuse_early(path: FilePath, options: TableOptions) -> None:
    """Any other fault is left for the reader of the whole file, which may not find it one."""
    try:
        if _LARGE_BYTES < (size := os.path.getsize(path)) <= MAX_FILE_BYTES:
            with open(path, encoding="utf-8-sig", errors="replace") as file:
                _preview(file, size, os.fspath(path), options)
    except PastLimitError:
        raise
    except (OSError, ValueError):
        return


def _preview(file: TextIO, size: int, source: str, options: TableOptions) -> None:
    text = file.read(_PREVIEW_CHARACTERS)
    kind, lines = format_of(text, extension(source)), text.rpartition("\n")[0]
    if kind == "json":
        rest = iter(lambda: file.read(2**16), "")
        json_problem.require_few_costs(chain([text], rest), size, source)
    elif kind == "tsplib":
        tsplib.parse_problem(lines, source, {})
    elif kind in ("table", "unknown"):
        from lexitour.formats.tables import finding, matrix

        if (tables := finding.tables_in(lines, source, options))[0].kind == "matrix":
            matrix.require_room(tables)
