"""The rows that state the rules. Only connectivity is left to cuts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.engine.network import Network
from lexitour.model.arrays import Floats, Ints, Ints2D
from lexitour.model.shape import NONE
from lexitour.relaxation.graph import Graph


class RuleRows(NamedTuple):
    """A letter stands in at most four rows, which these tables give without storing a matrix.

    The mode tables have one column more than there are modes, so that NONE indexes the last.
    They point to the last row, which is free and never used, where a letter stands in no row.
    """

    out_row: Ints  # per tail; coefficient 1
    in_row: Ints  # per head; coefficient 1
    out_mode_row: Ints2D  # per tail and mode; coefficient 1
    in_mode_row: Ints2D  # per head and mode; coefficient `in_mode_sign`
    in_mode_sign: float
    visit_start: Ints  # the visits' coefficients, as compressed rows
    visit_node: Ints
    visit_value: Floats
    lower: Floats
    upper: Floats
    essential: int  # so many rows are always in the programme; the rest join when violated


def rule_rows_of(network: Network, graph: Graph) -> RuleRows:
    size, modes = network.size, network.mode_count
    nodes = np.arange(size)
    rows = _Builder()

    # Legs out = legs in = the visit.
    out_row = rows.add(size, 0, 0)
    in_row = out_row if graph.undirected else rows.add(size, 0, 0)
    rows.set_visits(out_row, nodes, -graph.departures * (2 if graph.undirected else 1))
    if not graph.undirected:
        rows.set_visits(in_row, nodes, -graph.departures)

    # A lone node's group is its bounds, and ranges that cannot bind need no row.
    low, high = graph.group_low, graph.group_high
    members = np.bincount(graph.group_of, minlength=len(low))
    binds = (members > 1) & (high > 0) & ((low > 0) | (high < members))
    group_row = np.full(len(low), NONE)
    group_row[binds] = rows.add(int(binds.sum()), low[binds], high[binds])
    grouped = binds[graph.group_of]
    rows.set_visits(group_row[graph.group_of[grouped]], nodes[grouped], 1)
    if low.sum() < network.visits_low or network.visits_high < high.sum():
        rows.set_visits(rows.add(1, network.visits_low, network.visits_high), nodes, 1)

    out_mode_row = np.full((size, modes + 1), NONE, np.int32)
    in_mode_row = out_mode_row.copy()
    ordinary = nodes[nodes != network.depot]
    essential = rows.count
    if network.mode_rule == "change":
        # Legs in and out by one mode <= the visit.
        added = rows.add(len(ordinary) * modes, -np.inf, 0).reshape(-1, modes)
        out_mode_row[ordinary, :modes] = in_mode_row[ordinary, :modes] = added
        rows.set_visits(added, ordinary[:, None], -1)
    elif network.mode_rule == "distinct":
        out_mode_row[:, :modes] = rows.add(modes, -np.inf, 1)
    elif network.mode_rule == "ordered":
        # Legs out by a mode <= legs in by the mode before; the dummy's NONE is before the first.
        first = 0 if network.dummy != NONE else 1
        later = np.arange(first, min(modes, network.visits_high))
        if network.depot == NONE:
            out_mode_row[:, 0] = rows.add(1, 1, 1)
        added = rows.add(len(ordinary) * len(later), -np.inf, 0).reshape(len(ordinary), len(later))
        out_mode_row[ordinary[:, None], later] = in_mode_row[ordinary[:, None], later - 1] = added
        essential = rows.count

    rows.add(1, -np.inf, np.inf)
    sign = -1.0 if network.mode_rule == "ordered" else 1.0
    return RuleRows(out_row, in_row, out_mode_row, in_mode_row, sign, *rows.arrays(), essential)


def visit_bounds(graph: Graph) -> tuple[Floats, Floats]:
    """The range of each node's visit."""
    members = np.bincount(graph.group_of, minlength=len(graph.group_low))
    required = (graph.group_low == members)[graph.group_of]
    return required.astype(np.float64), (graph.group_high > 0)[graph.group_of].astype(np.float64)


def activity_of(rules: RuleRows, graph: Graph, visits: Floats, letters: Ints) -> Floats:
    """Each row's sum, with these visits and each of these letters used once."""
    activity = np.zeros(len(rules.lower))
    rows = np.repeat(np.arange(len(activity)), np.diff(rules.visit_start))
    np.add.at(activity, rows, rules.visit_value * visits[rules.visit_node])
    tails, heads, modes = graph.tails[letters], graph.heads[letters], graph.modes[letters]
    for row in (rules.out_row[tails], rules.in_row[heads], rules.out_mode_row[tails, modes]):
        np.add.at(activity, row, 1.0)
    np.add.at(activity, rules.in_mode_row[heads, modes], rules.in_mode_sign)
    return activity


class _Builder:
    def __init__(self) -> None:
        self.count = 0
        self._lower: list[Floats] = []
        self._upper: list[Floats] = []
        self._entries: list[Floats] = []

    def add(self, count: int, lower: ArrayLike, upper: ArrayLike) -> Ints:
        self._lower.append(np.full(count, lower, np.float64))
        self._upper.append(np.full(count, upper, np.float64))
        self.count += count
        return np.arange(self.count - count, self.count, dtype=np.int32)

    def set_visits(self, rows: ArrayLike, nodes: ArrayLike, values: ArrayLike) -> None:
        entries = np.empty((3, *np.broadcast(rows, nodes).shape))
        entries[0], entries[1], entries[2] = rows, nodes, values
        self._entries.append(entries.reshape(3, -1))

    def arrays(self) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        entries = np.concatenate(self._entries, axis=1)
        rows, nodes, values = entries[:, np.argsort(entries[0], kind="stable")]
        start = np.searchsorted(rows, np.arange(self.count + 1)).astype(np.int32)
        lower, upper = np.concatenate(self._lower), np.concatenate(self._upper)
        return start, nodes.astype(np.int32), np.ascontiguousarray(values), lower, upper
