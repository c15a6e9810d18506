"""What all TSPLIB files share: keywords with a value, and sections of numbers."""

import itertools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from lexitour.model.arrays import Floats, Longs
from lexitour.model.errors import LexitourError
from lexitour.model.wording import shown, suggestion

END_OF_LIST = -1

_KEYWORD = re.compile(
    r"\n[^\S\n]*(?!(?:inf|infinity|nan)\b)([a-z]\w*)[^\S\n]*[:=]?", re.IGNORECASE | re.ASCII
)
_REMARK = re.compile(r"#[^\n]*")
_WORD = re.compile(r"\S+")
_SPACE = re.compile(r"\s")
_CHUNK_CHARACTERS = 2**20
_LARGEST_ID = 2**53
_UNSUPPORTED_SECTIONS = (
    "EDGE_DATA_SECTION",
    "DEPOT_SECTION",
    "DEMAND_SECTION",
    "NODE_SCORE_SECTION",
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
)


@dataclass(frozen=True)
class Entry:
    """A keyword and all that follows it, up to the next keyword."""

    source: str
    line: int
    keyword: str
    body: str

    @property
    def value(self) -> str:
        """The rest of the keyword's line."""
        return self.body.partition("\n")[0].strip()

    def word(self) -> str:
        """The value in capitals, without any remark after it."""
        word = re.match(r"\w+", self.value)
        if not word:
            raise self.error(f"{self.keyword} needs a value")
        return word[0].upper()

    def count(self) -> int:
        """The value as a whole number above 0, without any remark after it."""
        word = next(iter(self.value.split()), "")
        if not _is_number(word) or not float(word).is_integer() or float(word) < 1:
            raise self.error(f"{self.keyword} must be a whole number above 0, not {shown(word)}")
        return int(float(word))

    def amount(self) -> float:
        """The value as a finite number, without any remark after it."""
        word = next(iter(self.value.split()), "")
        if not _is_number(word) or not np.isfinite(float(word)):
            raise self.error(f"{self.keyword} must be a number, not {shown(word)}")
        return float(word)

    def below(self) -> "Entry":
        """The lines after the keyword's own, as a section."""
        return Entry(self.source, self.line + 1, self.keyword, self.body.partition("\n")[2])

    def without_first_word(self) -> "Entry":
        return Entry(self.source, self.line, self.keyword, _WORD.sub("", self.body, count=1))

    def numbers(self) -> Floats:
        """Every number of a section. Takes memory for what is there, not for what is claimed."""
        try:
            if "_" in self.body:  # which Python, but no other reader, takes for a digit separator
                raise ValueError
            parts = [np.array(chunk.split(), dtype=np.float64) for chunk in _chunks(self.body)]
        except ValueError:
            index, word = next(
                (index, word[0])
                for index, word in enumerate(_WORD.finditer(self.body))
                if not _is_number(word[0])
            )
            raise self.error(f"{shown(word)} is not a number", at=index) from None
        return np.concatenate(parts) if parts else np.empty(0)

    def ids(self, numbers: Floats, stride: int = 1) -> Longs:
        """Every `stride`-th of the section's numbers, which must be whole."""
        chosen = numbers[::stride]
        wrong = np.flatnonzero((chosen != np.rint(chosen)) | (np.abs(chosen) > _LARGEST_ID))
        if wrong.size:
            first = int(wrong[0])
            raise self.error(f"{chosen[first]:g} is not a whole-number id", at=first * stride)
        return chosen.astype(np.int64)

    def error(self, cause: str, at: int | None = None) -> LexitourError:
        """An error on the keyword's line, or on that of the section's number `at`."""
        line = self.line
        if at is not None:
            word = next(itertools.islice(_WORD.finditer(self.body), max(at, 0), None), None)
            line += self.body.count("\n", 0, word.start()) if word else 0
        return LexitourError(f"{self.source}, line {line}: {cause}")


def entries(text: str, source: str) -> dict[str, Entry]:
    """The file's entries by keyword, in order, up to EOF and without comments."""
    found: dict[str, Entry] = {}
    for entry in _scan(text, source):
        if entry.keyword == "COMMENT":
            require_bare(entry)
        elif entry.keyword not in found:
            found[entry.keyword] = entry
        elif entry.body.split() != found[entry.keyword].body.split():
            earlier = found[entry.keyword].line
            raise entry.error(f"{entry.keyword} was already given on line {earlier}")
    return found


