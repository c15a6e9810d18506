"""Branch and cut (Padberg and Rinaldi 1991), beside the heuristic, on one or more threads."""

import functools
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator

from lexitour.bounds.counting import counted_bounds
from lexitour.branch_cut.block import Block
from lexitour.branch_cut.branching.dictionary_order import DictionaryOrder
from lexitour.branch_cut.branching.reliability import ReliabilityBranching
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.node_codec import NodeCodec
from lexitour.branch_cut.node_processor import NodeProcessor
from lexitour.branch_cut.node_queue import NodeQueue
from lexitour.branch_cut.presolve.round_trips import without_round_trips
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.core.letters import most_letters
from lexitour.core.network import Network
from lexitour.core.open_nodes import OpenNodes, Remainder, fits_alphabet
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
    open_nodes: OpenNodes | None = None,
) -> None:
    """Search until the best plans are proven or the run stops. Resume and keep `open_nodes`."""
    scheduler = Scheduler(network, run, seed)
    proof = set_up(network, run, scheduler, in_dictionary_order=in_dictionary_order)
    if proof is not None:
        proof.begin(open_nodes or OpenNodes())
        proof.search(threads)
    elif not run.should_stop():
        _search_without_tree(network, run, scheduler, threads)


def set_up(
    network: Network, run: Run, scheduler: Scheduler, *, in_dictionary_order: bool
) -> "BranchAndCut | None":
    """None if the network is too large for the tree, or the time too short."""
    seconds = _SET_UP_SECONDS * most_letters(network) * (1 if network.shape.clock is None else 4)
    if seconds > 0.005:  # a first tour should not wait for that
        scheduler.look_for_tours(min(seconds, 0.5))
    if not fits_relaxation(network) or run.seconds_left < 2 * seconds - 0.1 or run.should_stop():
        return None
    network = without_round_trips(network, run)
    if run.should_stop():
        return None
    return BranchAndCut(network, run, scheduler, in_dictionary_order=in_dictionary_order)


def fits_relaxation(network: Network) -> bool:
    """Past these sizes its memory would be out of proportion to what it could prove."""
    is_small = network.size <= MOST_NODES and most_letters(network) <= MOST_LETTERS
    return is_small and network.size * network.mode_count <= MOST_MODE_ROWS


