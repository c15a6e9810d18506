"""From a path to text: the one place that unpacks and decodes what users have saved."""

import codecs
import gzip
import io
import logging
import os
import re
import sys
import zlib
from collections.abc import Iterator

from lexitour.model.errors import LexitourError
from lexitour.model.wording import shown

FilePath = str | os.PathLike[str]

STANDARD_INPUT = "-"
MAX_FILE_BYTES = 2 * 2**30

_CHUNK_BYTES = 2**22
_UNCOUNTED_BYTES = 2**28  # an archive that unpacks to more is measured before it is kept
_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_MAX_RATIO = 1032
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a mark, the zero bytes of the first characters show a wide encoding (as in RFC 4627).
_ZERO_PATTERNS = {
    "x000": "utf-32-le",
    "000x": "utf-32-be",
    "x0x0": "utf-16-le",
    "0x0x": "utf-16-be",
}
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5")
# A sign or an accented capital inside a word.
_BROKEN_WORD = re.compile(
    r"[A-Za-z]([^\w\s\x00-\x7f\u2013\u2014\u2019\xb4\xb7]+\w|[\xc0-\xde][a-z])"
)
# What Western text does not have: an unused byte, three accented letters in a row, a sign or a
# modifier beside a letter, or an accented capital after a small letter.
_NOT_WESTERN = re.compile(
    _BROKEN_WORD.pattern + r"|\ufffd|[\xc0-\xff]{3}|[^\x00-\x7f]{4}"
    r"|[\xb3\xb9\u0192\u02c6][a-z]|[a-z][\xc0-\xde\u0152\u0160\u0178\u017d]"
)

log = logging.getLogger(__name__)


def source_name(path: FilePath) -> str:
    """What messages call the file."""
    return "standard input" if path == STANDARD_INPUT else os.fspath(path)


def read_bytes(path: FilePath) -> bytes:
    """The file's content, unpacked if it is gzip."""
    source = source_name(path)
    try:
        data = _read_standard_input() if path == STANDARD_INPUT else _read_file(path)
    except LexitourError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LexitourError(f"{source}: cannot read it: {cause}") from None
    return _unpack(data, source) if data.startswith(_GZIP_MAGIC) else data


def decode(data: bytes, source: str, stated: str | None = None) -> str:
    """Bytes in any usual encoding as text, with every line ending turned into a line feed."""
    marked = _marked_encoding(data)
    encoding = marked or stated
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise LexitourError(f"encoding: {shown(stated)} is unknown") from None
    except UnicodeDecodeError as error:
        if marked == "utf-8-sig" and error.reason != "unexpected end of data":
            raise _mixed(error.object, error.start, source) from None
        if encoding:
            cause = "the file is damaged or cut short" if marked else "is that its encoding?"
            invalid = f"byte {error.start} is not valid {encoding.removesuffix('-sig').upper()}"
            raise LexitourError(f"{source}: {invalid}; {cause}") from None
        _require_one_encoding(data, error.start, source)
        text = _decode_code_page(data, source)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise LexitourError(f"{source}, line {line}: a NUL character; this is not a text file")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")  # the end-of-file character of DOS


def _read_standard_input() -> bytes:
    if sys.stdin is None:
        raise OSError("it is closed")
    return _read_stream(iter(lambda: sys.stdin.buffer.read(_CHUNK_BYTES), b""), STANDARD_INPUT)


def _read_file(path: FilePath) -> bytes:
    with open(os.fspath(path), "rb") as file:
        size = os.fstat(file.fileno()).st_size
        if size > MAX_FILE_BYTES:
            raise too_large(source_name(path))
        # Pipes and devices have no size.
        return file.read() if size else _read_stream(_chunks(file), path)


def _read_stream(chunks: Iterator[bytes], path: FilePath) -> bytes:
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk)
        if content.tell() > MAX_FILE_BYTES:
            raise too_large(source_name(path))
    return content.getvalue()


def _chunks(file: io.BufferedIOBase) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK_BYTES), b"")


def _unpack(packed: bytes, source: str) -> bytes:
    stated_size = int.from_bytes(packed[-4:], "little")
    if MAX_FILE_BYTES < stated_size <= len(packed) * _GZIP_MAX_RATIO:
        raise LexitourError(f"{too_large(source)} once unpacked, or cut short")
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as archive:
            head = archive.read(min(_UNCOUNTED_BYTES, MAX_FILE_BYTES))
            size = len(head)
            for chunk in _chunks(archive):
                size += len(chunk)
                if size > MAX_FILE_BYTES:
                    raise LexitourError(f"{too_large(source)} once unpacked")
            if size == len(head):
                return head
            archive.rewind()
            return archive.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise LexitourError(f"{source}: the gzip file is damaged or cut short: {error}") from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    return _ZERO_PATTERNS.get("".join("x" if byte else "0" for byte in data[:4]))


def _require_one_encoding(data: bytes, stray: int, source: str) -> None:
    """Refuse UTF-8 with a few other bytes: read as a code page, its other names would change."""
    words = _foreign_words(data).split()
    valid = sum(word.decode(errors="ignore").encode() == word for word in words)
    if 2 * valid >= len(words) > 0 and b"\0" not in data:
        raise LexitourError(f"{_mixed(data, stray, source)}, or give --encoding")


def _mixed(data: bytes, stray: int, source: str) -> LexitourError:
    line = data.count(b"\n", 0, stray) + 1
    cause = "this line is not UTF-8, although others are; type its accents again"
    return LexitourError(f"{source}, line {line}: {cause}")


def _decode_code_page(data: bytes, source: str) -> str:
    """Judge by the words that are not ASCII: the numbers around them say nothing."""
    if b"\0" in data:
        raise _not_text(source)
    for code_page in _likely_code_pages(_foreign_words(data)):
        try:
            text = data.decode(code_page)
        except UnicodeDecodeError:
            continue
        log.warning(
            "%s is not UTF-8 and was read as %s; if names look wrong, give --encoding",
            source,
            code_page,
        )
        return text
    raise _not_text(source)


def _foreign_words(data: bytes) -> bytes:
    words: dict[bytes, None] = {}
    for word in re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff@\[-`{-~]{0,60}", data):
        words[word[0]] = None
        if len(words) == 200:
            break
    return b" ".join(words)


def _likely_code_pages(words: bytes) -> list[str]:
    """Western first unless it makes nonsense: on a few names, statistics often miss it."""
    if not _NOT_WESTERN.search(words.decode("cp1252", "replace")):
        return ["cp1252"]
    from charset_normalizer import from_bytes

    # In other scripts at least every second byte is outside ASCII.
    is_latin = all(2 * sum(byte > 127 for byte in word) < len(word) for word in words.split())
    matches = from_bytes(words, cp_isolation=[*_LATIN_PAGES, *(() if is_latin else _OTHER_PAGES)])
    ranked = sorted(matches, key=lambda match: is_latin and bool(_BROKEN_WORD.search(str(match))))
    return [*(match.encoding for match in ranked), "cp1252", "latin-1"]


def too_large(source: str) -> LexitourError:
    return LexitourError(f"{source}: the file is larger than the limit of 2 GiB")


def _not_text(source: str) -> LexitourError:
    return LexitourError(f"{source}: this is not a text file; expected a table, JSON or TSPLIB")
