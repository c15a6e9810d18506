"""The coefficients of new rows and columns of the programme."""

import numpy as np

from lexitour.engine.jit import inlined, kernel
from lexitour.model.arrays import Floats, Ints
from lexitour.relaxation.cuts import Cuts
from lexitour.relaxation.graph import Graph
from lexitour.relaxation.rule_rows import RuleRows
from lexitour.simplex.interface import Entries


@kernel
def column_entries(
    entries: Entries, graph: Graph, rules: RuleRows, cuts: Cuts, letters: Ints, rows: Ints, first: int
) -> int:
    """Write the columns of the letters from `first` on; return the number of entries."""
    count = 0
    for column in range(first, len(letters)):
        letter = letters[column]
        tail, head, mode = graph.tails[letter], graph.heads[letter], graph.modes[letter]
        for row in range(len(rows)):
            if rows[row] >= 0:
                value = _in_rule(rules, rows[row], tail, head, mode)
            else:
                value = _in_cut(cuts, ~rows[row], tail, head)
            count = _append(entries, count, row, graph.size + column, value)
    return count


@kernel
def row_entries(
    entries: Entries, graph: Graph, rules: RuleRows, cuts: Cuts, letters: Ints, rows: Ints, first: int
) -> int:
    """Write the rows from `first` on, each cut in its sparser form; return the entries' number."""
    count = 0
    for row in range(first, len(rows)):
        rule, cut = rows[row], ~rows[row]
        if rule >= 0:
            for entry in range(rules.visit_start[rule], rules.visit_start[rule + 1]):
                count = _append(entries, count, row, rules.visit_node[entry], rules.visit_value[entry])
        else:
            inside = cuts.inside[cut]
            saving = 0  # of entries, by the crossing form
            for node in range(graph.size):
                saving += inside[node]
            for letter in letters:
                ends = np.int64(inside[graph.tails[letter]]) + inside[graph.heads[letter]]
                saving += (ends == 2) - (ends == 1)
            cuts.crossing[cut] = saving > 0
            for node in range(graph.size):
                own = graph.departures[node] if inside[node] and saving <= 0 else 0.0
                count = _append(entries, count, row, node, own - cuts.weights[cut, node])
        for column in range(len(letters)):
            letter = letters[column]
            tail, head = graph.tails[letter], graph.heads[letter]
            if rule >= 0:
                value = _in_rule(rules, rule, tail, head, graph.modes[letter])
            else:
                value = _in_cut(cuts, cut, tail, head)
            count = _append(entries, count, row, graph.size + column, value)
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
        letter, value = letters[column], values[graph.size + column]
        if value > 0:
            mode = graph.modes[letter]
            activity[rules.out_mode_row[graph.tails[letter], mode]] += value
            activity[rules.in_mode_row[graph.heads[letter], mode]] += value * rules.in_mode_sign
    count = 0
    for rule in range(rules.essential, len(activity)):
        if activity[rule] > rules.upper[rule] + 1e-4:
            found[count] = rule
            count += 1
    return count


@inlined
def _in_rule(rules: RuleRows, rule: int, tail: int, head: int, mode: int) -> float:
    if rules.out_row[tail] == rule or rules.in_row[head] == rule:
        return 1.0
    if rules.out_mode_row[tail, mode] == rule:
        return 1.0
    return rules.in_mode_sign if rules.in_mode_row[head, mode] == rule else 0.0


@inlined
def _in_cut(cuts: Cuts, cut: int, tail: int, head: int) -> float:
    if cuts.crossing[cut]:
        return 0.5 if cuts.inside[cut, tail] != cuts.inside[cut, head] else 0.0
    return -1.0 if cuts.inside[cut, tail] and cuts.inside[cut, head] else 0.0


@inlined
def _append(entries: Entries, count: int, row: int, column: int, value: float) -> int:
    if value == 0:
        return count
    entries.row[count], entries.column[count], entries.value[count] = row, column, value
    return count + 1
