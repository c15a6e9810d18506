"""The rows for a team's bases, beside their degrees."""

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.model.arrays import Flags
from lexitour.model.rows import Rows, matches


def add_team_rows(rows: Rows, graph: Graph) -> None:
    shape, (tails, heads, _) = rows.shape, rows.legs
    if len(shape.bases) > 1:
        leaving, arriving = (np.flatnonzero(graph.is_home[ends]) for ends in (tails, heads))
        rows.add_legs(rows.add("tours", lower=shape.fewest_tours, upper=shape.salesmen), leaving)
        row_of = np.zeros(graph.size, np.int64)
        row_of[graph.bases] = rows.add("return", graph.bases, lower=0, upper=0)
        rows.add_legs(row_of[tails[leaving]], leaving, 1)
        rows.add_legs(row_of[heads[arriving]], arriving, -1)
    if (seconds := np.flatnonzero(second_letters(graph))).size:
        firsts = np.flatnonzero(tails == graph.depot)
        keys = (
            ends[letters].astype(np.int64) << 32 | rows.ways[letters]
            for ends, letters in ((heads, firsts), (tails, seconds))
        )
        first, second = matches(*keys)
        added = rows.add("twice", seconds[second], upper=0, is_lazy=True)
        rows.add_legs(added, seconds[second], 1)
        rows.add_legs(added, firsts[first], -1)


def second_letters(graph: Graph) -> Flags:
    """An undirected team may use an edge at its base twice: the letter into the base is second."""
    if not (graph.undirected and graph.is_team):
        return np.zeros(0, np.bool_)
    is_second: Flags = graph.heads == graph.depot
    return is_second
