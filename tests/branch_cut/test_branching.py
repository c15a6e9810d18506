"""How much probing goes into the choice of a split."""

import math

from cases import sample_network

from lexitour import generate
from lexitour.branch_cut.block import Block
from lexitour.branch_cut.branching import _MOST_CANDIDATES, LargestGain
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.point import NO_FIXINGS
from lexitour.branch_cut.relaxation.relaxation import AT_ROOT, Relaxation
from lexitour.core.run import Run


def probes_to_split(rule, relaxation):
    point = relaxation.solve(NO_FIXINGS, -math.inf, AT_ROOT)
    probes, probe = [], relaxation.probe
    relaxation.probe = lambda *arguments: probes.append(arguments) or probe(*arguments)
    rule.split(Block(-math.inf), point, relaxation)
    return len(probes)


def test_a_further_thread_probes_by_the_work_of_the_first():
    problem = generate("road", 98, 14, 68)
    network, run = sample_network(problem), Run(whole=True)
    graph = graph_of(network, 1)
    first, rule = Relaxation(network, graph, run), LargestGain(graph, run)
    first.pause(other_work=100.0)  # a dear root
    second, lone = first.copy(), first.copy()
    probes_to_split(rule, first)
    assert probes_to_split(rule, second) == 2 * _MOST_CANDIDATES  # each both ways
    assert probes_to_split(LargestGain(graph, run), lone) < _MOST_CANDIDATES
