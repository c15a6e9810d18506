"""CSV and TSV text as a sheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice

from lexitour.formats.tables import loose_text
from lexitour.formats.tables.grid import HEAD_ROWS, Grid, ListedGrid, Sheet
from lexitour.formats.tables.splitting import split
from lexitour.model import limits
from lexitour.model.errors import LexitourError

SEPARATORS = "\t;|,"
"""The less often a sign stands inside a cell, the earlier it comes."""

_STATED_SEPARATOR = re.compile(r'"?sep=([ -~\t])"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]|"")*+)"$', re.MULTILINE)
_OPENING_BRACKETS = re.compile(r"[\w. =(]*[\[{]\s*[\[{(]")
_HEAD_CHARACTERS = 2**19
_END = "\N{SYMBOL FOR END OF TRANSMISSION}"


def readings(text: str, source: str) -> Iterator[Sheet]:
    """The text under each separator that it may have, the likeliest first."""
    if stated := _STATED_SEPARATOR.match(text):
        if stated[1] == '"':
            raise LexitourError(f"{source}, line 1: a quote cannot be the separator")
        yield _sheet(text[stated.end() :], source, stated[1], first_line=2)
        return
    sample = text[: 2**16]
    if (opens := _OPENING_BRACKETS.match(sample)) and (sheet := loose_text.bracketed(text, source)):
        yield sheet
    present = _likely_separators(sample)
    for separator in present or ",":
        yield _sheet(text, source, separator, first_line=1)
    # A spreadsheet that has put each line in one cell saves it in quotes.
    if present and all(map(_QUOTED_LINE.fullmatch, filter(None, sample.split("\n")[:-1][:5]))):
        bare = _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
        if bare != text:
            yield _sheet(bare, source, present[0], first_line=1)
    if not opens and (sheet := loose_text.bracketed(text, source)):
        yield sheet
    # Commas and semicolons are rare where spaces part the cells, but for decimal commas.
    if not re.search(
        r"(?m)^[^#\n]*[,;|].*\n.*[,;|]", re.sub(r'\d,\d|"[^"\n]*"|\[\d*,\d*\]', "", sample)
    ):
        yield loose_text.spaced(text, source)


def _likely_separators(sample: str) -> list[str]:
    """First those of which nearly all lines have the same number, and then by how many they are."""
    lines = [line for line in re.sub(r'"[^"\n]*"', "x", sample[: 2**14]).split("\n") if line]
    present = [separator for separator in SEPARATORS if separator in sample]
    steady = []
    for separator in present if len(present) > 1 else ():
        counts = Counter(line.count(separator) for line in lines if separator in line.strip())
        if max(counts.values(), default=0) >= 0.8 * len(lines):
            steady.append(separator)
    return list(dict.fromkeys(steady + sorted(present, key=sample.count)[::-1]))


def _sheet(text: str, source: str, separator: str, first_line: int) -> Sheet:
    @cache
    def load() -> Grid:
        if len(text) > 2 * limits.MAX_STORED_COSTS:
            limits.require_size(source, stored_costs=text.count("\n") - HEAD_ROWS)
        return split(text, separator, first_line) or ListedGrid(
            _whole_rows(text, source, separator, first_line)
        )

    beginning = text[: text.find("\n", _HEAD_CHARACTERS) + 1 or len(text)]
    head = list(islice(_rows(beginning, source, separator, first_line), HEAD_ROWS))
    lines, rows = [line for line, _ in head], [row for _, row in head]
    if rows[-1] == [_END]:
        del rows[-1], lines[-1]
    return Sheet(source, None, separator, rows, lines, load)


def _rows(text: str, source: str, separator: str, line: int) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line, and then `_END` as a row unless an open quote has swallowed it."""
    lines = chain(io.StringIO(text), [_END])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    first = line
    try:
        for row in reader:
            yield line, row
            line = first + reader.line_num
    except csv.Error:
        cause = f"a cell runs on for more than {csv.field_size_limit():,} characters"
        raise LexitourError(f"{source}, line {line}: {cause}; is a quote not closed?") from None


def _whole_rows(
    text: str, source: str, separator: str, first_line: int
) -> Iterator[tuple[int, list[str]]]:
    rows = _rows(text, source, separator, first_line)
    line, row = next(rows)
    for following in rows:
        yield line, row
        line, row = following
    if row != [_END]:
        raise LexitourError(f'{source}, line {line}: a quote (") is opened and never closed')
