import math
from lexitour.engine.network import Network
from lexitour.engine.run import Run
from lexitour.exact.block import Block
from lexitour.exact.branching import DictionaryOrder, LargestGain
from lexitour.exact.frontier import Frontier
from lexitour.exact.tree import Explorer
from lexitour.relaxation.graph import graph_of
from lexitour.relaxation.relaxation import Relaxation


def search(network: Network, run: Run, *, in_dictionary_order: bool, threads: int, seed: int) -> None:
    graph = graph_of(network, run.best)
    rule = DictionaryOrder(graph) if in_dictionary_order else LargestGain(graph, run)
    frontier = Frontier(run, rule.order)
    frontier.replace(None, [Block(-math.inf)], None)
    explorer = Explorer(network, Relaxation(network, graph, run), rule, frontier, run)
    while not run.should_stop() and explorer.step():
        pass
    run.blocks = explorer.blocks


def warm_up() -> None:
    pass
