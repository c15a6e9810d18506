"""What is left of a proof, in a form that other processes and later releases can take up."""

import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lexitour.model.arrays import Ints, Longs
from lexitour.model.costs import Costs


class Alphabet(NamedTuple):
    """Names the legs that a proof considers. Its blocks speak only of plans made of these."""

    undirected: bool  # a leg stands for both of its directions
    digest: str  # SHA-256 of the legs' codes, ascending, as little-endian 64-bit integers


class OpenBlock(NamedTuple):
    """The plans that make every choice in `ones` and none in `zeros`."""

    bound: float
    estimate: float
    path: bytes
    ones: bytes  # codes, as little-endian 64-bit integers: compact, hashable and quick to send
    zeros: bytes

    @property
    def rank(self) -> tuple[float, int]:
        """The least is the most promising."""
        return max(self.bound, self.estimate), -len(self.path)


PseudocostUpdate = tuple[int, bool, float]
"""What a split taught: a variable, the value that it was given, and the gain per unit."""


class Remainder(NamedTuple):
    """Given the plans kept at the time, or better ones, the blocks hold all worth finding."""

    alphabet: Alphabet
    blocks: Sequence[OpenBlock]


class OpenNodes:
    """Where a run's remainder can be read, from any thread. None: the whole proof is to be done.

    Read it before the run's walks, since a block may be dropped for a walk found in between.
    """

    def __init__(self, resumed: Remainder | None = None) -> None:
        self.read: Callable[[], Remainder | None] = lambda: resumed


class Codes:
    """One number per choice: a node's own for its visit, and one past all nodes for a leg.

    Checkpoints hold digests of these numbers, so the numbering can never change.
    """

    def __init__(self, costs: Costs) -> None:
        self.nodes = costs.city_count + 1  # with the dummy of an open path
        self._shape = (self.nodes, self.nodes, costs.mode_count + 1)

    def of_legs(self, tails: Ints | Longs, heads: Ints | Longs, modes: Ints | Longs) -> Longs:
        return self.nodes + np.asarray(np.ravel_multi_index((tails, heads, modes + 1), self._shape))

    def legs(self, codes: Longs) -> Longs:
        """A row of tail, head and mode per code."""
        tails, heads, modes = np.unravel_index(codes - self.nodes, self._shape)
        return np.column_stack((tails, heads, modes - 1))


def fits_alphabet(remainder: Remainder, alphabet: Alphabet) -> bool:
    """Whether a search over this alphabet can take up the blocks. If not, tell the user."""
    if remainder.alphabet != alphabet:
        logging.getLogger(__name__).warning(
            "the checkpoint's release of lexitour searched other legs than this one; "
            "its plans and its bound are kept, and the proof starts again"
        )
    return remainder.alphabet == alphabet


def packed(codes: Longs) -> bytes:
    return codes.astype("<i8", copy=False).tobytes()


def unpacked(codes: bytes) -> Longs:
    return np.frombuffer(codes, "<i8")
