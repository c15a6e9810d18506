"""A search that proves: the tree and the heuristic take turns, on one or more threads."""

import functools
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator

from lexitour.bounds.counting import counted_bounds
from lexitour.branch_cut.block import Block
from lexitour.branch_cut.branching import DictionaryOrder, LargestGain
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.node_codec import Spelling
from lexitour.branch_cut.node_processor import Explorer
from lexitour.branch_cut.node_queue import Frontier
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.branch_cut.scheduler import Turns
from lexitour.core.letters import most_letters
from lexitour.core.network import Network
from lexitour.core.open_nodes import Agenda, Remainder, fits_alphabet
from lexitour.core.run import Run

MOST_LETTERS = 12_000_000
MOST_NODES = 4_000
MOST_MODE_ROWS = 1_000_000

_SET_UP_SECONDS = 1.5e-7  # per letter
_WORK_ALONE = 0.03  # a search that ends sooner would only be slowed by more threads


def search(
    network: Network,
    run: Run,
    *,
    in_dictionary_order: bool,
    threads: int,
    seed: int,
    agenda: Agenda | None = None,
) -> None:
    """Search until the best plans are proven or the run stops. Take up and keep up the agenda."""
    turns = Turns(network, run, seed)
    proof = set_up(network, run, turns, in_dictionary_order=in_dictionary_order)
    if proof is not None:
        proof.begin(agenda or Agenda())
        proof.search(threads)
    elif not run.should_stop():
        _search_without_tree(network, run, turns, threads)


def set_up(
    network: Network, run: Run, turns: Turns, *, in_dictionary_order: bool
) -> "Proof | None":
    """None if the network is too large for the tree, or the time too short."""
    seconds = _SET_UP_SECONDS * most_letters(network)
    if seconds > 0.005:  # a first tour should not wait for that
        turns.look_for_tours(min(seconds, 0.5))
    if not fits_relaxation(network) or run.seconds_left < 2 * seconds - 0.1 or run.should_stop():
        return None
    return Proof(network, run, turns, in_dictionary_order=in_dictionary_order)


def fits_relaxation(network: Network) -> bool:
    """Past these sizes its memory would be out of proportion to what it could prove."""
    is_small = network.size <= MOST_NODES and most_letters(network) <= MOST_LETTERS
    return is_small and network.size * network.mode_count <= MOST_MODE_ROWS


