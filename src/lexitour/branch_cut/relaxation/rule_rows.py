"""The rows that state the rules. Only connectivity is left to cuts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.relaxation.row_compression import KeptRows, StatedRows, compress_rows
from lexitour.branch_cut.relaxation.tallies import Tallies
from lexitour.branch_cut.relaxation.team_rows import add_team_rows
from lexitour.core.network import Network
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Floats, Ints, Ints2D, Ints3D, Longs
from lexitour.model.formulation.changes import changes_in
from lexitour.model.rows import Counts, EndTerms, Legs, Rows, Terms, joined, summed
from lexitour.model.shape import NONE

_NO_TERMS = joined([])
_MOST_TURNS = 50_000  # columns; past these the relaxation does without the costs of changes


@typed_once
class RuleRows(NamedTuple):
    """Tables by node and mode give a letter's place in four rows without storing a matrix.

    The mode tables have one column more than there are modes, so that NONE indexes the last.
    They point to the last row, which is free and never used, where a letter stands in no row.
    Any other coefficients of letters are stored as compressed columns.
    """

    out_row: Ints  # per tail; coefficient 1
    in_row: Ints  # per head; coefficient 1
    out_mode_row: Ints2D  # per tail and mode; coefficient 1
    in_mode_row: Ints2D  # per head and mode; coefficient `in_mode_sign`
    in_mode_sign: float
    letter_start: Longs  # empty if there are none
    letter_row: Ints
    letter_value: Floats
    visit_start: Ints  # the visits' coefficients, as compressed rows
    visit_node: Ints
    visit_value: Floats
    lower: Floats
    upper: Floats
    essential: int  # so many rows are always in the programme; the rest join when violated
    most_terms: int  # of one letter outside the tables, or of one visit in the essential rows


class _OnLetters(NamedTuple):
    """The letters' coefficients, as in `RuleRows` but by the rows' numbers in `Rows`."""

    tables: Ints3D  # for departures and for arrivals
    arrival_sign: float
    stored: Terms  # by letter; none is in a row that the tables hold
    is_tabled: Flags  # per row; the degree rows too


def formulated(network: Network, graph: Graph, tallies: Tallies) -> tuple[Graph, RuleRows]:
    """Have the rules state their rows. The graph comes back with the further columns."""
    rows, goal = _stated(network, graph), network.objective
    turns, turn_costs = np.zeros(0, np.int64), np.zeros(0)
    if goal is not None and goal.on_changes is not None and rows.takes_columns:
        turns, _, arriving, leaving = changes_in(rows)
        turn_costs = goal.on_changes[arriving, leaving]
    if "changes" in rows.shared and graph.budgets.of_change.any():
        columns, *others = changes_in(rows)
        table = np.column_stack((graph.size + columns, *others)).astype(np.int32)
        graph = graph._replace(
            turns=table[graph.budgets.of_change[:, others[1], others[2]].any(axis=0)]
        )
    if tallies.count:
        tallies.formulate(rows)
    if rows.column_count:
        costs = np.pad(graph.visit_costs, (0, rows.column_count))
        costs[graph.size + turns] = turn_costs
        first_tally = len(costs) - tallies.columns
        graph = graph._replace(first_tally=first_tally, first_letter=len(costs), visit_costs=costs)
    return graph, _compressed(rows, graph)


def _compressed(rows: Rows, graph: Graph) -> RuleRows:
    """Drop the idle rows, renumber and scale. A further column is stored as a visit is."""
    further = (terms._replace(places=graph.size + terms.places) for terms in rows.on_others)
    on_letters, on_visits = _on_letters(rows, graph), joined([*rows.on_visits, *further])
    order, letters = np.lexsort((on_visits.places, on_visits.rows)), on_letters.stored
    largest, per_letter = np.full(rows.count, -1.0), np.zeros(0, np.int64)
    if len(letters.rows):
        np.maximum.at(largest, letters.rows, abs(letters.values))
        per_letter = np.bincount(letters.places + 1, minlength=len(graph.costs) + 1)
    kinds = rows.families
    stated = StatedRows(
        Terms(on_visits.rows[order], on_visits.places[order], on_visits.values[order]),
        *rows.sides(),
        np.array([kind.is_lazy for kind in kinds]).repeat([len(kind.lower) for kind in kinds]),
        on_letters.is_tabled,
        largest,
        *visit_bounds(graph),
    )
    kept = KeptRows.with_room(stated)
    count, essential = compress_rows(kept, stated)
    nodes, entries = np.arange(graph.size, dtype=np.int32), kept.visit_start[count]
    out_mode_row, in_mode_row = kept.number[on_letters.tables]
    return RuleRows(
        out_row=nodes,
        in_row=nodes + (_degree_rows(graph) - graph.size),
        out_mode_row=out_mode_row,
        in_mode_row=in_mode_row,
        in_mode_sign=on_letters.arrival_sign,
        letter_start=per_letter.cumsum(),
        letter_row=kept.number[letters.rows],
        letter_value=letters.values * kept.scale[letters.rows],
        visit_start=kept.visit_start[: count + 2],
        visit_node=kept.visit_node[:entries],
        visit_value=kept.visit_value[:entries],
        lower=kept.lower[: count + 1],
        upper=kept.upper[: count + 1],
        essential=essential,
        most_terms=int(max(per_letter.max(initial=0), kept.per_visit.max())),
    )


def _degree_rows(graph: Graph) -> int:
    return graph.size * (1 if graph.undirected else 2)


def _stated(network: Network, graph: Graph) -> Rows:
    """Legs out = legs in = the visit; and then what the rules say."""
    shape, real = network.shape, int(np.count_nonzero(graph.modes != NONE))
    legs = Legs(graph.tails[:real], graph.heads[:real], graph.modes[:real])
    counts = Counts(
        graph.group_of, graph.group_low, graph.group_high, network.visits_low, network.visits_high
    )
    ends = np.divmod(np.arange(shape.city_count * shape.mode_count), shape.mode_count)
    rows, nodes = Rows(shape, legs, counts, ends), np.arange(graph.size)
    rows.ways = graph.ways[:real]
    rows.takes_columns = shape.city_count * shape.mode_count**2 <= _MOST_TURNS
    ends_per_leg, (lower, upper) = 1 + graph.undirected, np.zeros((2, graph.size))
    for base in shape.bases * shape.has_open_team:
        lower[base.city], upper[base.city] = ends_per_leg * base.low, ends_per_leg * base.high
    for name in ("degree",) if graph.undirected else ("out", "in"):
        added = rows.add(name, nodes, lower=lower, upper=upper)
        rows.add_visits(added, nodes, -ends_per_leg * graph.departures)
    if graph.is_team:
        add_team_rows(rows, graph)
    for rule in network.rules:
        rule.formulate(rows)
    return rows


def _on_letters(rows: Rows, graph: Graph) -> _OnLetters:
    """The simplex takes each coefficient once, so terms that may add up are stored, and summed."""
    tables = np.full((2, graph.size, rows.shape.mode_count + 1), NONE, np.int32)
    sign = float(rows.on_arrivals[0].value) if rows.on_arrivals else 1.0
    departures, arrivals = _Table(tables[0], 1.0, graph.tails), _Table(tables[1], sign, graph.heads)
    stored = [
        *rows.on_legs,
        *departures.enter(rows.on_departures, graph.modes),
        *arrivals.enter(rows.on_arrivals, graph.modes),
    ]
    may_add_up = _at_both_ends(tables, rows.count)
    for terms in stored:
        may_add_up[terms.rows] = True
    if may_add_up.any():
        stored += (table.remove(may_add_up, graph.modes) for table in (departures, arrivals))
    is_tabled = np.zeros(rows.count + 1, np.bool_)
    is_tabled[tables], is_tabled[: _degree_rows(graph)] = True, True
    return _OnLetters(tables, sign, summed(stored) if stored else _NO_TERMS, is_tabled[:-1])


class _Table(NamedTuple):
    """For one end of the letters: per node and mode, the row in which they have `value`."""

    rows: Ints2D
    value: float
    nodes: Ints  # per letter

    def enter(self, ends: list[EndTerms], modes: Ints) -> Iterator[Terms]:
        """Take what there is room for, and give the rest letter by letter."""
        for terms in ends:
            if terms.value == self.value and (self.rows[terms.cities, terms.modes] == NONE).all():
                self.rows[terms.cities, terms.modes] = terms.rows
            else:
                yield terms.leg_by_leg(self.nodes, modes)

    def remove(self, is_removed: Flags, modes: Ints) -> Terms:
        """Take these rows out, and give their terms letter by letter."""
        row_of_letter = self.rows[self.nodes, modes]
        letters = np.flatnonzero(is_removed[row_of_letter])
        self.rows[is_removed[self.rows]] = NONE
        rows = row_of_letter[letters].astype(np.int64)
        return Terms(rows, letters, np.full(len(letters), self.value))


def _at_both_ends(tables: Ints3D, count: int) -> Flags:
    """Per row, and false for NONE: whether one letter may be in it by its tail and by its head."""
    is_in = np.zeros((2, count + 1), np.bool_)
    is_in[0, tables[0]], is_in[1, tables[1]] = True, True
    nodes, some_node = np.arange(tables.shape[1])[:, None], np.empty(count + 1, np.int64)
    some_node[tables] = nodes
    has_two_nodes = np.zeros(count + 1, np.bool_)
    has_two_nodes[tables[some_node[tables] != nodes]] = True
    has_two_nodes[NONE] = False
    at_both: Flags = is_in[0] & is_in[1] & has_two_nodes
    return at_both


def visit_bounds(graph: Graph) -> tuple[Floats, Floats]:
    """The range of each node's visit, and then of each further column."""
    members = np.bincount(graph.group_of, minlength=len(graph.group_low))
    is_mandatory = (graph.group_low == members)[graph.group_of]
    is_usable = (graph.group_high > 0)[graph.group_of]
    lower, upper = np.zeros(graph.first_letter), np.ones(graph.first_letter)
    lower[: graph.size], upper[: graph.size] = is_mandatory, is_usable
    return lower, upper


def activity_of(rules: RuleRows, graph: Graph, visits: Floats, letters: Ints) -> Floats:
    """Each row's sum, with these visits and each of these letters used once."""
    activity = np.zeros(len(rules.lower))
    rows = np.repeat(np.arange(len(activity)), np.diff(rules.visit_start))
    np.add.at(activity, rows, rules.visit_value * visits[rules.visit_node])
    tails, heads, modes = graph.tails[letters], graph.heads[letters], graph.modes[letters]
    for row in (rules.out_row[tails], rules.in_row[heads], rules.out_mode_row[tails, modes]):
        np.add.at(activity, row, 1.0)
    np.add.at(activity, rules.in_mode_row[heads, modes], rules.in_mode_sign)
    for letter in letters if len(rules.letter_start) else ():
        terms = slice(*rules.letter_start[letter : letter + 2])
        activity[rules.letter_row[terms]] += rules.letter_value[terms]
    return activity
