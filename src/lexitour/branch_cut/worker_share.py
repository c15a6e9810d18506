"""One worker's share of a search, advanced a task at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.node_queue import MOST_HELD
from lexitour.branch_cut.relaxation.warm_start import WarmStart
from lexitour.branch_cut.scheduler import Turns
from lexitour.branch_cut.searching import Proof, counting_steps, set_up
from lexitour.core.network import Network
from lexitour.core.open_nodes import Alphabet, Lesson, OpenBlock
from lexitour.core.run import Run

_BLOCK_BYTES = 5000
_SPARING = 0.1

Outfit = tuple[WarmStart, int, bool, float]
"""A block's warm start, and its last choice to learn from. Only speed depends on them."""


class SparingTurns(Turns):
    """For most workers: the same search for tours on all of them would mostly repeat itself."""

    def catch_up(self, tree_work: float) -> None:
        super().catch_up(_SPARING * tree_work)


class Share:
    """It first searches the root by itself, and from then on the blocks that it is handed.

    Without a tree, it looks for tours until progress ends. Its run's bound rests on the root
    alone, so it holds for the whole search.
    """

    def __init__(self, network: Network, run: Run, method: str, turns: Turns) -> None:
        self.alphabet: Alphabet | None = None  # known once it is ready for blocks
        self.root_parts: list[OpenBlock] = []
        self.has_stalled = False
        self._run = run
        self._proof: Proof | None = None
        self._handed_back: dict[OpenBlock, Block] = {}
        self._opening = self._open(network, turns, method)

    def advance(
        self,
        blocks: Sequence[OpenBlock],
        starts: Mapping[OpenBlock, Outfit],
        goes_on: Callable[[], bool],
    ) -> list[OpenBlock]:
        """Work for as long as `goes_on`, and give what is left of the blocks."""
        if self._proof is None:
            for _ in self._opening:
                if self._run.should_stop() or not goes_on():
                    break
            return list(blocks)
        spelling = self._proof.spelling
        taken = [self._handed_back.get(block) or spelling.read(block) for block in blocks]
        for name, block in zip(blocks, taken, strict=True):
            if name in starts:
                block.start, block.variable, block.value, block.distance = starts[name]
        self.forget(blocks)
        left = self._proof.search_alone(taken, goes_on)
        names = [spelling.spell(block) for block in left]
        self._remember(zip(names, left, strict=True))
        return names

    def start_of(self, block: OpenBlock) -> Outfit | None:
        """Of a block that was handed back, for another worker."""
        known = self._handed_back.get(block)
        if known is None or known.start is None:
            return None
        return known.start, known.variable, known.value, known.distance

    def swap_lessons(self, others: Iterable[Lesson]) -> list[Lesson]:
        return [] if self._proof is None else self._proof.rule.swap_lessons(others)

    def forget(self, blocks: Iterable[OpenBlock]) -> None:
        """These are being searched, here or elsewhere."""
        for block in blocks:
            self._handed_back.pop(block, None)

    def _open(self, network: Network, turns: Turns, method: str) -> Iterator[None]:
        run = self._run
        if method != "heuristic":
            if proof := set_up(network, run, turns, in_dictionary_order=method == "lexi"):
                parts: list[Block] = []
                yield from proof.root_steps(parts)
                self.root_parts = [proof.spelling.spell(part) for part in parts]
                self._proof, self.alphabet = proof, proof.spelling.alphabet
                return
            yield from counting_steps(network, run, turns)
        while not turns.has_stalled:
            turns.look_for_tours(0.01)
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
