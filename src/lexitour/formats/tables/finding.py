"""The tables in a file."""

import logging
from collections.abc import Iterable

from lexitour.formats.tables import asides, delimited, headless, unlabelled
from lexitour.formats.tables.edges import Edges, may_be_label
from lexitour.formats.tables.grid import Sheet
from lexitour.formats.tables.layout import Table, mirrored_matrix, no_table, table_in
from lexitour.formats.tables.lines import is_dash
from lexitour.formats.tables.names import name_of
from lexitour.formats.tables.numbers import is_number, may_be_cost
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.frames import coordinate_roles
from lexitour.model.inputs.headings import CITY_ROLES
from lexitour.model.limits import PastLimitError
from lexitour.model.wording import listed

log = logging.getLogger(__name__)

Source = str | bytes | Table | Sheet
"""A text, a workbook, or what another format has made of its records."""


def tables_in(
    content: Source, source: str, options: TableOptions, *, cities_only: bool = False
) -> list[Table]:
    """The one table of a text, or those of a workbook's sheets. There is at least one."""
    if isinstance(content, bytes):
        return _workbook_tables(content, source, options, cities_only)
    if options.sheets:
        raise LexitourError(f"{source}: it is no workbook, so it has no sheet to choose")
    if isinstance(content, Table):
        return [content]
    readings = delimited.readings(content, source) if isinstance(content, str) else [content]
    return [_first_table(readings, options, cities_only)]


def _first_table(readings: Iterable[Sheet], options: TableOptions, cities_only: bool) -> Table:
    """The table under the first of a text's readings that has one."""
    tried: list[Sheet] = []
    doubts: list[LexitourError] = []
    for sheet in readings:
        if table := _headed(sheet, options, may_be_mirrored=not tried):
            return table
        tried.append(sheet)
        try:
            if table := _unheaded(sheet, options):
                return table
        except PastLimitError:
            raise
        except LexitourError as doubt:
            doubts.append(doubt)
    if doubts:
        raise doubts[0]
    raise _why_none(tried, options, cities_only)


def _workbook_tables(
    content: bytes, source: str, options: TableOptions, cities_only: bool
) -> list[Table]:
    from lexitour.formats.tables import workbook

    sheets = workbook.sheets(content, source, options.sheets)
    found = [_headed(sheet, options, may_be_mirrored=True) for sheet in sheets]
    # Beside a table that is a problem already, a sheet of bare numbers is only someone's workings.
    if options.sheets or not any(table and (cities_only or _is_problem(table)) for table in found):
        found = [table or _unheaded(own, options) for table, own in zip(found, sheets, strict=True)]
    tables = [table for table in found if table]
    tried = [
        sheet
        for sheet, table in zip(sheets, found, strict=True)
        if not table and (sheet.head or options.sheets)
    ]
    if tried and (options.sheets or not tables):
        largest = max(tried, key=lambda sheet: sum(map(len, sheet.head)))
        raise _why_none([largest], options, cities_only)
    if not tables:
        raise LexitourError(f"{source}: the workbook is empty")
    if tried:
        log.warning("%s: found no table in sheet %s", source, listed(sheet.name for sheet in tried))
    return tables


def _is_problem(table: Table) -> bool:
    return table.kind != "city list" or bool(coordinate_roles(table.headings.suggest(CITY_ROLES)))


def _why_none(tried: list[Sheet], options: TableOptions, cities_only: bool) -> LexitourError:
    for sheet in () if cities_only or options.columns else tried:
        if error := unlabelled.misshapen(sheet):
            return error
    parted = next((sheet for sheet in tried if any(len(row) > 1 for row in sheet.head)), tried[0])
    return no_table(parted, options, cities_only=cities_only)


def _unheaded(sheet: Sheet, options: TableOptions) -> Table | None:
    if not headless.names_by_number(options) and (table := unlabelled.matrix_in(sheet, options)):
        return table
    if options.labels or (not options.columns and unlabelled.misshapen(sheet)):
        return None
    return headless.list_in(sheet, options)


