"""From cells to labels, and from labels to cells that a spreadsheet will not run."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexitour.formats.tables.grid import Cells
from lexitour.formats.tables.survey import UNCOMPUTED
from lexitour.model import dates
from lexitour.model.arrays import Longs
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label
from lexitour.model.rules import NONE
from lexitour.model.wording import shown

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})(?:\.0)?")
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", UNCOMPUTED}


class Names(NamedTuple):
    """Distinct texts, and per cell the position of its own; NONE for an empty cell."""

    texts: list[str]
    positions: Longs

    def of_rows(self, rows: Longs | slice) -> "Names":
        """Those in some rows, as they first appear there."""
        positions = self.positions[rows]
        first = np.full(len(self.texts) + 1, positions.size)
        np.minimum.at(first, positions.ravel(), np.arange(positions.size))
        order = np.argsort(first[:-1])[: np.count_nonzero(first[:-1] < positions.size)]
        new = np.full(len(first), NONE)
        new[order] = np.arange(len(order))
        return Names([self.texts[at] for at in order.tolist()], new.take(positions))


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
    """The cells as labels' texts, in no particular order."""
    known = {"": NONE}
    name_at = {text: known.setdefault(name_of(text), len(known) - 1) for text in set(cells.texts)}
    if faults := _ERRORS & name_at.keys():
        at = cells.first_of([at for at, text in enumerate(cells.texts) if text in faults])
        raise cells.error(at, f"{what} {shown(cells.texts[at])} is a spreadsheet error, not a name")
    positions = np.fromiter(map(name_at.__getitem__, cells.texts), np.int64, len(cells.texts))
    return Names(list(known)[1:], positions.take(cells.codes))


def labels_of(texts: Sequence[str]) -> list[Label]:
    """Whole numbers if every text is one, written plainly. So `007` stays as it is."""
    if not all(map(_WHOLE.fullmatch, texts)):
        return list(texts)
    return [int(text.removesuffix(".0")) for text in texts]


def dated(texts: Sequence[str], order: str | None, places: Sequence[str]) -> list[str]:
    """Dates in ISO form, however they were spelt. Other texts stay as they are."""
    ways = [order == "day-first"] if order else [True, False]
    tries = [[dates.moment(text, day_first) for text in texts] for day_first in ways]
    fitting = [[when for when in moments if when] for moments in tries if all(moments)]
    if not fitting:
        best = min(tries, key=lambda moments: moments.count(None))
        if 2 * best.count(None) < len(texts) or (order and any(best)):
            at, example = best.index(None), next(t for t, m in zip(texts, best, strict=True) if m)
            raise LexitourError(
                f"{places[at]}: mode {shown(texts[at])} is not a date like {shown(example)}"
            )
        return list(texts)
    for at, (one, other) in enumerate(zip(fitting[0], fitting[-1], strict=True)):
        if one != other:
            raise LexitourError(
                f"{places[at]}: {shown(texts[at])} may be {one.day} {one:%B} or {other.day} "
                f"{other:%B}; give --dates day-first or --dates month-first"
            )
    if any(when.year <= dates.UNSTATED_YEAR for when in fitting[0]):
        return list(texts)
    return list(map(dates.iso_text, fitting[0]))


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(_FORMULA_STARTS) or bare in _ERRORS
