"""Which format a file has. Its content decides, and its extension only where that is in doubt."""

import re
from pathlib import PurePath
from typing import Literal, NamedTuple

from lexitour.formats.minmax_file import is_minmax
from lexitour.formats.reading import FilePath, decode, read_bytes, source_name
from lexitour.formats.tsptw_file import is_tsptw
from lexitour.model.errors import LexitourError

Format = Literal["json", "tsplib", "tsptw", "minmax", "table", "xml", "array", "unknown"]

_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_NUMPY_MAGIC = b"\x93NUMPY"
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{0,50}encoding=[\"']((?:iso|windows|cp)[-\w]+)", re.I)
_TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx")
_TSPLIB_EXTENSIONS = (".tsp", ".atsp", ".gtsp", ".agtsp", ".sop", ".vrp", ".tour")
_TSPLIB_LINE = re.compile(
    r"^[^\S\n]*((DIMENSION[^\S\n]*[:= ]|N[^\S\n]*[:=])[^\S\n]*\d|N +\d+[^\S\n]*$"
    r"|(TOUR|NODE_COORD|EDGE_WEIGHT)_[ST])",
    re.IGNORECASE | re.MULTILINE,
)


class Content(NamedTuple):
    """A workbook or an array stays bytes; all else is text."""

    format: Format
    source: str
    text: str
    data: bytes | None = None


def content_of(path: FilePath, encoding: str | None = None) -> Content:
    data, source = read_bytes(path), source_name(path)
    if data.startswith((_ZIP_MAGIC, _OLD_OFFICE_MAGIC)):
        return Content("table", source, "", data)
    if data.startswith(_NUMPY_MAGIC):
        return Content("array", source, "", data)
    if not encoding and (declared := _DECLARED_ENCODING.match(data)):
        encoding = declared[1].decode()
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
    if re.match(r"\s*<(\?xml|!--|!DOCTYPE|gpx)", beginning):
        return "xml"
    if _TSPLIB_LINE.search(beginning) and re.search("[A-Za-z]{3}|[Nn] *[:=]", beginning):
        return "tsplib"
    if suffix == ".tw" or is_tsptw(text):
        return "tsptw"
    if is_minmax(beginning):
        return "minmax"
    if suffix in (".json", ".geojson"):
        return "json"
    if suffix in _TSPLIB_EXTENSIONS and (
        suffix == ".tour" or re.search("[A-DF-Za-df-z]", beginning)
    ):
        return "tsplib"
    return "table" if suffix in _TABLE_EXTENSIONS or re.search(r"[,;\t|]", beginning) else "unknown"