def _headed(sheet: Sheet, options: TableOptions, *, may_be_mirrored: bool) -> Table | None:
    """The table under a header, unless that row proves to be a matrix's labels or its costs."""
    if headless.names_by_number(options):
        return None
    table = table_in(sheet, options)
    if options.labels and not (table and table.kind == "matrix" and options.labels == "both"):
        is_other_sheet = table and table.kind == "city list" and sheet.name is not None
        return unlabelled.matrix_in(sheet, options) or (table if is_other_sheet else None)
    if is_mirrored := table is None and may_be_mirrored:
        table = mirrored_matrix(sheet, options)
    if table is None or options.labels:
        return table
    if table.kind == "matrix":
        if _is_plainly_labelled(table) and not (is_mirrored and _has_numbers_for_labels(table)):
            return table
        matrix = unlabelled.matrix_in(sheet, options, must_be_sure=True)
        labels = [text for text in table.header[table.corner + 1 :] if text]
        is_other = matrix and matrix.block and matrix.block.labels != labels
        return matrix if is_other else _unless_headed_by_costs(table) and (matrix or table)
    if _is_plainly_headed(table):
        return table
    matrix = unlabelled.matrix_in(sheet, options)
    # Three numbered legs or points may have zeros down their diagonal by chance.
    may_be_three = table.headings.is_sure("cost", len(table.header) - 1) or table.headings.best("x")
    if matrix and matrix.block and len(matrix.block.labels) > 2 + bool(may_be_three):
        return matrix
    if table.kind == "city list" and any(map(is_number, table.header)):
        return headless.list_in(sheet, options) or table
    return table


def _unless_headed_by_costs(table: Table) -> Table | None:
    """A flaw in a matrix without labels must not make its first row pass for them."""
    if not _has_numbers_for_labels(table):
        return table
    above = table.sheet.head[: table.header_row]
    # One row of numbers may be a second header, but hardly over a mere pair of labels.
    labels = sum(map(bool, table.header[table.corner + 1 :]))
    if sum(sum(map(is_number, row)) > 1 for row in above) > (labels > 2):
        return None
    edges = Edges(table.sheet, table.header_row, table.corner)
    is_under_labels = any(sum(map(bool, row)) >= len(table.header) - 1 for row in above)
    are_whole = all(
        may_be_label(text) for text in table.header[table.corner + 1 :] if is_number(text)
    )
    if (is_under_labels or not are_whole) and edges.may_be_costs():
        raise edges.doubt()
    return table


def _has_numbers_for_labels(table: Table) -> bool:
    labels = [text for text in table.header[table.corner + 1 :] if text]
    return 2 * sum(map(is_number, labels[:20])) >= len(labels[:20])


def _is_plainly_labelled(table: Table) -> bool:
    head, corner = table.sheet.head, table.corner
    top = {text.casefold() for text in table.header[corner + 1 :]}
    rows = [row for row in head[table.header_row + 1 :] if any(map(str.strip, row[corner + 1 :]))]
    side = [name_of(row[corner]) for row in rows]
    if any(text and text.casefold() not in top and not asides.is_total(text) for text in side):
        return False
    if not _has_numbers_for_labels(table):
        return True
    above = head[: table.header_row]
    if any(table.header[:corner]) or any(sum(map(bool, map(str.strip, row))) > 1 for row in above):
        return False
    labels, first = [text for text in table.header[corner + 1 :] if text], table.header[corner]
    numbers = [text for text in labels if is_number(text)]
    if not all(map(may_be_label, numbers)) or len(set(labels)) < max(len(labels), 2):
        return False
    if first:
        return not (is_dash(first) or may_be_cost(first))
    is_mirror = labels[: len(side)] == side and len(side) > 1 and numbers == labels
    return not is_mirror or Edges(table.sheet, table.header_row, corner).are_labels()


def _is_plainly_headed(table: Table) -> bool:
    """Whether the headings are too telling to be cities that happen to be called so."""
    if table.options.columns:
        return True
    if all(len(heading) < 2 for heading in table.header) or any(map(is_number, table.header)):
        return False
    if table.kind == "city list":
        return len(table.headings.suggest(CITY_ROLES)) >= len(table.header) - 1 > 2
    columns = table.headings.first_columns(("from", "to", "cost"))
    return all(table.headings.is_sure(role, column) for role, column in columns.items())


def only(tables: list[Table], what: str, or_else: str = "") -> Table:
    """The one table, or an error that asks which."""
    if len(tables) > 1:
        sheets = listed(table.sheet.name for table in tables)
        cause = f"the sheets {sheets} each hold {what}; name one with --sheet NAME{or_else}"
        raise LexitourError(f"{tables[0].sheet.source}: {cause}")
    return tables[0]
