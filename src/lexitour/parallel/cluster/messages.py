"""What passes between a search's coordinator and its workers."""

import functools
import pickle
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lexitour.core.network import Network, Walk
from lexitour.core.open_nodes import Alphabet, OpenBlock, PseudocostUpdate


class Brief(NamedTuple):
    """Sent once."""

    network: Network
    method: str
    best: int
    seed: int


class Task(NamedTuple):
    slot: int  # one per worker thread; it keeps its relaxation from task to task
    seeks_tours: bool  # as much as a search on one thread would, beside the tree
    walks: Sequence[Walk]
    blocks: Sequence[OpenBlock]
    starts: Mapping[OpenBlock, bytes]  # sealed warm starts, for some of those that others made
    room_for_starts: int  # bytes, for those of the most promising new blocks
    pseudocosts: Sequence[PseudocostUpdate]  # of other slots
    gone: Sequence[OpenBlock]  # made by this slot, and dealt to others
    seconds: float  # after which to hand back what is left
    seconds_left: float  # of the whole run


class Report(NamedTuple):
    """The bound and the blocks hold only together with the walks, so each report has them all."""

    bound: float
    alphabet: Alphabet | None  # None until the slot is ready for blocks
    root_parts: Sequence[OpenBlock]
    left: Sequence[OpenBlock]
    starts: Mapping[OpenBlock, bytes]
    pseudocosts: Sequence[PseudocostUpdate]
    walks: Sequence[Walk]
    pace: float  # blocks per second
    has_stalled: bool
    nodes: int  # since its last report, like the cuts
    cuts: Mapping[str, int]
    root_bound: float | None


class News(NamedTuple):
    """For tasks that are running."""

    walks: Sequence[Walk]
    is_hurried: bool  # some slot is idle for want of blocks


def sealed(message: object) -> bytes:
    """As bytes, which Dask neither searches for futures nor unpacks on the scheduler.

    Protocol 4 gives arrays back writable; read-only ones would have every kernel compiled anew.
    """
    return pickle.dumps(message, protocol=4)


def opened(message: bytes) -> Any:
    return pickle.loads(message)


@functools.cache
def release() -> str:
    from importlib.metadata import version

    return version("lexitour")


def require_release(clients: str) -> None:
    if clients != release():
        raise RuntimeError(f"it has lexitour {release()}, but the client has {clients}")
