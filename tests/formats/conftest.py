import openpyxl
import pytest

import lexitour


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Save a text or bytes as `in.csv`, and any `groups` text as `groups.csv`, and read them."""
    monkeypatch.chdir(tmp_path)

    def read(content, **options):
        (tmp_path / "in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        if "groups" in options:
            (tmp_path / "groups.csv").write_text(options["groups"], encoding="utf-8")
            options["groups"] = "groups.csv"
        return lexitour.read("in.csv", **options)

    return read


@pytest.fixture(scope="session")
def workbook(tmp_path_factory):
    """Save sheets, each given as its rows, after letting `edit` change the workbook."""

    def save(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(path := tmp_path_factory.mktemp("book") / "in.xlsx")
        return path

    return save
