"""The coefficients of new rows and columns of the programme."""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.marks import marked_entry
from lexitour.branch_cut.cuts.multistar import budget_share, turn_share
from lexitour.branch_cut.cuts.rows import FIRST_MARKED, Cuts
from lexitour.branch_cut.graph import COLUMN, Graph
from lexitour.branch_cut.relaxation.rule_rows import RuleRows
from lexitour.jit.decorators import inlined, kernel
from lexitour.lp.interface import Entries
from lexitour.model.arrays import Floats, Ints


class Layout(NamedTuple):
    """The programme's letters, and its rows as in `Duals`."""

    letters: Ints
    rows: Ints
    row_of_rule: Ints  # -1 for a rule outside the programme


@kernel
def write_entries(
    entries: Entries,
    graph: Graph,
    rules: RuleRows,
    cuts: Cuts,
    layout: Layout,
    first_place: int,
    first_row: int,
    may_reword: bool,
) -> int:
    """Write the entries of the letters and rows from these on; return how many.

    With `first_place` -1 the rows are new: the visits' entries are written as well. With
    `may_reword` each cut takes the sparser of its two forms.
    """
    letters, rows, are_new = layout.letters, layout.rows, first_place < 0
    first_place = 0 if are_new else first_place
    count = 0
    for row in range(first_row, len(rows)):
        rule, cut = rows[row], ~rows[row]
        if rule >= 0:
            layout.row_of_rule[rule] = row
            for term in range(rules.visit_start[rule], rules.visit_start[rule + are_new]):
                node = rules.visit_node[term]
                count = _append(entries, count, row, node, rules.visit_value[term])
            continue
        inside = cuts.inside[cut]
        if may_reword:
            cuts.crossing[cut] = _entries_saved_by_crossing(graph, cuts, cut, letters) > 0
        if are_new:
            for node in range(graph.size):
                own = graph.departures[node] if inside[node] and not cuts.crossing[cut] else 0.0
                count = _append(entries, count, row, node, own - cuts.weights[cut, node])
            for turn in range(len(graph.turns) if cuts.budget[cut] else 0):
                share = turn_share(graph, cuts, cut, turn)
                count = _append(entries, count, row, graph.turns[turn, COLUMN], -share)
        ends_wanted, value = (1, 0.5) if cuts.crossing[cut] else (2, -1.0)
        tooth, has_teeth = cuts.tooth[cut], cuts.teeth[cut] > 0
        is_multistar, is_marked = cuts.budget[cut] > 0, cuts.kind[cut] >= FIRST_MARKED
        for place in range(first_place, len(letters)):
            letter = np.uint32(letters[place])
            tail, head = np.uint32(graph.tails[letter]), np.uint32(graph.heads[letter])
            entry = value * (np.int64(inside[tail]) + inside[head] == ends_wanted)
            if has_teeth:
                entry -= (tooth[tail] == tooth[head]) & (tooth[tail] > 0)
            elif is_multistar:
                entry -= budget_share(graph, cuts, cut, letters[place])
            elif is_marked:
                entry = marked_entry(graph, cuts, cut, letters[place])
            count = _append(entries, count, row, graph.first_letter + place, entry)
    for place in range(first_place, len(letters)):
        letter = letters[place]
        tail, head, mode = graph.tails[letter], graph.heads[letter], graph.modes[letter]
        for its_rule, value in (
            (rules.out_row[tail], 1.0),
            (rules.in_row[head], 1.0),
            (rules.out_mode_row[tail, mode], 1.0),
            (rules.in_mode_row[head, mode], rules.in_mode_sign),
        ):
            its_row = layout.row_of_rule[its_rule]
            if its_row >= first_row:
                count = _append(entries, count, its_row, graph.first_letter + place, value)
        if len(rules.letter_start):
            for term in range(rules.letter_start[letter], rules.letter_start[letter + 1]):
                its_row, value = (
                    layout.row_of_rule[rules.letter_row[term]],
                    rules.letter_value[term],
                )
                if its_row >= first_row:
                    count = _append(entries, count, its_row, graph.first_letter + place, value)
    return count


@kernel
def violated_rules(
    found: Ints, activity: Floats, graph: Graph, rules: RuleRows, letters: Ints, values: Floats
) -> int:
    """List the rows past the essential ones that these values violate; return how many."""
    for rule in range(rules.essential, len(activity)):
        activity[rule] = 0.0
        for entry in range(rules.visit_start[rule], rules.visit_start[rule + 1]):
            activity[rule] += rules.visit_value[entry] * values[rules.visit_node[entry]]
    for column in range(len(letters)):
        letter, value = letters[column], values[graph.first_letter + column]
        if value > 0:
            mode = graph.modes[letter]
            activity[rules.out_mode_row[graph.tails[letter], mode]] += value
            activity[rules.in_mode_row[graph.heads[letter], mode]] += value * rules.in_mode_sign
            if len(rules.letter_start):
                for term in range(rules.letter_start[letter], rules.letter_start[letter + 1]):
                    activity[rules.letter_row[term]] += value * rules.letter_value[term]
    count = 0
    for rule in range(rules.essential, len(activity)):
        if activity[rule] > rules.upper[rule] + 1e-4 or activity[rule] < rules.lower[rule] - 1e-4:
            found[count] = rule
            count += 1
    return count


@inlined
def _entries_saved_by_crossing(graph: Graph, cuts: Cuts, cut: int, letters: Ints) -> int:
    inside = cuts.inside[cut]
    saved = 0
    for node in range(graph.size):
        saved += inside[node]
    for letter in letters:
        ends = np.int64(inside[graph.tails[letter]]) + inside[graph.heads[letter]]
        saved += int(ends == 2) - int(ends == 1)
    return saved


@inlined
def _append(entries: Entries, count: int, row: int, column: int, value: float) -> int:
    """Write an entry; return the count, which a zero leaves as it was."""
    entries.row[count], entries.column[count], entries.value[count] = row, column, value
    return count + (value != 0)
