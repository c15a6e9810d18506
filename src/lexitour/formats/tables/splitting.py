"""Splitting well-formed CSV into a grid with NumPy, several times sooner than `csv` does."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lexitour.formats.tables.grid import Grid
from lexitour.model.arrays import Longs

Bytes = NDArray[np.uint8]

_BLOCK_CHARACTERS = 2**20
_LONGEST_SHARED = 48  # bytes; a longer cell keeps a text of its own
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(9)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_QUOTE, _NEWLINE = ord('"'), ord("\n")


def split(text: str, separator: str, first_line: int) -> Grid | None:
    """The grid, or None where a quote does anything but enclose a whole cell."""
    texts, codes, lasts, lines = [""], [], [], []
    cell_count, line = 0, first_line
    for block in _blocks(text):
        padded = np.frombuffer(block.encode() + bytes(_LONGEST_SHARED), dtype=np.uint8)
        data = padded[:-_LONGEST_SHARED]
        ends = _cell_ends(data, ord(separator), quoted='"' in block)
        if ends is None:
            return None
        lengths = np.diff(ends, prepend=-1) - 1
        twins = _twins(padded, ends - lengths, lengths)
        own = np.flatnonzero(twins == np.arange(len(twins)))
        numbers = np.empty(len(twins), dtype=np.int32)
        numbers[own] = np.arange(len(texts), len(texts) + len(own))
        codes.append(numbers.take(twins))
        texts += _texts(data, ends[own], lengths[own])
        row_ends = np.flatnonzero(data.take(ends) == _NEWLINE)
        lasts.append(row_ends + cell_count)
        breaks = np.flatnonzero(data == _NEWLINE)
        if len(breaks) == len(row_ends):
            lines.append(np.arange(line, line + len(breaks)))
        else:  # Some cell holds a line break.
            lines.append(line + np.searchsorted(breaks, np.append(-1, ends[row_ends[:-1]]) + 1))
        cell_count, line = cell_count + len(ends), line + len(breaks)
    firsts = np.concatenate([[-1], *lasts]) + 1
    return Grid(np.array(texts, dtype=object), np.concatenate(codes), firsts, np.concatenate(lines))


def _blocks(text: str) -> Iterator[str]:
    """Whole rows, few enough for their arrays to stay in the processor's cache."""
    start = 0
    while True:
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        quotes = text.count('"', start, end) if text.find('"', start, end) >= 0 else 0
        while quotes % 2 and end < len(text):
            # The line break is inside quotes, so go on to the line where they close.
            closing = text.find('"', end)
            further = (text.find("\n", closing) + 1 if closing >= 0 else 0) or len(text)
            quotes, end = quotes + text.count('"', end, further), further
        yield text[start:end] if text.endswith("\n", start, end) else text[start:end] + "\n"
        if (start := end) == len(text):
            return


def _cell_ends(data: Bytes, separator: int, quoted: bool) -> Longs | None:
    marks = (data == separator) | (data == _NEWLINE)
    if not quoted:
        return np.flatnonzero(marks)
    is_quote = data == _QUOTE
    quotes = np.flatnonzero(is_quote)
    # An opening quote follows a mark and a closing one precedes a mark, unless it is doubled.
    lawful = marks | is_quote
    if len(quotes) % 2 or not (lawful[quotes[::2] - 1].all() and lawful[quotes[1::2] + 1].all()):
        return None
    return np.flatnonzero(marks & ~np.logical_xor.accumulate(is_quote))


def _twins(padded: Bytes, starts: Longs, lengths: Longs) -> Longs:
    """Per cell, a cell with the same bytes. One that loses its slot in the table gets itself."""
    eights = np.ndarray(len(padded) - 7, dtype="<u8", buffer=padded, strides=(1,))
    hashes, words = np.zeros(len(starts), dtype=np.uint64), []
    for offset in range(0, min(int(lengths.max()), _LONGEST_SHARED), 8):
        word = eights[offset:][starts] & _MASKS.take(lengths - offset, mode="clip")
        words.append(word)
        hashes ^= word
        hashes ^= hashes >> np.uint64(29)
        hashes *= _MIXER
    bits = len(starts).bit_length() + 1
    slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
    cells = np.arange(len(starts))
    table = np.empty(2**bits, dtype=np.int64)
    table[slots] = cells
    twins = table.take(slots)
    unlike = (lengths > _LONGEST_SHARED) | (lengths.take(twins) != lengths)
    for word in words:
        unlike |= word.take(twins) != word
    return np.where(unlike, cells, twins)


def _texts(data: Bytes, ends: Longs, lengths: Longs) -> list[str]:
    """The cells' texts, by copying them together and splitting once at NUL, which no text holds."""
    sizes = lengths + 1
    stops = np.cumsum(sizes)
    joined = data.take(np.repeat(ends + 1 - stops, sizes) + np.arange(stops[-1]))
    joined[stops - 1] = 0
    text = joined[:-1].tobytes().decode()
    if '""' not in text:
        return text.replace('"', "").split("\0")
    return [cell[1:-1].replace('""', '"') if '"' in cell else cell for cell in text.split("\0")]
