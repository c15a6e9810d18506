"""JSON as text: read with messages that name line and column, written to be read by people."""

import json
import math
import re
import sys
from collections import Counter
from typing import Any

import numpy as np

from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_JSON_DEPTH
from lexitour.model.wording import shown

_STRING = r'"(?:[^"\\]|\\.)*+"'
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_HUGE_EXPONENTS = (re.compile(r"e\+?\d{3}"), re.compile(r"E\+?\d{3}"))
_CONTROLS = re.compile("[\x7f-\x9f\u2028\u2029]")
_HINTS = {
    r"[]}]": "JSON allows no comma after the last item",
    r"['\u201c\u201d]": 'text goes in straight double quotes (")',
    "```": "remove the code fence round it",
    r"//|/\*|#": "JSON has no comments",
    r"(?i)[+-]?(none|null|nan|na|inf|infinity)\b": "write null for a missing value",
    r"(?i)(true|false)\b": "write true and false in lower case",
}
_inline = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def parse_json(text: str, source: str) -> Any:
    """The value in the text. NaN and Infinity, as Python writes them, are read as floats."""
    text = text.removeprefix("\ufeff")
    if not text or text.isspace():
        raise LexitourError(f"{source}: the file is empty")
    _require_shallow(text, source)
    # A hook on every number is slow, so it is set only where one could overflow.
    risky = any(pattern.search(text) for pattern in _HUGE_EXPONENTS)
    try:
        return json.loads(text, object_pairs_hook=_object, parse_float=_finite if risky else None)
    except json.JSONDecodeError as error:
        raise LexitourError(f"{_place(source, text, error.pos)}: {_cause(error)}") from None
    except LexitourError as error:
        raise LexitourError(f"{source}: {error}") from None
    except ValueError:
        digits = sys.get_int_max_str_digits()
        raise LexitourError(f"{source}: a number has more than {digits} digits") from None


def json_text(document: dict[str, Any]) -> str:
    """One line for each field, and for each row, leg or group inside it."""
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", _laid_out(document, "\n")) + "\n"


def _laid_out(value: Any, newline: str) -> str:
    items = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list) or {dict, list}.isdisjoint(map(type, items)):
        return _inline(value)
    deeper = newline + "  "
    lines = [_laid_out(item, deeper) for item in items]
    if isinstance(value, dict):
        lines = [f"{_inline(str(key))}: {line}" for key, line in zip(value, lines, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return opening + deeper + f",{deeper}".join(lines) + newline + closing


def _place(source: str, text: str, at: int) -> str:
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    return f"{source}, line {line}, column {column}"


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 20]
    if not rest:
        return "the JSON ends too early; is the file cut short?"
    if error.msg == "Extra data":
        return "more text follows the JSON document; a file holds one"
    after_comma = error.doc[: error.pos].rstrip().endswith(",")
    for start, hint in _HINTS.items():
        if re.match(start, rest) and (after_comma or rest[0] not in "]}"):
            return f"not valid JSON; {hint}"
    complaint = error.msg.removesuffix(" at").removesuffix(" starting")
    return f"not valid JSON; {complaint[0].lower()}{complaint[1:]} at {shown(rest)}"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise LexitourError(f"the key {shown(key)} appears twice in one object; keep one")
    return fields


def _finite(digits: str) -> float:
    if math.isinf(number := float(digits)):
        raise LexitourError(f"the number {digits[:30]} is too large; write null for a missing leg")
    return number


def _require_shallow(text: str, source: str) -> None:
    """Measure the nesting without parsing, since the parser recurses."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~quotes & ~np.logical_xor.accumulate(quotes)]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) <= MAX_JSON_DEPTH:
        return
    depth = 0
    for mark in re.finditer(_STRING + r"|[][{}]", text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if depth > MAX_JSON_DEPTH:
            source = _place(source, text, mark.start())
            break
    raise LexitourError(f"{source}: nested deeper than the limit of {MAX_JSON_DEPTH}")
