"""The tables in a file."""

import logging

from lexitour.formats.tables import delimited
from lexitour.formats.tables.grid import Sheet
from lexitour.formats.tables.layout import Table, mirrored_matrix, no_table, table_in
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.wording import listed

log = logging.getLogger(__name__)


def tables_in(
    content: str | bytes, source: str, options: TableOptions, *, cities_only: bool = False
) -> list[Table]:
    """The one table of a text, or those of a workbook's sheets. There is at least one."""
    tried: list[Sheet] = []
    if isinstance(content, str):
        if options.sheets:
            raise LexitourError(f"{source}: it is no workbook, so it has no sheet to choose")
        for sheet in delimited.readings(content, source):
            if table := table_in(sheet, options):
                return [table]
            tried.append(sheet)
        if table := mirrored_matrix(tried[0], options):
            return [table]
        raise no_table(tried[0], options, cities_only=cities_only)
    from lexitour.formats.tables import workbook

    tables = []
    for sheet in workbook.sheets(content, source, options.sheets):
        if table := table_in(sheet, options) or mirrored_matrix(sheet, options):
            tables.append(table)
        elif sheet.head or options.sheets:
            tried.append(sheet)
    if tried and (options.sheets or not tables):
        largest = max(tried, key=lambda sheet: sum(map(len, sheet.head)))
        raise no_table(largest, options, cities_only=cities_only)
    if not tables:
        raise LexitourError(f"{source}: the workbook is empty")
    if tried:
        log.warning("%s: found no table in sheet %s", source, listed(sheet.name for sheet in tried))
    return tables


def only(tables: list[Table], what: str, or_else: str = "") -> Table:
    """The one table, or an error that asks which."""
    if len(tables) > 1:
        sheets = listed(table.sheet.name for table in tables)
        cause = f"the sheets {sheets} each hold {what}; name one with --sheet NAME{or_else}"
        raise LexitourError(f"{tables[0].sheet.source}: {cause}")
    return tables[0]
