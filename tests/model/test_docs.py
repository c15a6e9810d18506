"""The examples in the manual's pages on Python and on spreadsheets are true."""

import doctest
import re
from pathlib import Path

import pytest

import lexitour

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("page", ["python.md", "../README.md"])
def test_the_python_examples_run(page):
    outcome = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert outcome.failed == 0 < outcome.attempted


def test_the_tables_on_the_spreadsheet_page_are_read(tmp_path):
    page, costs = (DOCS / "tables.md").read_text(encoding="utf-8"), []
    for table in re.findall(r"```csv\n(.*?)```", page, re.DOTALL):
        (tmp_path / "a.csv").write_text(table, encoding="utf-8")
        costs.append(lexitour.check(lexitour.read(tmp_path / "a.csv"), ["Oslo", "Lund"]).cost)
    assert costs == [105, 105, pytest.approx(2 * 490, abs=2), 105]
