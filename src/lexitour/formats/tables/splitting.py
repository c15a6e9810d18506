"""Well-formed CSV as a grid that stays bytes, several times quicker than the `csv` module."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexitour.formats.tables import digits
from lexitour.formats.tables.digits import Bytes, Decimals
from lexitour.formats.tables.grid import EMPTY, Grid
from lexitour.model.arrays import Ints, Longs

Words = NDArray[np.uint64]

# Pieces of these sizes keep their arrays in the processor's cache.
_BYTES_AT_A_TIME = 2**16
_CELLS_AT_A_TIME = 15_000
_MOST_CACHE_BITS = 18
_MOST_WORDS = 8  # of 8 bytes; a longer cell is never taken from the cache
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(9)], dtype=np.uint64)
_MIXERS = np.array([pow(0x9E3779B97F4A7C15, n + 1, 2**64) for n in range(_MOST_WORDS)], np.uint64)
_QUOTE, _NEWLINE = ord('"'), ord("\n")


def split(text: str, separator: str, first_line: int) -> Grid | None:
    """The grid, or None where a quote does anything but enclose a whole cell."""
    content = _padded(text)
    data, quoted, mark = np.frombuffer(content, dtype=np.uint8), '"' in text, ord(separator)
    pieces = {at: data[at : at + _BYTES_AT_A_TIME] for at in range(0, len(data), _BYTES_AT_A_TIME)}
    # Fresh memory costs more than counting does, so each array is made once at its full size.
    most_rows = sum(np.count_nonzero(piece == _NEWLINE) for piece in pieces.values())
    most_cells = most_rows + sum(np.count_nonzero(piece == mark) for piece in pieces.values())
    positions: Any = np.int32 if len(data) < 2**31 else np.int64
    bounds, firsts = np.empty(most_cells + 1, positions), np.empty(most_rows, positions)
    bounds[0], cells, rows, inside = -1, 1, 0, False
    for start, piece in pieces.items():
        ends = np.flatnonzero((piece == mark) | (piece == _NEWLINE))
        if quoted:
            is_quote = piece == _QUOTE
            quotes = np.flatnonzero(is_quote)
            if not _enclose_cells(data, quotes + start, int(inside), mark):
                return None
            ends = ends[np.bitwise_xor.accumulate(is_quote)[ends] == inside]
            inside ^= len(quotes) % 2 == 1
        breaks = np.flatnonzero(piece.take(ends) == _NEWLINE)
        firsts[rows : (rows := rows + len(breaks))] = breaks + cells
        bounds[cells : (cells := cells + len(ends))] = ends + start
    return None if inside else _ByteGrid(content, bounds[:cells], firsts[:rows], quoted, first_line)


def _padded(text: str) -> bytes:
    """UTF-8 with a line break at each end, and room to read whole words from the last cell."""
    content = io.BytesIO()
    content.write(b"\n")
    for start in range(0, len(text), _BYTES_AT_A_TIME):
        content.write(text[start : start + _BYTES_AT_A_TIME].encode())
    content.write(b"\n" * (not text.endswith("\n")) + bytes(8 * _MOST_WORDS + 16))
    return content.getvalue()


def _enclose_cells(data: Bytes, quotes: Longs, closing_first: int, separator: int) -> bool:
    """An opening quote begins a cell and a closing one ends it, unless they are a doubled one."""
    outside = data[np.append(quotes[closing_first::2] - 1, quotes[1 - closing_first :: 2] + 1)]
    return bool(((outside == separator) | (outside == _NEWLINE) | (outside == _QUOTE)).all())


class _ByteGrid(Grid):
    """Cell c lies between the marks at `bounds[c]` and `bounds[c + 1]`."""

    def __init__(
        self, content: bytes, bounds: Ints, firsts: Ints, quoted: bool, first_line: int
    ) -> None:
        self.firsts, self._bounds, self._quoted = firsts, bounds, quoted
        self._content, self._data = content, np.frombuffer(content, dtype=np.uint8)
        self._eights: Words = np.frombuffer(content, "<u8", len(content) // 8)
        self._last_found = (0, first_line - 1)

    def line(self, row: int | np.integer) -> int:
        # Rows are mostly asked for in order, so count on from the last.
        (known, line), position = self._last_found, int(self._bounds[self.firsts[row]]) + 1
        breaks = self._content.count(b"\n", min(known, position), max(known, position))
        self._last_found = position, line + breaks if position > known else line - breaks
        return self._last_found[1]

    def row(self, row: int | np.integer) -> list[str]:
        return self._texts(*self._spans(np.arange(*self.firsts[row : row + 2])))

    def coded(self, cells: Ints) -> tuple[list[str], Ints]:
        """A dict numbers the texts, behind a cache by hash that answers for nearly every cell."""
        known, codes = {"": EMPTY}, np.empty(len(cells), dtype=np.int32)
        bits = min(len(cells).bit_length() + 1, _MOST_CACHE_BITS)
        cached_codes = np.zeros(2**bits, dtype=np.int32)
        cached_words = np.zeros((_MOST_WORDS, 2**bits), dtype=np.uint64)
        for part, starts, lengths in self._pieces(cells):
            # The words reach past each cell's end, so that equal words mean an equal length.
            words = self._words(starts, lengths, min(int(lengths.max()) // 8 + 1, _MOST_WORDS))
            slots = _slots(words, bits)
            unknown = lengths >= 8 * _MOST_WORDS
            for word, cached in zip(words, cached_words, strict=False):
                unknown |= cached.take(slots) != word
            cached_codes.take(slots, out=codes[part], mode="clip")
            if (new := np.flatnonzero(unknown)).size:
                texts = self._texts(starts[new], lengths[new])
                codes[part][new] = [known.setdefault(text, len(known)) for text in texts]
                taken, first = np.unique(slots[new], return_index=True)
                cached_codes[taken] = codes[part][new[first]]
                cached_words[: len(words), taken] = words[:, new[first]]
        return list(known), codes

    def decimals(self, cells: Ints) -> Decimals:
        types = (np.bool_, np.float64, np.uint8, np.uint8)
        found = Decimals._make(np.empty(len(cells), dtype=dtype) for dtype in types)
        for part, starts, lengths in self._pieces(cells):
            width = min(max(int(lengths.max()), 1), digits.LONGEST)
            words = self._words(starts, lengths, (width + 7) // 8)
            by_word = words.view(np.uint8).reshape(len(words), len(starts), 8)
            characters = np.ascontiguousarray(by_word.transpose(0, 2, 1)).reshape(-1, len(starts))
            whole: Any
            for whole, piece in zip(found, digits.parsed(characters[:width]), strict=True):
                whole[part] = piece
            found.plain[part] &= lengths <= width
        return found

    def _pieces(self, cells: Ints) -> Iterator[tuple[slice, Longs, Longs]]:
        for first in range(0, len(cells), _CELLS_AT_A_TIME):
            part = slice(first, first + _CELLS_AT_A_TIME)
            yield part, *self._spans(cells[part].astype(np.int64))

    def _spans(self, cells: Longs) -> tuple[Longs, Longs]:
        """Where each cell's text starts, and its length, without enclosing quotes."""
        starts = np.add(self._bounds.take(cells), 1, dtype=np.int64)
        lengths: Any = self._bounds[1:].take(cells) - starts
        if self._quoted:
            enclosed = self._data.take(starts) == _QUOTE
            return starts + enclosed, lengths - 2 * enclosed
        return starts, lengths

    def _words(self, starts: Longs, lengths: Longs, count: int) -> Words:
        """`[word, cell]`: each cell's first bytes by eights, with zeros past its end."""
        words = np.empty((count, len(starts)), dtype="<u8")
        first, skipped = starts >> 3, ((starts & 7) << 3).view(np.uint64)
        low = self._eights.take(first)
        for at, word in enumerate(words):
            high = self._eights[at + 1 :].take(first)
            np.bitwise_or(low >> skipped, high << (np.uint64(64) - skipped), out=word)
            word &= _MASKS.take(lengths - 8 * at if at else lengths, mode="clip")
            low = high
        return words

    def _texts(self, starts: Longs, lengths: Longs) -> list[str]:
        """By copying the cells together and splitting once at NUL, which no text holds."""
        stops = np.cumsum(lengths + 1)
        shifts = np.repeat(starts + lengths + 1 - stops, lengths + 1)
        joined = self._data.take(shifts + np.arange(stops[-1]))
        joined[stops - 1] = 0
        return joined[:-1].tobytes().decode().replace('""', '"').split("\0")


def _slots(words: Words, bits: int) -> Longs:
    """A hash to which words of zeros add nothing."""
    hashes: Words = words[0] * _MIXERS[0]
    for word, mixer in zip(words[1:], _MIXERS[1:], strict=False):
        hashes += (word ^ (word >> np.uint64(32))) * mixer
    return (hashes >> np.uint64(64 - bits)).view(np.int64)
