"""The order as the kernels read it, and the keys that tell at once which of two sites comes first.

Keys rise along the ring from the depot. They leave room between them, and where that runs out only
a few are spread again: order maintenance by list labelling (Dietz and Sleator 1987).
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.data.search_data import SearchData
from lexitour.heuristic.data.tour import Tour
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Ints, Ints2D, Longs, Record, Records

EARLIER, LATER = range(2)
TOP = 1 << 62
"""Above every key. The depot's is 0."""

LABEL = np.dtype(
    [
        ("key", "i8"),
        ("saved", "i8"),  # the key before
        ("step", "i8"),  # the last step that changed it
        ("search", "i8"),  # the last search through removed sites that met this one
    ]
)
COUNTS = np.dtype([("logged", "i8"), ("searches", "i8")])


@dataclass(frozen=True, eq=False)
class Precedences(StructOfArrays):
    """Pairs of sites without a cycle. Those that follow from others may be left out."""

    starts: Ints2D  # [EARLIER or LATER, site]: where its list begins; then the number of pairs
    sites: Ints2D  # [EARLIER or LATER, entry]: the lists of those that must come so


@dataclass(frozen=True, eq=False)
class Labels(StructOfArrays):
    """One thread's keys, with a log to undo a step."""

    counts: Annotated[Record, COUNTS]
    sites: Annotated[Records, LABEL]
    log: Ints  # the sites whose keys this step changed
    stack: Longs


def new_labels(count: int) -> Labels:
    return Labels(
        np.zeros(1, COUNTS)[0],
        np.zeros(count, LABEL),
        np.empty(count, np.int32),
        np.empty(count, np.int64),
    )


@inlined
def key_of(data: SearchData, labels: Labels, place: int) -> int:
    return int(labels.sites[data.places[place].site].key)


@subroutine
def relabel(data: SearchData, tour: Tour, labels: Labels, tail: int, count: int) -> None:
    """Give keys to the `count` places that follow `tail`, and to more if they are short of room."""
    stops, depot = tour.stops, data.flags.depot
    key, end = key_of(data, labels, tail), stops[tail].next
    for _ in range(count):
        end = stops[end].next
    while end != depot and key_of(data, labels, end) - key <= (count + 1) * (count + 1):
        end, count = stops[end].next, count + 1
    room = (TOP if end == depot else key_of(data, labels, end)) - key
    if room <= (count + 1) * (count + 1):
        tail, key, room, count = depot, 0, TOP, tour.state.size - 1
    spacing = room // (count + 1)
    for _ in range(count):
        tail, key = stops[tail].next, key + spacing
        label = labels.sites[data.places[tail].site]
        if label.step != tour.state.step:
            label.saved, label.step = label.key, tour.state.step
            labels.log[labels.counts.logged] = data.places[tail].site
            labels.counts.logged += 1
        label.key = key
    tour.state.work += 4 + 3 * count


@inlined
def restore_keys(labels: Labels) -> None:
    for index in range(labels.counts.logged):
        label = labels.sites[labels.log[index]]
        label.key = label.saved
