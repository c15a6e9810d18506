"""Pricing: the reduced costs of all letters, and a safe bound.

The bound holds for any duals and despite rounding (Neumaier and Shcherbina 2004).
"""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.marks import marked_entry, may_enter, may_leave
from lexitour.branch_cut.cuts.multistar import budget_share, turn_share
from lexitour.branch_cut.cuts.rows import FIRST_MARKED, Cuts
from lexitour.branch_cut.graph import COLUMN, Graph
from lexitour.branch_cut.relaxation.rule_rows import RuleRows
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.intrinsics import trailing_zeros
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Floats, Ints, Longs2D

ROUNDING = 2.0**-52  # twice the relative error of one operation


class Variables(NamedTuple):
    """In the order of `Graph`."""

    lower: Flags
    upper: Flags
    in_programme: Flags
    reduced: Floats  # never above the true reduced cost


@typed_once
class Prices(NamedTuple):
    """The duals, folded into what a letter is charged at its two ends."""

    of_rule: Floats
    of_tail: Floats
    of_head: Floats
    magnitude: Floats  # per node and further column: the sum of the sizes that went into its prices
    of_cut: Floats  # of the cuts that have one, in the order of their bits
    cut_bits: Longs2D  # per node: which of those cuts it is inside
    tooth_bits: Longs2D  # and of which it is in a tooth
    tail_bits: Longs2D  # and in which of those with marks it may count as a tail
    head_bits: Longs2D
    cut_of_bit: Ints
    multistars: Ints  # their bits

    @classmethod
    def with_room(cls, graph: Graph, rules: int, cuts: int) -> "Prices":
        cut_bits, tooth_bits, tail_bits, head_bits = np.zeros(
            (4, graph.size, cuts // 64 + 1), np.int64
        )
        of_tail, of_head, magnitude = np.zeros((3, graph.first_letter))
        cut_of_bit, multistars = np.zeros((2, cuts), np.int32)
        of_cuts = np.zeros(cuts), cut_bits, tooth_bits, tail_bits, head_bits, cut_of_bit, multistars
        return cls(np.zeros(rules), of_tail, of_head, magnitude, *of_cuts)


class Duals(NamedTuple):
    """One value per row of the programme. Row r is rule `rows[r]`, or else cut `~rows[r]`."""

    rows: Ints
    values: Floats
    cost_weight: float  # 1; or 0 for a ray, whose bound proves infeasibility if it is positive


@kernel
def price(
    prices: Prices,
    graph: Graph,
    rules: RuleRows,
    cuts: Cuts,
    variables: Variables,
    alive: Ints,
    duals: Duals,
    reach: float,
) -> float:
    """Set the reduced costs of the visits and living letters; return the Lagrangian bound.

    Every sum gives up the most that rounding can have added to it. A reduced cost that is above
    `reach` without the cuts is left at that. Linear in the letters and the cuts that hold them.
    """
    total, total_magnitude, priced_cuts = _fold(prices, graph, rules, cuts, variables, duals)
    multistars = 0
    for bit in range(priced_cuts):
        if cuts.budget[prices.cut_of_bit[bit]]:
            prices.multistars[multistars] = bit
            multistars += 1
    has_marks = cuts.marks.shape[1] > 0
    if has_marks:
        _set_marked_bits(prices, graph, cuts, priced_cuts)
    further_rows = len(duals.rows) - rules.essential
    error = ROUNDING * (2 * further_rows + rules.out_mode_row.shape[1] + rules.most_terms + 12)
    has_columns = len(rules.letter_start) > 0
    terms = len(duals.rows) + graph.first_letter
    for node in range(graph.first_letter):
        reduced = variables.reduced[node] - error * prices.magnitude[node]
        variables.reduced[node] = reduced
        if variables.upper[node] if reduced < 0 else variables.lower[node]:
            total += reduced
            total_magnitude += abs(reduced)
    for place in range(len(alive)):
        letter = np.uint32(alive[place])  # unsigned, which spares the tests for a negative index
        tail, head = np.uint32(graph.tails[letter]), np.uint32(graph.heads[letter])
        mode, variable = graph.modes[letter], np.uint32(graph.first_letter + letter)
        cost = duals.cost_weight * graph.costs[letter]
        leaving = prices.of_rule[rules.out_mode_row[tail, mode]]
        arriving = prices.of_rule[rules.in_mode_row[head, mode]] * rules.in_mode_sign
        reduced = cost - prices.of_tail[tail] - prices.of_head[head] - leaving - arriving
        magnitude = abs(cost) + abs(leaving) + abs(arriving)
        if has_columns:
            for entry in range(rules.letter_start[letter], rules.letter_start[letter + 1]):
                share = prices.of_rule[rules.letter_row[entry]] * rules.letter_value[entry]
                reduced -= share
                magnitude += abs(share)
        if has_marks:
            share, size = _marked_share(prices, graph, cuts, priced_cuts, alive[place])
            reduced -= share
            magnitude += size
        if reduced < reach or variables.lower[variable]:
            for word in range((priced_cuts + 63) // 64):
                shared = prices.cut_bits[tail, word] & prices.cut_bits[head, word]
                while shared:
                    reduced += prices.of_cut[64 * word + trailing_zeros(shared)]
                    shared &= shared - 1
                shared = prices.tooth_bits[tail, word] & prices.tooth_bits[head, word]
                while shared:
                    bit = 64 * word + trailing_zeros(shared)
                    tooth = cuts.tooth[prices.cut_of_bit[bit]]
                    reduced += prices.of_cut[bit] * (tooth[tail] == tooth[head])
                    shared &= shared - 1
            for multistar in range(multistars):
                bit = prices.multistars[multistar]
                cut = prices.cut_of_bit[bit]
                share = prices.of_cut[bit] * budget_share(graph, cuts, cut, alive[place])
                reduced += share
                magnitude += share
        ends = prices.magnitude[tail] + prices.magnitude[head]
        reduced -= error * (magnitude + ends)
        if not (variables.upper[tail] and variables.upper[head]):
            reduced = np.inf
        variables.reduced[variable] = reduced
        if variables.upper[variable] if reduced < 0 else variables.lower[variable]:
            if reduced == np.inf:
                return np.inf
            total += reduced
            total_magnitude += abs(reduced)
            terms += 1
    return total - ROUNDING * terms * total_magnitude


@subroutine
def _set_marked_bits(prices: Prices, graph: Graph, cuts: Cuts, priced_cuts: int) -> None:
    for node in range(graph.size):
        for word in range(prices.tail_bits.shape[1]):
            prices.tail_bits[node, word] = prices.head_bits[node, word] = 0
    for bit in range(priced_cuts):
        cut = prices.cut_of_bit[bit]
        for node in range(graph.size if cuts.kind[cut] >= FIRST_MARKED else 0):
            prices.tail_bits[node, bit // 64] |= (
                np.int64(may_leave(graph, cuts, cut, node)) << bit % 64
            )
            prices.head_bits[node, bit // 64] |= (
                np.int64(may_enter(graph, cuts, cut, node)) << bit % 64
            )


@inlined
def _marked_share(
    prices: Prices, graph: Graph, cuts: Cuts, priced_cuts: int, letter: int
) -> tuple[float, float]:
    """What the cuts with marks charge a letter, and the sum of those charges' sizes."""
    share, size = 0.0, 0.0
    for word in range((priced_cuts + 63) // 64):
        shared = (
            prices.tail_bits[graph.tails[letter], word]
            & prices.head_bits[graph.heads[letter], word]
        )
        while shared:
            bit = 64 * word + trailing_zeros(shared)
            share += prices.of_cut[bit] * marked_entry(graph, cuts, prices.cut_of_bit[bit], letter)
            size += prices.of_cut[bit]
            shared &= shared - 1
    return share, size


@subroutine
def _fold(
    prices: Prices, graph: Graph, rules: RuleRows, cuts: Cuts, variables: Variables, duals: Duals
) -> tuple[float, float, int]:
    """Fill the prices and the visits' reduced costs.

    Return the duals times the right-hand sides, that sum's magnitude, and the cuts with a dual.
    """
    for variable in range(graph.first_letter):
        variables.reduced[variable] = cost = duals.cost_weight * graph.visit_costs[variable]
        prices.magnitude[variable] = abs(cost)
    for node in range(graph.size):
        prices.of_tail[node] = 0.0
        for word in range(prices.cut_bits.shape[1]):
            prices.cut_bits[node, word] = prices.tooth_bits[node, word] = 0
    for rule in range(len(prices.of_rule)):
        prices.of_rule[rule] = 0.0
    total, magnitude, priced_cuts = 0.0, 0.0, 0
    for row in range(len(duals.rows)):
        dual, rule = duals.values[row], duals.rows[row]
        if rule >= 0:
            side = rules.lower[rule] if dual > 0 else rules.upper[rule]
            if dual == 0 or abs(side) == np.inf:
                continue  # any duals give a bound, so one of the wrong sign is taken as 0
            prices.of_rule[rule] = dual
            for entry in range(rules.visit_start[rule], rules.visit_start[rule + 1]):
                share = dual * rules.visit_value[entry]
                variables.reduced[rules.visit_node[entry]] -= share
                prices.magnitude[rules.visit_node[entry]] += abs(share)
        else:
            if dual <= 0:
                continue
            side = cuts.constant[~rule]
            prices.of_cut[priced_cuts], prices.cut_of_bit[priced_cuts] = dual, ~rule
            for node in range(graph.size):
                share = dual * cuts.weights[~rule, node]
                variables.reduced[node] += share
                prices.magnitude[node] += abs(share)
                if cuts.inside[~rule, node]:
                    prices.cut_bits[node, priced_cuts // 64] |= 1 << priced_cuts % 64
                    prices.magnitude[node] += dual * graph.departures[node]
                    if cuts.crossing[~rule]:
                        prices.of_tail[node] += dual / 2
                    else:
                        variables.reduced[node] -= dual * graph.departures[node]
            for turn in range(len(graph.turns) if cuts.budget[~rule] else 0):
                share = dual * turn_share(graph, cuts, ~rule, turn)
                variables.reduced[graph.turns[turn, COLUMN]] += share
                prices.magnitude[graph.turns[turn, COLUMN]] += share
            for node in range(graph.size if cuts.teeth[~rule] else 0):
                if cuts.tooth[~rule, node]:
                    prices.tooth_bits[node, priced_cuts // 64] |= 1 << priced_cuts % 64
                    prices.magnitude[node] += dual
            priced_cuts += 1
        total += dual * side
        magnitude += abs(dual * side)
    for node in range(graph.size):
        prices.of_head[node] = prices.of_tail[node] + prices.of_rule[rules.in_row[node]]
        prices.of_tail[node] += prices.of_rule[rules.out_row[node]]
    return total, magnitude, priced_cuts


class Shortlist(NamedTuple):
    """For each node, the best letter out of it and then the best into it."""

    letters: Ints
    scores: Floats


@kernel
def choose_entering(
    shortlist: Shortlist,
    graph: Graph,
    variables: Variables,
    alive: Ints,
    below: float,
    by_cost: bool,
) -> int:
    """Pick letters outside the programme whose reduced cost is `below`: two at most per node.

    They are marked as in the programme, moved to the front of the shortlist, and counted.
    """
    for place in range(2 * graph.size):
        shortlist.letters[place] = -1
        shortlist.scores[place] = np.inf
    for letter in alive:
        variable = np.uint32(graph.first_letter + letter)
        if variables.reduced[variable] >= below:
            continue
        if variables.in_programme[variable] or not variables.upper[variable]:
            continue
        score = graph.lengths[letter] if by_cost else variables.reduced[variable]
        # Scatter ties, or every node would pick the same few partners.
        score += (abs(score) + 1e-200) * 1e-15 * (letter * 2_654_435_761 >> 12 & 1023)
        for end in (np.int64(graph.tails[letter]), graph.size + graph.heads[letter]):
            if score < shortlist.scores[end]:
                shortlist.scores[end] = score
                shortlist.letters[end] = letter
    count = 0
    for letter in shortlist.letters:
        if letter >= 0 and not variables.in_programme[graph.first_letter + letter]:
            variables.in_programme[graph.first_letter + letter] = True
            shortlist.letters[count] = letter
            count += 1
    return count