def require_known(found: dict[str, Entry], keywords: Collection[str]) -> None:
    """Refuse what is not understood, since skipping it could change the problem."""
    for keyword, entry in found.items():
        if keyword not in keywords:
            hint = suggestion(keyword, keywords)
            if keyword.endswith("_SECTION"):
                hint = "" if keyword in _UNSUPPORTED_SECTIONS else hint
                raise entry.error(f"{keyword[:40]} is not supported{hint}")
            raise entry.error(f"{shown(keyword)} is neither a number nor a known keyword{hint}")
        if not keyword.endswith("_SECTION"):
            require_bare(entry)


def require_bare(entry: Entry) -> None:
    """Refuse data under a keyword that is not a section."""
    below = entry.below()
    if stray := _WORD.search(below.body):
        raise below.error(f"{shown(stray[0])} is outside any section", at=0)


def _scan(text: str, source: str) -> Iterator[Entry]:
    text = "\n" + text.replace("\xa0", " ")
    keywords = _KEYWORD.finditer(text)
    keyword = next(keywords, None)
    preamble = text[: keyword.start()] if keyword else text
    require_bare(Entry(source, 0, "", _REMARK.sub("", preamble)))
    line = preamble.count("\n") + 1
    while keyword and (name := keyword[1].upper()) != "EOF":
        following = next(keywords, None)
        body = text[keyword.end() : following.start() if following else len(text)]
        yield Entry(source, line, name, without_remarks(body, name))
        line += body.count("\n") + 1
        keyword = following


def without_remarks(body: str, keyword: str = "") -> str:
    if "#" not in body:
        return body
    name_ends = len(body.partition("\n")[0]) if keyword == "NAME" else 0
    return body[:name_ends] + _REMARK.sub("", body[name_ends:])


def _chunks(text: str) -> Iterator[str]:
    """Pieces that end between words, so that the words of only one are in memory at a time."""
    start = 0
    while start < len(text):
        space = _SPACE.search(text, start + _CHUNK_CHARACTERS)
        end = space.end() if space else len(text)
        yield text[start:end]
        start = end


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def rows_by_id(
    section: Entry, size: int, widths: tuple[int, ...], holding: str | None = None
) -> tuple[Longs, Floats]:
    """The ids in rising order, and their coordinates, or what else each line is `holding`."""
    numbers = section.numbers()
    lengths = np.array([n for line in section.body.split("\n") if (n := len(line.split()))], int)
    if lengths.size and lengths[-1] == 1 and numbers[-1] == END_OF_LIST:
        numbers, lengths = numbers[:-1], lengths[:-1]
    stride = int(lengths[0]) if lengths.size and lengths[0] - 1 in widths else widths[0] + 1
    if (uneven := np.flatnonzero(lengths != stride)).size:
        raise section.error(
            f"expected {stride} numbers (an id and {holding or f'{stride - 1} coordinates'}), "
            f"found {lengths[uneven[0]]}",
            at=int(uneven[0]) * stride,
        )
    if len(lengths) != size:
        hint = "; is the file cut short?" if len(lengths) < size else ""
        raise section.error(
            f"{section.keyword} has {len(lengths):,} cities, but DIMENSION is {size:,}{hint}",
            at=min(len(lengths) - 1, size) * stride,
        )
    if (unbounded := np.flatnonzero(~np.isfinite(numbers))).size:
        raise section.error(f"{holding or 'ids and coordinates'} must be finite", int(unbounded[0]))
    ids = section.ids(numbers, stride)
    order = np.argsort(ids, kind="stable")
    if (repeats := order[1:][np.diff(ids[order]) == 0]).size:
        row = int(repeats.min())
        raise section.error(f"city {ids[row]} is listed twice", at=row * stride)
    return ids[order], np.ascontiguousarray(numbers.reshape(size, stride)[order, 1:])


def required(found: dict[str, Entry], keyword: str, source: str) -> Entry:
    if keyword not in found:
        hint = "; is the file cut short?" if keyword.endswith("_SECTION") else ""
        raise LexitourError(f"{source}: {keyword} is missing{hint}")
    return found[keyword]
