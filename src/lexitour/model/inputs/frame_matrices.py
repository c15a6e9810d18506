"""Matrices that are pandas frames: their rows and columns are matched by their labels."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lexitour.model.errors import LexitourError
from lexitour.model.inputs.triangles import zero_half
from lexitour.model.labels import Label, Labels, as_labels, text_of
from lexitour.model.shape import NONE
from lexitour.model.wording import shown, suggestion

log = logging.getLogger(__name__)

_BY_POSITION = "to read it by position, give its .to_numpy()"


def is_frame(matrix: object) -> bool:
    return hasattr(matrix, "loc") and hasattr(matrix, "columns")


def in_label_order(
    matrices: dict[str, Any], cities: Labels | None
) -> tuple[dict[str, Any], Labels | None]:
    """The matrices, keyed by their place, with all frames in one order; and the frames' cities.

    That order is the one of `cities` if they are the frame's, and else of the first frame's side.
    """
    ordered, first = dict(matrices), None
    for place, frame in matrices.items():
        if not is_frame(frame) or len(frame.index) != len(frame.columns):
            continue
        columns = _columns_by_row(frame, place)
        if columns is not None:
            own = Labels.checked("city", list(frame.index), place)
            rows = np.array(own.find((cities or own).names))
            if cities is None or NONE in rows:
                first = first or own
                rows = _rows_like(first, own, place)
            frame = ordered[place] = frame.iloc[rows, columns[rows]]
        if half := zero_half(np.asarray(frame)):
            raise LexitourError(
                f"{place}: all costs {half} the diagonal are 0; if that half is unfilled, give "
                "frame + frame.T, and if those legs are free, frame.to_numpy()"
            )
    return ordered, first


def _columns_by_row(frame: Any, place: str) -> Any:
    """Each row's column, or None where the top and the side do not name the same cities."""
    side, top = _labels(frame.index), _labels(frame.columns)
    for key in (text_of, _loosely):
        rows, columns = [*map(key, side)], {key(label): at for at, label in enumerate(top)}
        if set(rows) == columns.keys() and (len(columns) == len(top) or key is text_of):
            return np.array([columns[row] for row in rows], dtype=np.int64)
    if _is_unlabelled(side) or _is_unlabelled(top):
        return None
    if any(columns.get(row, at) != at for at, row in enumerate(rows)):
        cause = "a city is listed twice"
        if strays := [label for label in side if _loosely(label) not in columns]:
            cause = f"city {shown(strays[0])} is not along the top{suggestion(strays[0], top)}"
        raise LexitourError(f"{place}: {cause} ({_BY_POSITION})")
    log.warning("%s: its top and side have different labels, so it is read by position", place)
    return None


def _rows_like(first: Labels, own: Labels, place: str) -> Any:
    rows = own.find(first.names)
    if len(own) != len(first):  # that is refused later, as for any matrix
        return np.arange(len(own))
    if NONE not in rows:
        return np.array(rows, dtype=np.int64)
    if _is_unlabelled(own.names) or _is_unlabelled(first.names):
        return np.arange(len(own))
    lacking = shown(first.names[rows.index(NONE)])
    raise LexitourError(f"{place}: it lacks the first matrix's city {lacking} ({_BY_POSITION})")


def _labels(axis: Any) -> Sequence[Label]:
    try:
        return as_labels(list(axis), str)
    except LexitourError:
        return [*map(str, axis)]


def _is_unlabelled(labels: Sequence[Label]) -> bool:
    return list(labels) == list(range(len(labels)))


def _loosely(label: Label) -> str:
    """`read_csv` leaves " 007" along the top, but makes it 7 down the side."""
    text = " ".join(text_of(label).casefold().split())
    with suppress(ValueError):
        return str(int(text.removesuffix(".0")))
    return text
