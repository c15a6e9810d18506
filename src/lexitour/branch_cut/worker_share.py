"""One worker's share of a search, advanced a task at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.node_queue import MOST_HELD
from lexitour.branch_cut.relaxation.warm_start import WarmStart
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.branch_cut.searching import BranchAndCut, counting_steps, set_up
from lexitour.core.network import Network
from lexitour.core.open_nodes import Alphabet, OpenBlock, PseudocostUpdate
from lexitour.core.run import Run

_BLOCK_BYTES = 5000
_SPARING = 0.1

Handover = tuple[WarmStart, int, bool, float]
"""A block's warm start, and its last choice to learn from. Only speed depends on them."""


class SparingScheduler(Scheduler):
    """For most workers: the same search for tours on all of them would mostly repeat itself."""

    def catch_up(self, tree_work: float) -> None:
        super().catch_up(_SPARING * tree_work)


class WorkerShare:
    """It first searches the root by itself, and from then on the blocks that it is handed.

    Without a tree, it looks for tours until progress ends. Its run's bound rests on the root
    alone, so it holds for the whole search.
    """

    def __init__(self, network: Network, run: Run, method: str, scheduler: Scheduler) -> None:
        self.alphabet: Alphabet | None = None  # known once it is ready for blocks
        self.root_parts: list[OpenBlock] = []
        self.has_stalled = False
        self._run = run
        self._proof: BranchAndCut | None = None
        self._handed_back: dict[OpenBlock, Block] = {}
        self._opening = self._open(network, scheduler, method)

    def advance(
        self,
        blocks: Sequence[OpenBlock],
        starts: Mapping[OpenBlock, Handover],
        goes_on: Callable[[], bool],
    ) -> list[OpenBlock]:
        """Work for as long as `goes_on`, and give what is left of the blocks."""
        if self._proof is None:
            for _ in self._opening:
                if self._run.should_stop() or not goes_on():
                    break
            return list(blocks)
        codec = self._proof.codec
        taken = [self._handed_back.get(block) or codec.decode(block) for block in blocks]
        for name, block in zip(blocks, taken, strict=True):
            if name in starts:
                block.start, block.variable, block.value, block.distance = starts[name]
        self.forget(blocks)
        left = self._proof.search_alone(taken, goes_on)
        names = [codec.encode(block) for block in left]
        self._remember(zip(names, left, strict=True))
        return names

    def start_of(self, block: OpenBlock) -> Handover | None:
        """Of a block that was handed back, for another worker."""
        known = self._handed_back.get(block)
        if known is None or known.start is None:
            return None
        return known.start, known.variable, known.value, known.distance

    def exchange_pseudocosts(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        return [] if self._proof is None else self._proof.rule.exchange_pseudocosts(others)

    def forget(self, blocks: Iterable[OpenBlock]) -> None:
        """These are being searched, here or elsewhere."""
        for block in blocks:
            self._handed_back.pop(block, None)

    def _open(self, network: Network, scheduler: Scheduler, method: str) -> Iterator[None]:
        run = self._run
        if method != "heuristic":
            if proof := set_up(network, run, scheduler, in_dictionary_order=method == "lexi"):
                parts: list[Block] = []
                yield from proof.root_steps(parts)
                self.root_parts = [proof.codec.encode(part) for part in parts]
                self._proof, self.alphabet = proof, proof.codec.alphabet
                return
            yield from counting_steps(network, run, scheduler)
        while not scheduler.has_stalled:
            scheduler.look_for_tours(0.01)
            yield
        self.has_stalled = True

    def _remember(self, blocks: Iterable[tuple[OpenBlock, Block]]) -> None:
        """Most come back here, and are several times as quick from their warm starts."""
        self._handed_back.update(blocks)
        held = 0
        for name in sorted(self._handed_back, key=lambda name: name.rank):
            start = self._handed_back[name].start
            held += _BLOCK_BYTES + (start.bytes if start else 0)
            if held > MOST_HELD:
                del self._handed_back[name]
