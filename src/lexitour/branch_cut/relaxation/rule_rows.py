"""The rows that state the rules. Only connectivity is left to cuts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.core.network import Network
from lexitour.model.arrays import Flags, Floats, Ints, Ints2D, Longs
from lexitour.model.rows import Counts, EndTerms, Legs, Rows, Terms, joined, summed
from lexitour.model.shape import NONE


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


def rule_rows_of(network: Network, graph: Graph) -> RuleRows:
    rows = _formulated(network, graph)
    tables = np.full((2, graph.size, network.mode_count + 1), NONE, np.int32)
    sign = rows.on_arrivals[0].value if rows.on_arrivals else 1.0
    stored = [
        *rows.on_legs,
        *_tabulate(rows.on_departures, tables[0], 1.0, graph.tails, graph.modes),
        *_tabulate(rows.on_arrivals, tables[1], sign, graph.heads, graph.modes),
    ]
    on_letters, on_visits = summed(stored) if stored else joined([]), joined(rows.on_visits)
    is_tabled = np.zeros(rows.count + 1, np.bool_)
    is_tabled[tables], is_tabled[: _degree_rows(graph)] = True, True
    is_tabled = is_tabled[:-1]

    # Essential rows first. NONE, as an index, stays the last row.
    lower, upper = rows.sides()
    has_letters = is_tabled.copy()
    has_letters[on_letters.rows] = True
    is_kept = has_letters | ~_follow_from_bounds(on_visits, lower, upper, graph)
    is_lazy = np.concatenate([np.full(len(kind.lower), kind.is_lazy) for kind in rows.families])
    order = np.concatenate([np.flatnonzero(is_kept & (is_lazy == lazy)) for lazy in (False, True)])
    number = np.full(rows.count + 1, NONE, np.int32)
    number[order] = np.arange(len(order))
    essential = int(np.count_nonzero(is_kept & ~is_lazy))

    scale = _scales([on_letters, on_visits], is_tabled)
    visits = np.flatnonzero(is_kept[on_visits.rows])
    visits = visits[np.argsort(number[on_visits.rows[visits]], kind="stable")]
    visit_rows, visit_nodes = number[on_visits.rows[visits]], on_visits.places[visits]
    per_letter = np.bincount(on_letters.places + 1, minlength=bool(stored) * (len(graph.costs) + 1))
    per_visit = np.bincount(visit_nodes[visit_rows < essential])
    nodes = np.arange(graph.size, dtype=np.int32)
    return RuleRows(
        out_row=nodes,
        in_row=nodes + (_degree_rows(graph) - graph.size),
        out_mode_row=number[tables[0]],
        in_mode_row=number[tables[1]],
        in_mode_sign=float(sign),
        letter_start=np.cumsum(per_letter),
        letter_row=number[on_letters.rows],
        letter_value=on_letters.values * scale[on_letters.rows],
        visit_start=visit_rows.searchsorted(np.arange(len(order) + 2)).astype(np.int32),
        visit_node=visit_nodes.astype(np.int32),
        visit_value=(on_visits.values * scale[on_visits.rows])[visits],
        lower=np.append((lower * scale)[order], -np.inf),
        upper=np.append((upper * scale)[order], np.inf),
        essential=essential,
        most_terms=int(max(per_letter.max(initial=0), per_visit.max())),
    )


def _degree_rows(graph: Graph) -> int:
    return graph.size * (1 if graph.undirected else 2)


def _formulated(network: Network, graph: Graph) -> Rows:
    """Legs out = legs in = the visit; and then what the rules say."""
    shape, real = network.shape, int(np.count_nonzero(graph.modes != NONE))
    legs = Legs(graph.tails[:real], graph.heads[:real], graph.modes[:real])
    counts = Counts(
        graph.group_of, graph.group_low, graph.group_high, network.visits_low, network.visits_high
    )
    ends = np.divmod(np.arange(shape.city_count * shape.mode_count), shape.mode_count)
    rows, nodes = Rows(shape, legs, counts, ends), np.arange(graph.size)
    for name in ("degree",) if graph.undirected else ("out", "in"):
        degrees = graph.departures * (2 if graph.undirected else 1)
        rows.add_visits(rows.add(name, nodes, lower=0, upper=0), nodes, -degrees)
    for rule in network.rules:
        rule.formulate(rows)
    return rows


def _tabulate(
    ends: list[EndTerms], table: Ints2D, value: float, nodes: Ints, modes: Ints
) -> Iterator[Terms]:
    """Enter into the table what it has room for, and give the rest letter by letter."""
    for terms in ends:
        if terms.value == value and (table[terms.cities, terms.modes] == NONE).all():
            table[terms.cities, terms.modes] = terms.rows
        else:
            yield terms.leg_by_leg(nodes, modes)


def _follow_from_bounds(on_visits: Terms, lower: Floats, upper: Floats, graph: Graph) -> Flags:
    """Per row, whether its visits' own ranges keep it within its sides, as for a group of one."""
    ends = [on_visits.values * bound[on_visits.places] for bound in visit_bounds(graph)]
    least = np.bincount(on_visits.rows, np.minimum(*ends), len(lower))
    most = np.bincount(on_visits.rows, np.maximum(*ends), len(lower))
    return (lower <= least) & (most <= upper)


def _scales(parts: list[Terms], is_tabled: Flags) -> Floats:
    """Per row, the power of two that brings its largest coefficient to between 1 and 2."""
    largest = np.zeros(len(is_tabled))
    for terms in parts:
        np.maximum.at(largest, terms.rows, abs(terms.values))
    return np.where(is_tabled | (largest < 1e-290), 1.0, np.ldexp(2.0, -np.frexp(largest)[1]))


def visit_bounds(graph: Graph) -> tuple[Floats, Floats]:
    """The range of each node's visit."""
    members = np.bincount(graph.group_of, minlength=len(graph.group_low))
    is_mandatory = (graph.group_low == members)[graph.group_of]
    return is_mandatory.astype(np.float64), (graph.group_high > 0)[graph.group_of].astype(
        np.float64
    )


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
