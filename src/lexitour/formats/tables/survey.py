"""What an XLSX workbook shows before it is parsed: its true size, and cells that hold no value.

Calamine allocates a sheet's whole rectangle, and gives errors and uncomputed formulas as empty
cells, which would pass for missing legs.
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from lexitour.formats.tables.grid import UNCOMPUTED
from lexitour.formats.tables.merges import Merge
from lexitour.formats.xml_text import parse_tree
from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_STORED_COSTS

_HARMLESS_AREA = 2**23
_MOST_EMPTY_PER_CELL = 50
_CHUNK_BYTES = 2**22
_TAG = rb"<(?:\w+:)?"
_FILLED = re.compile(_TAG + rb"c(?=[\s>])(?:[^>]*?\sr\s*=\s*[\"']([A-Za-z]+)(\d+))?[^>]*(?<!/)>")
_ROW = re.compile(_TAG + rb"row\s[^>]*?\br\s*=\s*[\"'](\d+)[^>]*(?<!/)>")
_CELL = re.compile(_TAG + rb"c(\s[^>]*(?<!/))>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ERROR = re.compile(rb"\st=[\"']e[\"']")
_FORMULA = re.compile(_TAG + rb"f[\s>]")
_VALUE = re.compile(_TAG + rb"v(?:\s[^>]*)?>([^<]+)")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad\s*=\s*[\"'](1|true)")
_CLAIMED_TEXTS = re.compile(rb"uniqueCount\s*=\s*[\"'](\d+)")


@dataclass
class Survey:
    """One sheet. Rows and columns count from 1."""

    rows: int = 0
    columns: int = 0
    cells: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)  # those that Calamine does not report

    def require_room(self, place: str) -> None:
        area, size = self.rows * self.columns, f"{self.rows:,} rows by {self.columns:,} columns"
        if area > MAX_STORED_COSTS:
            raise LexitourError(f"{place}: {size} are past the limit of {MAX_STORED_COSTS:,} cells")
        if area > max(_HARMLESS_AREA, _MOST_EMPTY_PER_CELL * self.cells):
            raise LexitourError(f"{place}: {size} are nearly all empty; delete the stray cells")


def uncomputed_at(row: int, column: int) -> str:
    """What stands for the formula in this cell."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{UNCOMPUTED}{letters}{row}"


def surveys(archive: zipfile.ZipFile, source: str) -> dict[str, Survey]:
    """Each sheet's survey, by name."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.xml" not in members:
        raise LexitourError(
            f"{source}: this is no .xlsx or .ods workbook; save it as one, or as CSV"
        )
    paths = _sheet_paths(archive, members, source)
    for name in set(members.values()) - set(paths.values()):
        # Reading to the end also shows whether a part is longer than it claims to be.
        for chunk in _chunks(archive, name):
            claim = _CLAIMED_TEXTS.search(chunk, 0, 4096)
            if claim and int(claim[1]) > archive.getinfo(name).file_size:
                raise zipfile.BadZipFile("it claims more texts than it holds")
    is_stale = bool(_NEVER_CALCULATED.search(archive.read(members["xl/workbook.xml"])))
    return {sheet: _survey(_chunks(archive, path), is_stale) for sheet, path in paths.items()}


def _sheet_paths(archive: zipfile.ZipFile, members: dict[str, str], source: str) -> dict[str, str]:
    book, links = (
        parse_tree(archive.read(members[name]), source)
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = posixpath.normpath(posixpath.join("xl", targets[link])).lstrip("/").lower()
        paths[sheet.attrib["name"]] = members[path if path in members else path.removeprefix("xl/")]
    return paths


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Pieces that end between rows."""
    rest = b""
    with archive.open(name) as part:
        while chunk := part.read(_CHUNK_BYTES):
            end = chunk.rfind(b"row>") + 4 if b"row>" in chunk else len(chunk)
            yield rest + chunk[:end]
            rest = chunk[end:]
    yield rest


def _survey(chunks: Iterator[bytes], is_stale: bool) -> Survey:
    """`is_stale` says that the workbook asks to be calculated when it is opened."""
    survey, zeros, computed_columns = Survey(), [], set()
    for chunk in chunks:
        cells = _FILLED.findall(chunk)
        survey.cells += len(cells)
        letters, rows = {column for column, _ in cells}, {row for _, row in cells}
        if b"" in letters:  # Cells that do not say where they are follow one another.
            widest = max(len(_FILLED.findall(row)) for row in chunk.split(b"row>"))
            survey.columns = max(survey.columns, widest)
            rows |= set(_ROW.findall(chunk))
        survey.columns = max(survey.columns, *map(_column, letters), 0)
        survey.rows = max(survey.rows, *map(int, rows - {b""}), 0)
        if _ERROR.search(chunk) or _FORMULA.search(chunk):
            for cell, value, is_error in _formulas_and_errors(chunk):
                if is_error or value is None:
                    survey.faults[cell] = (value or "#VALUE!") if is_error else uncomputed_at(*cell)
                elif value != "0":
                    computed_columns.add(cell[1])
                elif is_stale:
                    zeros.append(cell)
    # XlsxWriter stores 0 for every formula, unless the programme that uses it gives the results.
    survey.faults |= {
        cell: uncomputed_at(*cell) for cell in zeros if cell[1] not in computed_columns
    }
    return survey


def _formulas_and_errors(chunk: bytes) -> Iterator[tuple[tuple[int, int], str | None, bool]]:
    """Each with its row and column, its stored value, and whether that is an error."""
    for cell in _CELL.finditer(chunk):
        is_error = bool(_ERROR.search(cell[1]))
        if (is_error or _FORMULA.match(cell[2])) and (place := _FILLED.match(cell[0])) and place[1]:
            stored, no_value = _VALUE.search(cell[2]), "" if b'"str"' in cell[1] else None
            value = html.unescape(stored[1].decode()) if stored else no_value
            yield (int(place[2]), _column(place[1])), value, is_error


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[:9].upper()[::-1]))
