"""The cities of a matrix whose top and side spell them differently, or lack some."""

import re

from lexitour.formats.tables.edges import is_numbering
from lexitour.formats.tables.grid import SPREADSHEET_ERRORS


def agreed_labels(top: list[str], side: list[str], tails: list[int], size: int) -> list[str] | None:
    """The cities' names, if the top and side agree on them and on their number."""
    if side and len(top) == size + 1:
        top = top[1:]  # the corner
    if len(set(top)) < len(top) or not all(top):
        return None
    if side and len(top) == size - 1 == len(side):  # as R prints distances
        labels, rest = ([top[0], *side], top) if tails[0] else ([side[0], *top], side)
        return labels if labels[:-1] == rest and len(set(labels)) == size else None
    if not top or not side:
        labels = top or side or [*map(str, range(size))]
        return labels if len(labels) == size else None
    if len(top) != size:
        return None
    if side == [top[tail] for tail in tails] or set(side) == set(top):
        return top
    if len(side) != size or any(label.startswith(SPREADSHEET_ERRORS) for label in top + side):
        return None
    if [*map(_letters, top)] == [*map(_letters, side)] or (
        is_numbering(top) and is_numbering(side)
    ):
        return side
    if set(top).isdisjoint(side) and (is_numbering(top) or is_numbering(side)):
        return side if is_numbering(top) else top
    # Names that are cut short along the top.
    pairs = zip(map(_letters, top), map(_letters, side), strict=True)
    return side if all(long.startswith(short) for short, long in pairs) else None


def _letters(label: str) -> str:
    """What R keeps of a label in a heading: `New York` becomes `New.York`, and `7` `X7`."""
    return re.sub(r"^X(?=\d)|[\W_]", "", label).casefold()
