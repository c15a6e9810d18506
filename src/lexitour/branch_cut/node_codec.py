"""The node codec: between a graph's variables and choices that any process can read."""

import hashlib

import numpy as np

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import NO_FIXINGS, Fixings
from lexitour.core.network import Network
from lexitour.core.open_nodes import Alphabet, Codes, OpenBlock, packed, unpacked
from lexitour.model.arrays import Ints


class NodeCodec:
    def __init__(self, network: Network, graph: Graph) -> None:
        legs = Codes(network.costs).of_legs(graph.tails, graph.heads, graph.ways)
        further = ~np.arange(graph.first_letter - graph.size)
        self._codes = np.concatenate((np.arange(graph.size), further, legs))  # per variable
        self._by_code = np.argsort(self._codes, kind="stable").astype(np.int32)
        self._ascending = self._codes[self._by_code]
        without_visits = np.delete(self._ascending, np.s_[len(further) : graph.first_letter])
        digest = hashlib.sha256(packed(without_visits)).hexdigest()
        self.alphabet = Alphabet(graph.undirected, digest)

    def encode(self, block: Block) -> OpenBlock:
        ones, zeros = (packed(self._codes[variables]) for variables in block.fixings)
        return OpenBlock(float(block.bound), float(block.estimate), block.path, ones, zeros)

    def decode(self, block: OpenBlock) -> Block:
        """The block must have been encoded in this alphabet."""
        fixings = NO_FIXINGS
        if block.ones or block.zeros:
            fixings = Fixings(self._variables(block.ones), self._variables(block.zeros))
        depth = len(block.path)
        return Block(block.bound, fixings, depth=depth, path=block.path, estimate=block.estimate)

    def _variables(self, choices: bytes) -> Ints:
        codes = unpacked(choices)
        variables = self._by_code.take(self._ascending.searchsorted(codes), mode="clip")
        if not np.array_equal(self._codes[variables], codes):
            raise RuntimeError("a fault in lexitour: a block has a choice outside its alphabet")
        return variables
