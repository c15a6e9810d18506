"""How much strong branching goes into the choice of a split."""

import math

from cases import sample_network

from lexitour import generate
from lexitour.branch_cut.block import Block
from lexitour.branch_cut.branching.reliability import _MOST_CANDIDATES, ReliabilityBranching
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.point import NO_FIXINGS
from lexitour.branch_cut.relaxation.relaxation import AT_ROOT, Relaxation
from lexitour.core.run import Run


def strong_branches_to_split(rule, relaxation):
    point = relaxation.solve(NO_FIXINGS, -math.inf, AT_ROOT)
    calls, strong_branch = [], relaxation.strong_branch
    relaxation.strong_branch = lambda *arguments: (
        calls.append(arguments) or strong_branch(*arguments)
    )
    rule.split(Block(-math.inf), point, relaxation)
    return len(calls)


def test_a_further_thread_rations_strong_branching_by_the_work_of_the_first():
    problem = generate("road", 98, 14, 68)
    network, run = sample_network(problem), Run(whole=True)
    graph = graph_of(network, 1)
    first, rule = Relaxation(network, graph, run), ReliabilityBranching(graph, run)
    first.pause(other_work=100.0)  # a dear root
    second, lone = first.copy(), first.copy()
    strong_branches_to_split(rule, first)
    assert strong_branches_to_split(rule, second) == 2 * _MOST_CANDIDATES  # each both ways
    assert strong_branches_to_split(ReliabilityBranching(graph, run), lone) < _MOST_CANDIDATES
