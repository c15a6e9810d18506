"""From cells to labels, and from labels to cells that a spreadsheet will not run."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lexitour.formats.tables.grid import (
    SPREADSHEET_ERRORS,
    UNCOMPUTED,
    Cells,
    Numbering,
    by_first_appearance,
)
from lexitour.formats.tables.numbers import uncomputed
from lexitour.model.arrays import Flags, Ints
from lexitour.model.errors import LexitourError
from lexitour.model.inputs import dates
from lexitour.model.labels import Label
from lexitour.model.wording import shown

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})(?:\.0+)?")
_SCIENTIFIC = re.compile(r"-?[0-9](\.[0-9]{1,20})?[eE]\+0[0-9]")  # as NumPy saves every column


class Names(NamedTuple):
    """Distinct texts as they first appear, and each cell's place in them; NONE if it is empty."""

    texts: list[str]
    positions: Ints

    def of_rows(self, rows: Flags) -> "Names":
        """Those in some rows."""
        order, positions = by_first_appearance(self.positions[rows], len(self.texts))
        return Names([self.texts[at] for at in order.tolist()], positions)


def cleaned(text: str) -> str:
    """Without the spaces around it, and with accents composed."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").strip().strip("\ufeff\u200b"))


def guarded(label: Label) -> str:
    """The label as a cell. An apostrophe keeps a spreadsheet from taking it for a formula."""
    text = cleaned(str(label))
    return "'" + text if isinstance(label, str) and _needs_guard(text) else text


def name_of(text: str) -> str:
    """The label's text in a cell; the inverse of `guarded`."""
    text = cleaned(text)
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def names(cells: Cells, what: str) -> Names:
    """The cells as labels' texts."""
    texts, joined = cells.texts, "\0".join(cells.texts)
    for at, text in enumerate(texts if "#" in joined else ()):
        if text.startswith(UNCOMPUTED):
            raise cells.error(at, uncomputed(text, what))
        if text in SPREADSHEET_ERRORS:
            raise cells.error(at, f"{what} {shown(text)} is a spreadsheet error, not a name")
    clean = list(map(str.strip if joined.isascii() and "'" not in joined else name_of, texts))
    if cells.sheet.name is None and clean == texts:  # A workbook tells the number 1 from "1".
        return Names(clean[1:], cells.codes - 1)
    known = Numbering()
    positions = np.array(list(map(known.__getitem__, map(str.__str__, clean))), dtype=np.int32) - 1
    return Names(list(known)[1:], positions[cells.codes])


def labels_of(texts: Sequence[str]) -> list[Label]:
    """Whole numbers if every text is one, written plainly. So `007` stays as it is."""
    if not all(map(is_whole, texts)):
        return list(texts)
    return [int(float(text)) for text in texts]


def is_whole(text: str) -> bool:
    """Whether it is a whole number, as a programme or a spreadsheet writes one."""
    return bool(_WHOLE.fullmatch(text) or (_SCIENTIFIC.fullmatch(text) and float(text) % 1 == 0))


def dated(texts: Sequence[str], order: str | None, place: Callable[[int], str]) -> list[str]:
    """Dates in ISO form, however they were spelt. Other texts stay as they are."""
    ways = [order == "day-first"] if order else [True, False]
    tries = [[dates.moment(text, day_first) for text in texts] for day_first in ways]
    fitting = [[when for when in moments if when] for moments in tries if all(moments)]
    if not fitting:
        best = min(tries, key=lambda moments: moments.count(None))
        if 2 * best.count(None) < len(texts) or (order and any(best)):
            at, example = best.index(None), next(t for t, m in zip(texts, best, strict=True) if m)
            raise LexitourError(
                f"{place(at)}: mode {shown(texts[at])} is not a date like {shown(example)}"
            )
        return list(texts)
    for at, (one, other) in enumerate(zip(fitting[0], fitting[-1], strict=True)):
        if one != other:
            raise LexitourError(
                f"{place(at)}: {shown(texts[at])} may be {one.day} {one:%B} or {other.day} "
                f"{other:%B}; give --dates day-first or --dates month-first"
            )
    if any(when.year <= dates.UNSTATED_YEAR for when in fitting[0]):
        return list(texts)
    return list(map(dates.iso_text, fitting[0]))


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith((*_FORMULA_STARTS, UNCOMPUTED)) or bare in SPREADSHEET_ERRORS
