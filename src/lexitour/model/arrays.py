"""Names for the array types used throughout.

A kernel's signature is read from these, so an array that reaches a kernel must say how many axes it
has, unless that is one, and a record its dtype, as in `Annotated[Records, PLACE]`.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Axes(NamedTuple):
    number: int


READ_ONLY = "read-only"

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Bytes = NDArray[np.int8]
Flags = NDArray[np.bool_]

Floats2D = Annotated[Floats, Axes(2)]
Floats3D = Annotated[Floats, Axes(3)]
Ints2D = Annotated[Ints, Axes(2)]
Ints3D = Annotated[Ints, Axes(3)]
Longs2D = Annotated[Longs, Axes(2)]
Bytes2D = Annotated[Bytes, Axes(2)]
Flags2D = Annotated[Flags, Axes(2)]

# Kernels read their fields as attributes, which no static type describes.
Record = Annotated[Any, Axes(0)]
Records = Annotated[Any, Axes(1)]
Records2D = Annotated[Any, Axes(2)]
