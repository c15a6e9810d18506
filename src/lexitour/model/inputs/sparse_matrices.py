"""SciPy's sparse matrices, without importing SciPy. As in `csgraph`, a stored entry is a leg."""

from typing import Any

import numpy as np

from lexitour.model.costs import SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.legs import MINUS_INFINITY, Legs
from lexitour.model.limits import require_size


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocoo")


def layers_of(matrix: Any) -> list[Any]:
    """The matrices of a stack `[mode][from][to]`."""
    require_size("costs", modes=matrix.shape[0])
    return [matrix[mode] for mode in range(matrix.shape[0])]


def sparse_costs(matrices: dict[str, Any]) -> SparseCosts:
    """One mode for each of the matrices, which are keyed by their place. None is made dense."""
    for place, matrix in matrices.items():
        if not is_sparse(matrix):
            raise LexitourError(f"{place}: another mode's matrix is sparse, so this must be too")
    first, *_ = matrices
    size = matrices[first].shape[0]
    require_size("costs", cities=size, stored_costs=sum(each.nnz for each in matrices.values()))
    if not size:
        raise LexitourError(f"{first}: the matrix is empty; a problem has at least one city")
    legs = [_legs(matrices[place], size, mode, place) for mode, place in enumerate(matrices)]
    return SparseCosts.from_legs(size, len(legs), *map(np.concatenate, zip(*legs, strict=True)))


def _legs(matrix: Any, size: int, mode: int, place: str) -> Legs:
    if matrix.shape != (size, size):
        shape = " by ".join(map(str, matrix.shape))
        raise LexitourError(f"{place}: the matrix is {shape}; expected {size} by {size}")
    if matrix.dtype.kind not in "iuf":
        raise LexitourError(f"{place}: expected real numbers, not {matrix.dtype}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # that is what SciPy means by them
    if matrix.format == "bsr":  # it pads its blocks with zeros
        entries.eliminate_zeros()
    tails, heads, costs = entries.row, entries.col, entries.data.astype(np.float64)
    if (bottomless := np.flatnonzero((costs == -np.inf) & (tails != heads))).size:
        at = bottomless[0]
        raise LexitourError(f"{place}[{tails[at]}][{heads[at]}]: {MINUS_INFINITY}")
    return Legs(tails, heads, np.full(len(costs), mode, dtype=np.int32), costs)
