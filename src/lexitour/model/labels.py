"""The users' names for cities, modes and groups, and the way from a name to its position."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np

from lexitour.model.errors import LexitourError
from lexitour.model.inputs import dates
from lexitour.model.shape import NONE
from lexitour.model.values import as_whole, is_number
from lexitour.model.wording import shown, suggestion

Label = str | int


@dataclass(frozen=True, eq=False)
class Labels:
    """Labels in order, no two with the same text. `kind` is city, mode or group."""

    kind: str
    names: tuple[Label, ...]

    @classmethod
    def numbered(cls, kind: str, count: int) -> "Labels":
        """0, 1, 2, ... for things that the user left unlabelled."""
        return cls(kind, tuple(range(count)))

    @classmethod
    def checked(cls, kind: str, items: Any, field: str) -> "Labels":
        """The user's labels, which must differ even when written as text."""
        names = tuple(as_labels(items, lambda at: f"{field}[{at}]"))
        texts = [name for name in names if type(name) is str]
        keys = names if len(texts) in (0, len(names)) else tuple(map(str, names))
        if len(set(keys)) < len(keys):
            text = str(next(key for key, count in Counter(keys).items() if count > 1))
            first, second = [shown(name) for name in names if str(name) == text][:2]
            if first == second:
                raise LexitourError(f"{field}: {kind} {first} is listed twice")
            raise LexitourError(f"{field}: {first} and {second} read the same; use one spelling")
        require_text("".join(texts), field)
        return cls(kind, names)

    def __len__(self) -> int:
        return len(self.names)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.kind, self.names)

    @cached_property
    def _by_label(self) -> dict[Label, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {text_of(name): at for at, name in enumerate(self.names)}

    def find(self, labels: Sequence[Label]) -> list[int]:
        """Each label's position, matched exactly or else by its text; NONE if it has none."""
        try:
            return list(map(self._by_label.__getitem__, labels))
        except KeyError:
            exact, by_text = self._by_label, self._by_text
            return [
                exact[label] if label in exact else by_text.get(text_of(label), NONE)
                for label in labels
            ]

    def positions(self, items: Any, place: Callable[[int], str]) -> list[int]:
        """Each item's position, or an error at the `place` of the first that is unknown."""
        labels = as_labels(items, place)
        found = self.find(labels)
        if NONE in found:
            at = found.index(NONE)
            raise LexitourError(f"{place(at)}: {self.unknown(labels[at])}")
        return found

    def position(self, item: object, field: str) -> int:
        """One item's position, or an error that names `field`."""
        return self.positions([item], lambda _: field)[0]

    def unknown(self, label: Label) -> str:
        """The words for a label that is not among these."""
        among = "cities" if self.kind == "city" else f"{self.kind}s"
        return f"{self.kind} {shown(label)} is not in {among}{suggestion(label, self.names)}"


def text_of(label: Label) -> str:
    """What labels are matched by: their text, with accents composed."""
    return normalize("NFC", str(label))


def require_text(text: str, field: str) -> None:
    """Refuse half of a surrogate pair, which JSON can spell but no file can hold."""
    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise LexitourError(f"{field}: {shown(text[error.start])} is not a character") from None


def as_labels(items: Any, place: Callable[[int], str]) -> Sequence[Label]:
    """The items as plain strings and ints. Dates become their ISO text, and tuples their own."""
    if isinstance(items, np.ndarray):
        if items.dtype.kind == "f" and (np.abs(items) < 2**53).all() and (items % 1 == 0).all():
            items = items.astype(np.int64)
        if items.dtype.kind == "M":  # In nanoseconds, `tolist` would give integers.
            items = items.astype("datetime64[us]")
        items = items.tolist()
    if set(map(type, items)) <= {int, str}:
        labels: Sequence[Label] = items
        return labels
    return [_as_label(item, place, at) for at, item in enumerate(items)]


def _as_label(item: object, place: Callable[[int], str], at: int) -> Label:
    if isinstance(item, date | time) and item == item:  # The missing date of pandas equals nothing.
        return dates.iso_text(item)
    if isinstance(item, tuple) and (text := tuple_text(item)):
        return text
    label = str.__str__(item) if isinstance(item, str) else as_whole(item)
    if label is None:
        raise LexitourError(f"{place(at)}: a label is text or a whole number, not {shown(item)}")
    return label


def tuple_text(item: tuple[Any, ...]) -> str | None:
    """`(0, 1)`, the same for all tuples that are equal; None unless it holds text and numbers."""
    parts: list[str | None] = []
    for part in item:
        if isinstance(part, tuple):
            parts.append(tuple_text(part))
        elif isinstance(part, str):
            parts.append(str.__repr__(part))
        elif is_number(part):
            parts.append(repr(float(part) if as_whole(part) is None else int(part)))
    if not parts or None in parts or len(parts) < len(item):
        return None
    return f"({', '.join(map(str, parts))}{',' * (len(parts) == 1)})"


def in_natural_order(modes: Sequence[Label]) -> list[Label]:
    """Numbers and dates by value; any other labels as they first appeared."""
    if not all(any(map(str.isdigit, str(mode))) for mode in modes):
        return list(modes)
    with suppress(ValueError, OverflowError):
        return sorted(modes, key=lambda mode: mode if isinstance(mode, int) else float(mode))
    orders = {tuple(dates.order_of(way)) for way in dates.readings([*map(str, modes)])}
    if len(orders) > 1:
        raise LexitourError(
            f"legs: dates such as {shown(modes[0])} may have the day or the month first; "
            "list them in order in modes, or write them as YYYY-MM-DD"
        )
    return [modes[at] for at in orders.pop()] if orders else list(modes)
