"""The survey of an OpenDocument workbook, in which a few bytes can repeat a cell without end."""

import zipfile

from lexitour.formats.tables.survey import Survey, uncomputed_at
from lexitour.formats.xml_text import local_name, new_parser
from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_STORED_COSTS
from lexitour.model.wording import shown

_CELLS = ("table-cell", "covered-table-cell")
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_SPACES = 2**15


def surveys(archive: zipfile.ZipFile, source: str) -> dict[str, Survey]:
    """Each sheet's survey, by name. Calamine loads every sheet, so every one must have room."""
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise LexitourError(f"{source}: the workbook has a password; save it without one")
    surveyor, parser = _Surveyor(source), new_parser(source)
    parser.StartElementHandler = surveyor.enter
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    found = surveyor.surveys
    if sum(survey.rows * survey.columns for survey in found.values()) > MAX_STORED_COSTS:
        raise LexitourError(
            f"{source}: its sheets are past the limit of {MAX_STORED_COSTS:,} cells"
        )
    return found


class _Surveyor:
    """Follows the row and column through the elements of the content."""

    def __init__(self, source: str) -> None:
        self.surveys: dict[str, Survey] = {}
        self._source, self._place, self._survey = source, source, Survey()
        self._rows, self._column = range(1, 1), 1
        self._unproven = (0, 0)

    def enter(self, element: str, attributes: dict[str, str]) -> None:
        name, given = local_name(element), {local_name(k): v for k, v in attributes.items()}
        if name in _CELLS:
            self._enter_cell(given, is_error=attributes.get(_CALC_TYPE) == "error")
        elif name == "p":  # A formula whose result is an empty text has no more than this.
            self._survey.faults.pop(self._unproven, None)
        elif name == "table-row":
            first, self._column = self._rows.stop, 1
            self._rows = range(first, first + _count(given, "number-rows-repeated"))
        elif name == "table":
            self._survey = self.surveys.setdefault(given.get("name", ""), Survey())
            self._place = f"{self._source}, sheet {shown(given.get('name', ''))}"
            self._rows = range(1, 1)
        elif name == "s" and _count(given, "c") > _MOST_SPACES:
            raise LexitourError(f"{self._place}, row {self._rows.start}: a cell is too long")

    def _enter_cell(self, given: dict[str, str], is_error: bool) -> None:
        survey, rows, first = self._survey, self._rows, self._column
        self._unproven = (0, 0)
        self._column += _count(given, "number-columns-repeated")
        down, across = (_count(given, f"number-{way}-spanned") - 1 for way in ("rows", "columns"))
        if down or across:
            top, left = rows.start - 1, first - 1
            survey.merges.append(((top, left), (top + down, left + across)))
        has_value = any(key.endswith("value") for key in given)
        if not (has_value or "value-type" in given or "formula" in given):
            return
        survey.rows, survey.columns = rows.stop - 1, max(survey.columns, self._column - 1)
        survey.cells += self._column - first
        survey.require_room(self._place)
        if is_error:
            survey.faults |= {
                (row, at): "#VALUE!" for row in rows for at in range(first, self._column)
            }
        elif "formula" in given and not has_value and given.get("value-type") != "string":
            self._unproven = rows.start, first
            survey.faults[self._unproven] = uncomputed_at(*self._unproven)


def _count(given: dict[str, str], attribute: str) -> int:
    return max(int(given.get(attribute, 1)), 1)
