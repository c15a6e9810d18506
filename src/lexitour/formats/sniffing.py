"""Which format a file has. Its content decides, and its extension only where that is in doubt."""

import re
from pathlib import PurePath
from typing import Literal, NamedTuple

from lexitour.formats.reading import FilePath, decode, read_bytes, source_name
from lexitour.model.errors import LexitourError

Format = Literal["json", "tsplib", "table", "unknown"]

_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")
_TSPLIB_EXTENSIONS = (".tsp", ".atsp", ".gtsp", ".agtsp", ".tour")
_TSPLIB_LINE = re.compile(
    r"^[^\S\n]*((DIMENSION|N)[^\S\n]*[:= ][^\S\n]*\d|(TOUR|NODE_COORD|EDGE_WEIGHT)_[ST])",
    re.IGNORECASE | re.MULTILINE,
)


class Content(NamedTuple):
    """A workbook stays bytes; all else is text."""

    format: Format
    source: str
    text: str
    workbook: bytes | None = None


def content_of(path: FilePath, encoding: str | None = None) -> Content:
    data, source = read_bytes(path), source_name(path)
    if data.startswith(_ZIP_MAGIC):
        return Content("table", source, "", data)
    if data.startswith(_OLD_OFFICE_MAGIC):
        raise LexitourError(
            f"{source}: this is an .xls workbook, or one with a password; "
            "save it as .xlsx without a password, or as CSV"
        )
    text = decode(data, source, encoding)
    if not text or text.isspace():
        raise LexitourError(f"{source}: the file is empty")
    return Content(format_of(text, extension(source.lower().removesuffix(".gz"))), source, text)


def extension(path: FilePath) -> str:
    return PurePath(path).suffix.lower()


def format_of(text: str, suffix: str) -> Format:
    if re.match(r'\s*\{\s*"' if suffix in _TABLE_EXTENSIONS else r"\s*[{\[]", text):
        return "json"
    beginning = text[: 2**16]
    if _TSPLIB_LINE.search(beginning):
        return "tsplib"
    if suffix == ".json":
        return "json"
    if suffix in _TSPLIB_EXTENSIONS:
        return "tsplib"
    return "table" if suffix in _TABLE_EXTENSIONS or re.search(r"[,;\t|]", beginning) else "unknown"
