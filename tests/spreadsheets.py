"""Workbooks in the formats that openpyxl does not write. Sheets are given as their rows."""

import io
import zipfile

import pytest

_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)
_CALC = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'


def _ods_cell(value):
    if not isinstance(value, str):
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
    if value.startswith("<") or not value:
        return value or "<table:table-cell/>"
    return (
        f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    )


def ods(prologue="", **sheets):
    """A cell or a row that is given as XML stands as it is."""
    tables = ""
    for name, rows in sheets.items():
        tables += f'<table:table table:name="{name}">'
        for row in rows:
            cells = "".join(map(_ods_cell, row))
            tables += row if isinstance(row, str) else f"<table:table-row>{cells}</table:table-row>"
        tables += "</table:table>"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"{prologue}<office:document-content {_NAMESPACES} {_CALC}><office:body>"
            f"<office:spreadsheet>{tables}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return file.getvalue()


def xls(edit=None, **sheets):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, row in enumerate(rows):
            for left, value in enumerate(row):
                sheet.write(top, left, value)
    if edit:
        edit(book.get_sheet(0), xlwt)
    book.save(file := io.BytesIO())
    return file.getvalue()
