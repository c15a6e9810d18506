"""The depth-first search over paths from one first node."""

from typing import NamedTuple

import numpy as np

from lexitour.bounds.walks import rest_after
from lexitour.jit.decorators import inlined, kernel
from lexitour.lexi.paths.completion import CompletionBound
from lexitour.lexi.paths.task import Task
from lexitour.model.arrays import Flags, Floats, Ints, Longs

MADE, WORK = range(2)


class Path(NamedTuple):
    """Per count of legs made, where the search stands."""

    nodes: Ints
    letters: Longs  # the last one tried out of that node
    totals: Floats  # with multipliers, less the Lagrangian constant
    lacking: Ints  # visits that the groups still need
    visits: Ints  # per group
    is_taken: Flags  # per node: on the path, or not to be visited
    state: Longs  # the legs made, which is -1 at the end, and the letters looked at

    @classmethod
    def starting(cls, task: Task, completion: CompletionBound, constant: float) -> "Path":
        room, first = task.most + 1, completion.first
        visits = np.zeros(len(task.group_low), np.int32)
        visits[task.group_of[first]] = 1
        return cls(
            nodes=np.full(room, first, np.int32),
            letters=np.full(room, task.letters.starts[first] - 1),
            totals=np.full(room, -constant),
            lacking=np.full(room, np.maximum(task.group_low - visits, 0).sum(), np.int32),
            visits=visits,
            is_taken=completion.walks.is_taken.copy(),
            state=np.zeros(2, np.int64),
        )


@kernel
def extend(
    task: Task,
    completion: CompletionBound,
    path: Path,
    ceiling: float,
    cutoff: float,
    most_work: int,
) -> int:
    """Go on through the paths bounded by `ceiling`, to a tour that costs at most `cutoff`.

    Return its number of legs; or 0 at the end, or once the work has reached `most_work`.
    """
    letters, walks = task.letters, completion.walks
    made, work, legs = path.state[MADE], path.state[WORK], 0
    while made >= 0 and work < most_work and legs == 0:
        work += 1
        node, letter = path.nodes[made], path.letters[made] + 1
        path.letters[made] = letter
        total = (
            path.totals[made] + letters.costs[letter]
            if letter < letters.starts[node + 1]
            else np.inf
        )
        if total + walks.least[made + 1] > ceiling:  # nor will a dearer letter do
            path.is_taken[node] = False
            path.visits[task.group_of[node]] -= 1
            made -= 1
            continue
        if total + rest_after(letters, walks, made, letter) > ceiling:
            continue
        head, mode = letters.heads[letter], letters.keys[letter]
        if letters.has_bars and made > 0 and mode == letters.bars[path.letters[made - 1]]:
            continue
        if head == completion.first:
            legs = made + 1 if _closes(task, path, made, cutoff) else 0
            continue
        group = task.group_of[head]
        lacking = path.lacking[made] - (path.visits[group] < task.group_low[group])
        has_room = path.visits[group] < task.group_high[group] and made + 2 + lacking <= task.most
        if has_room and not path.is_taken[head]:
            made += 1
            path.nodes[made], path.letters[made] = head, letters.starts[head] - 1
            path.totals[made], path.lacking[made] = total + walks.multiplier[head], lacking
            path.is_taken[head] = True
            path.visits[group] += 1
    path.state[MADE], path.state[WORK] = made, work
    return legs


@inlined
def _closes(task: Task, path: Path, made: int, cutoff: float) -> bool:
    """Whether the path, now back at its first node, is a lawful tour that is cheap enough."""
    cost, modes = 0.0, task.letters.keys
    for leg in range(made + 1):
        cost += task.letters.costs[path.letters[leg]]
    clashes = task.wraps and modes[path.letters[made]] == modes[path.letters[0]]
    return bool(path.lacking[made] == 0 and cost <= cutoff and not clashes)