class BranchAndCut:
    """The relaxation and the branching rule of one process, kept from block to block."""

    def __init__(
        self, network: Network, run: Run, scheduler: Scheduler, *, in_dictionary_order: bool
    ) -> None:
        self._relaxation = Relaxation(network, graph_of(network, run.best), run)
        self.graph = graph = self._relaxation.graph
        self._network, self._run, self._scheduler = network, run, scheduler
        self.rule = (
            DictionaryOrder(graph) if in_dictionary_order else ReliabilityBranching(graph, run)
        )
        self.queue = NodeQueue(run, self.rule.order)
        self._relaxation.meanwhile = scheduler.catch_up
        if (limits := self._relaxation.limits) is not None:
            run.raise_bound(limits.farthest_round_trip())
        self._copies: list[Relaxation] = []
        self._wanted = threading.Semaphore(0)

    @functools.cached_property
    def codec(self) -> NodeCodec:
        return NodeCodec(self._network, self.graph)

    def begin(self, open_nodes: OpenNodes) -> None:
        """Fill the queue with the open nodes, or with the root if none is of use."""
        resumed = open_nodes.read()
        blocks = [Block(-math.inf)]
        if resumed is not None and fits_alphabet(resumed, self.codec.alphabet):
            for _ in self.root_steps([]):
                if self._run.should_stop():
                    return
            blocks = [self.codec.decode(block) for block in resumed.blocks]
        self.queue.replace(None, blocks, None)
        open_nodes.read = self._remainder

    def root_steps(self, parts: list[Block]) -> Iterator[None]:
        """Search the root until it is split into `parts`. Every block gains by its cuts."""
        queue = NodeQueue(self._run, self.rule.order)
        queue.replace(None, [Block(-math.inf)], None)
        processor = self._processor(self._relaxation, queue)
        while any(block.depth == 0 for block in queue.unfinished()):
            yield
            self._step(processor, self._scheduler)
            processor.report()
        parts += queue.unfinished()

    def search_alone(self, blocks: Iterable[Block], goes_on: Callable[[], bool]) -> list[Block]:
        """Search some of a proof's blocks on this thread, and give what is left of them."""
        queue, processor = self._alone
        queue.replace(None, blocks, None)
        while not self._run.should_stop():
            self._scheduler.catch_up(self._relaxation.work)
            if not (processor.step() and (goes_on() or queue.is_followed)):
                break
        processor.report()
        return queue.drain()

    def search(self, threads: int) -> None:
        """Search the queue's blocks. What is left of them when the run stops stays there."""
        run = self._run
        processor = self._processor(self._relaxation, self.queue)
        while not run.should_stop() and (threads == 1 or self._relaxation.work < _WORK_ALONE):
            self._scheduler.catch_up(processor.relaxation.work)
            processor.step()
        if not run.should_stop():
            schedulers = (self._scheduler.for_thread(thread) for thread in range(1, threads))
            others = [functools.partial(self._follow, theirs) for theirs in schedulers]
            run.in_parallel([functools.partial(self._lead, processor), *others])
        processor.report()

    @functools.cached_property
    def _alone(self) -> tuple[NodeQueue, NodeProcessor]:
        """Kept from call to call: a node processor rations its dives by all its work so far."""
        queue = NodeQueue(self._run, self.rule.order, is_partial=True)
        return queue, self._processor(self._relaxation, queue)

    def _remainder(self) -> Remainder | None:
        blocks = self.queue.unfinished()
        if any(block.depth == 0 for block in blocks):
            return None
        return Remainder(self.codec.alphabet, [self.codec.encode(block) for block in blocks])

    def _lead(self, processor: NodeProcessor) -> None:
        """The first thread: it also copies its relaxation for the others, when they have use."""
        while not self._run.should_stop():
            if self._wanted.acquire(blocking=False):
                self._copies.append(processor.relaxation.copy())
            self._step(processor, self._scheduler)

    def _follow(self, scheduler: Scheduler) -> None:
        while not self._run.should_stop() and not self.queue.waiting:
            _idle(scheduler)
        self._wanted.release()
        processor = None
        while not self._run.should_stop():
            if processor is not None:
                self._step(processor, scheduler)
                continue
            try:
                processor = self._processor(self._copies.pop(), self.queue)
                processor.relaxation.meanwhile = scheduler.catch_up
            except IndexError:
                _idle(scheduler)
        if processor is not None:
            processor.report()

    def _step(self, processor: NodeProcessor, scheduler: Scheduler) -> None:
        scheduler.catch_up(processor.relaxation.work)
        if not processor.step():
            _idle(scheduler)

    def _processor(self, relaxation: Relaxation, queue: NodeQueue) -> NodeProcessor:
        return NodeProcessor(self._network, relaxation, self.rule, queue, self._run)


def _idle(scheduler: Scheduler) -> None:
    """While other threads hold every block."""
    if scheduler.has_stalled:
        time.sleep(0.001)
    else:
        scheduler.look_for_tours(0.002)


def counting_steps(network: Network, run: Run, scheduler: Scheduler) -> Iterator[None]:
    """Raise a weak bound for a tenth of the time, and look for tours in the rest."""
    for work, bound in counted_bounds(network):
        run.raise_bound(bound)
        yield
        if not scheduler.has_stalled:
            scheduler.look_for_tours(work * (9 if run.seconds > 0.2 else 1))


def _search_without_tree(network: Network, run: Run, scheduler: Scheduler, threads: int) -> None:
    def look_for_tours(scheduler: Scheduler) -> None:
        while not (run.should_stop() or scheduler.has_ended):
            scheduler.look_for_tours(0.01)

    def lead() -> None:
        for _ in counting_steps(network, run, scheduler):
            if run.should_stop():
                return
        look_for_tours(scheduler)

    others = (scheduler.for_thread(thread) for thread in range(1, threads))
    run.in_parallel([lead, *(functools.partial(look_for_tours, other) for other in others)])
