"""Noticing a matrix of which only one half was filled in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_FEWEST_CITIES = 3


def zero_half(matrix: NDArray[Any]) -> str | None:
    """The side of the diagonal, above or below, that is all 0 while most of the other is not."""
    size = len(matrix)
    if size < _FEWEST_CITIES:
        return None
    if matrix.dtype.kind not in "iuf":  # pandas' own missing value is neither true nor false
        is_zero = np.vectorize(lambda cell: str(cell) in ("0", "0.0"))
        if not (is_zero(matrix[0, -1]) or is_zero(matrix[-1, 0])):
            return None
        matrix = 1 - is_zero(matrix)
    for side, view in (("above", matrix), ("below", matrix.T)):
        if not any(view[row, row + 1 :].any() for row in range(size)):
            filled = sum(np.count_nonzero(view[row, :row]) for row in range(size))
            return side if 4 * filled > size * (size - 1) else None
    return None
