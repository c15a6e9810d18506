"""The metrics as the kernels read them, and orders that keep near points near."""

import numpy as np

from lexitour.core import geometry
from lexitour.core.geometry import Distance, full_turn, positions
from lexitour.heuristic.data.search_data import LONGEST_AXIS, SPHERE, STRAIGHT, TAXI
from lexitour.heuristic.pacing import Steps
from lexitour.model.arrays import Floats, Longs

__all__ = ["RULERS", "curve_keys", "full_turn", "positions"]

_STORES = {
    Distance.STRAIGHT: STRAIGHT,
    Distance.TAXI: TAXI,
    Distance.LONGEST_AXIS: LONGEST_AXIS,
    Distance.SPHERE: SPHERE,
}
RULERS = {
    metric: (_STORES[kind], scale, offset)
    for metric, (kind, scale, offset) in geometry.RULERS.items()
}


def curve_keys(axes: Floats, curve: int) -> Steps[Longs]:
    """Positions along a Z-shaped space-filling curve. Each `curve` has its grid moved elsewhere."""
    keys = np.zeros(axes.shape[1], np.int64)
    extents = np.ptp(axes, axis=1)
    for axis in np.flatnonzero(extents).tolist():
        shift = curve * (0.382, 0.271, 0.618)[axis] % 1
        share = (axes[axis] - axes[axis].min()) / extents.max()
        bits = ((share + shift) * (2**20 - 1)).astype(np.int64)
        for step, mask in _SPREAD:
            bits = (bits | bits << step) & mask
        keys |= bits << axis
        yield 5 * len(keys)
    return keys


_SPREAD = (  # puts two zeros between the bits of a 21-bit number
    (32, 0x1F00000000FFFF),
    (16, 0x1F0000FF0000FF),
    (8, 0x100F00F00F00F00F),
    (4, 0x10C30C30C30C30C3),
    (2, 0x1249249249249249),
)
