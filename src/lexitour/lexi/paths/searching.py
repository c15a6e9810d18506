"""Iterative deepening (Korf 1985) over paths.

Each pass searches under a higher guess of the optimum, until one covers the trial value.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from lexitour.core.letters import most_letters
from lexitour.core.network import Network
from lexitour.core.reduction import COUNTS
from lexitour.core.run import Run
from lexitour.lexi.paths.completion import BEST, DIRECTION, CompletionBound, tune_multipliers
from lexitour.lexi.paths.extending import MADE, WORK, Path, extend
from lexitour.lexi.paths.task import Task, first_nodes, task_of
from lexitour.model.rule import beyond
from lexitour.model.shape import NONE
from lexitour.rules.change import Change
from lexitour.rules.ends import End, Start
from lexitour.rules.pass_through import PassThrough
from lexitour.rules.stops import Stops
from lexitour.rules.within_group import WithinGroup

SUPPORTED = (*COUNTS, Start, End, Stops, Change, WithinGroup, PassThrough)

_MOST_VISITS, _MOST_NODES, _MOST_LETTERS = 36, 150, 20_000
_FEW_VISITS = 8  # so short a tour is found even with a poor bound
_DEAREST = 1e100  # sums of such costs and their multipliers are far from overflowing

# Work is counted in letters looked at, of which some 100 million take a second.
_LEAST_WORK_LIMIT, _WORK_LIMIT_PER_LETTER = 1_000_000, 400
_PLANS_PER_WORK_LIMIT, _PLANS_ON_TRUST = 5, 20
_CALL = 4000
_BURST = 1_000_000


class _Start(NamedTuple):
    """The tours through one first node, and through none before it."""

    completion: CompletionBound
    constant: float
    rounding: float  # the most by which a bound or a cost among them may be off

    @property
    def bound(self) -> float:
        return (
            float(self.completion.walks.cost[0, self.completion.first, 0])
            - self.constant
            - self.rounding
        )


def search(network: Network, run: Run) -> None:
    """Prove the best plans if that is quick. Otherwise leave the plans and the bound so far."""
    if not _suits(network):
        return
    task = task_of(network)
    dearest = float(abs(task.letters.costs).max(initial=0))
    if dearest > _DEAREST or (task.most > _FEW_VISITS and _is_like_distances(task)):
        return
    step = _usual_gap(task)
    starts = sorted(_starts(network, task, step, dearest), key=lambda start: start.bound)
    guess = starts[0].bound
    run.raise_bound(guess)
    spent = before = 0
    while not run.should_stop():
        guess = math.floor(guess + max(step, 1)) if run.whole else guess + step
        guess = guess if guess < task.most * dearest else math.inf
        work = 0
        for start in starts:
            done = _search_under(network, run, task, start, guess, spent + work)
            if done is None:
                return
            work += done
        run.raise_bound(math.inf if guess >= run.cutoff else math.nextafter(guess, math.inf))
        step *= 1.5 if work < 2.5 * before else 1.0  # each pass should outweigh all before it
        spent, before = spent + work, work


def _suits(network: Network) -> bool:
    is_plain = not beyond(SUPPORTED, network.rules) and network.is_plain
    is_small = network.size <= _MOST_NODES and most_letters(network) <= _MOST_LETTERS
    return is_plain and is_small and network.visits_high <= _MOST_VISITS


def _is_like_distances(task: Task) -> bool:
    """Whether most cheap legs have a cheap way back. A walk then swings to and fro for little."""
    size = len(task.group_of)
    tails = np.arange(size).repeat(task.letter_counts)
    is_cheap = np.arange(len(tails)) - task.letters.starts[tails] < 3
    cheap = np.zeros((size, size), np.bool_)
    cheap[tails[is_cheap], task.letters.heads[is_cheap]] = True
    return bool(np.count_nonzero(cheap & cheap.T) > 0.45 * np.count_nonzero(cheap))


def _usual_gap(task: Task) -> float:
    """Between the costs of a node's cheap letters; positive."""
    counts = np.minimum(task.letter_counts - 1, 8)
    firsts, counts = task.letters.starts[:-1][counts > 0], counts[counts > 0]
    gaps = np.sort((task.letters.costs[firsts + counts] - task.letters.costs[firsts]) / counts)
    gaps = gaps[gaps > 0]
    return float(gaps[len(gaps) // 2]) if len(gaps) else 1.0


def _starts(network: Network, task: Task, gap: float, dearest: float) -> list[_Start]:
    """Multipliers are tuned for the first start alone: they serve the others nearly as well."""
    multipliers = np.zeros((DIRECTION + 1, network.size + len(task.group_low)))
    is_taken, starts = network.group_of == NONE, list[_Start]()
    for first in first_nodes(network).tolist():
        is_taken[first] = True
        completion = CompletionBound.to(task, first, is_taken.copy())
        rounds = 0 if starts else task.most**2 // 12
        constant = tune_multipliers(
            task, completion, multipliers, rounds, 0.5 * gap * task.most**0.5
        )
        additions = 4 * task.most + 2 * multipliers.shape[1]
        largest_sum = task.most * (dearest + 2 * float(abs(multipliers[BEST]).sum()))
        starts.append(_Start(completion, constant, 2.0**-52 * additions * largest_sum))
    return starts


def _work_limit(task: Task, run: Run) -> int:
    """The most work of all passes. A further plan earns about what the tree would spend on it."""
    for_one = _LEAST_WORK_LIMIT + _WORK_LIMIT_PER_LETTER * len(task.letters.costs)
    further = min(len(run.walks) + _PLANS_ON_TRUST, run.best - 1)
    return for_one + further * (for_one // _PLANS_PER_WORK_LIMIT)


def _search_under(
    network: Network, run: Run, task: Task, start: _Start, guess: float, spent: int
) -> int | None:
    """Offer every tour that costs at most the guess and may be kept. Give the work that it took.

    None if it is left unfinished: the run stops, or this work and `spent` reach the work limit.
    """
    if start.bound > min(guess, run.cutoff):
        return 0
    path, calls = Path.starting(task, start.completion, start.constant), 0
    while path.state[MADE] >= 0:
        work, calls = int(path.state[WORK]), calls + 1
        most = _work_limit(task, run) - spent
        if work + calls * _CALL >= most or run.should_stop():
            return None
        cutoff = run.cutoff + start.rounding
        ceiling = min(guess + start.rounding, cutoff, sys.float_info.max)
        end = min(work + _BURST, most)
        if legs := extend(task, start.completion, path, ceiling, cutoff, end):
            run.offer(network, path.nodes[:legs], task.letters.keys[path.letters[:legs]])
    return int(path.state[WORK]) + calls * _CALL