class Proof:
    """The relaxation and the branching rule of one process, kept from block to block."""

    def __init__(
        self, network: Network, run: Run, turns: Turns, *, in_dictionary_order: bool
    ) -> None:
        self.graph = graph = graph_of(network, run.best)
        self._network, self._run, self._turns = network, run, turns
        self.rule = DictionaryOrder(graph) if in_dictionary_order else LargestGain(graph, run)
        self.frontier = Frontier(run, self.rule.order)
        self._relaxation = Relaxation(network, graph, run)
        self._relaxation.meanwhile = turns.catch_up
        self._copies: list[Relaxation] = []
        self._wanted = threading.Semaphore(0)

    @functools.cached_property
    def spelling(self) -> Spelling:
        return Spelling(self._network, self.graph)

    def begin(self, agenda: Agenda) -> None:
        """Fill the frontier with the agenda's blocks, or with the root if it has none of use."""
        resumed = agenda.read()
        blocks = [Block(-math.inf)]
        if resumed is not None and fits_alphabet(resumed, self.spelling.alphabet):
            for _ in self.root_steps([]):
                if self._run.should_stop():
                    return
            blocks = [self.spelling.read(block) for block in resumed.blocks]
        self.frontier.replace(None, blocks, None)
        agenda.read = self._remainder

    def root_steps(self, parts: list[Block]) -> Iterator[None]:
        """Search the root until it is split into `parts`. Every block gains by its cuts."""
        frontier = Frontier(self._run, self.rule.order)
        frontier.replace(None, [Block(-math.inf)], None)
        explorer = self._explorer(self._relaxation, frontier)
        while any(block.depth == 0 for block in frontier.unfinished()):
            yield
            self._take_turn(explorer, self._turns)
        parts += frontier.unfinished()

    def search_alone(self, blocks: Iterable[Block], goes_on: Callable[[], bool]) -> list[Block]:
        """Search some of a proof's blocks on this thread, and give what is left of them."""
        frontier, explorer = self._alone
        frontier.replace(None, blocks, None)
        while not self._run.should_stop():
            self._turns.catch_up(self._relaxation.work)
            if not (explorer.step() and (goes_on() or frontier.is_followed)):
                break
        return frontier.drain()

    def search(self, threads: int) -> None:
        """Search the frontier's blocks. What is left of them when the run stops stays there."""
        run = self._run
        explorer = self._explorer(self._relaxation, self.frontier)
        while not run.should_stop() and (threads == 1 or self._relaxation.work < _WORK_ALONE):
            self._turns.catch_up(explorer.relaxation.work)
            explorer.step()
        if not run.should_stop():
            turns = (self._turns.for_thread(thread) for thread in range(1, threads))
            others = [functools.partial(self._follow, theirs) for theirs in turns]
            run.in_parallel([functools.partial(self._lead, explorer), *others])

    @functools.cached_property
    def _alone(self) -> tuple[Frontier, Explorer]:
        """Kept from call to call, since an explorer rations its dives by all its work so far."""
        frontier = Frontier(self._run, self.rule.order, is_partial=True)
        return frontier, self._explorer(self._relaxation, frontier)

    def _remainder(self) -> Remainder | None:
        blocks = self.frontier.unfinished()
        if any(block.depth == 0 for block in blocks):
            return None
        return Remainder(self.spelling.alphabet, [self.spelling.spell(block) for block in blocks])

    def _lead(self, explorer: Explorer) -> None:
        """The first thread: it also copies its relaxation for the others, when they have use."""
        while not self._run.should_stop():
            if self._wanted.acquire(blocking=False):
                self._copies.append(explorer.relaxation.copy())
            self._take_turn(explorer, self._turns)

    def _follow(self, turns: Turns) -> None:
        while not self._run.should_stop() and not self.frontier.waiting:
            _idle(turns)
        self._wanted.release()
        explorer = None
        while not self._run.should_stop():
            if explorer is not None:
                self._take_turn(explorer, turns)
                continue
            try:
                explorer = self._explorer(self._copies.pop(), self.frontier)
                explorer.relaxation.meanwhile = turns.catch_up
            except IndexError:
                _idle(turns)

    def _take_turn(self, explorer: Explorer, turns: Turns) -> None:
        turns.catch_up(explorer.relaxation.work)
        if not explorer.step():
            _idle(turns)

    def _explorer(self, relaxation: Relaxation, frontier: Frontier) -> Explorer:
        return Explorer(self._network, relaxation, self.rule, frontier, self._run)


def _idle(turns: Turns) -> None:
    """While other threads hold every block."""
    if turns.has_stalled:
        time.sleep(0.001)
    else:
        turns.look_for_tours(0.002)


def counting_steps(network: Network, run: Run, turns: Turns) -> Iterator[None]:
    """Raise a weak bound for a tenth of the time, and look for tours in the rest."""
    for work, bound in counted_bounds(network):
        run.raise_bound(bound)
        yield
        if not turns.has_stalled:
            turns.look_for_tours(work * (9 if run.seconds > 0.2 else 1))


def _search_without_tree(network: Network, run: Run, turns: Turns, threads: int) -> None:
    def look_for_tours(turns: Turns) -> None:
        while not (run.should_stop() or turns.has_ended):
            turns.look_for_tours(0.01)

    def lead() -> None:
        for _ in counting_steps(network, run, turns):
            if run.should_stop():
                return
        look_for_tours(turns)

    others = (turns.for_thread(thread) for thread in range(1, threads))
    run.in_parallel([lead, *(functools.partial(look_for_tours, other) for other in others)])
