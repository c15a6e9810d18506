"""The part of the relaxation that the simplex holds: some of the letters, some of the rows."""

import copy
from collections.abc import Callable

import numpy as np

from lexitour.branch_cut.cuts.rows import KINDS, Cuts, copy_cuts
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.relaxation.compensated import Statement
from lexitour.branch_cut.relaxation.entries import Layout, write_entries
from lexitour.branch_cut.relaxation.pricing import Variables
from lexitour.branch_cut.relaxation.rule_rows import RuleRows
from lexitour.branch_cut.relaxation.team_rows import second_letters
from lexitour.branch_cut.relaxation.upkeep import (
    grow_older,
    list_free_slots,
    mark_idle,
    write_sides,
)
from lexitour.branch_cut.relaxation.warm_start import WarmStart
from lexitour.lp.dual_simplex import LAST_IN_TIES, MOST_ROWS, CompiledSimplex
from lexitour.lp.interface import Entries, Outcome, Simplex
from lexitour.model.arrays import Flags, Floats, Ints, Longs

_DEAREST = 1e10  # a scaled cost that the simplex still handles; bounds use the true costs
_COMPILED_ROWS = MOST_ROWS
_FEWEST_ROWS_TO_SAVE = 80


class Programme:
    """Column c is variable `columns[c]`, the letters last. `rows` is as in `Duals`."""

    def __init__(
        self, graph: Graph, rules: RuleRows, variables: Variables, unit: float, cuts: Cuts
    ) -> None:
        self.unit = unit  # the cost that the simplex sees as 1
        self.cuts = cuts
        self.added = np.zeros(len(KINDS), np.int64)  # cuts, by kind
        self._is_second = second_letters(graph)
        self.columns = np.arange(graph.first_letter, dtype=np.int32)
        self.letters = np.zeros(0, np.int32)
        self.rows = np.arange(rules.essential, dtype=np.int32)
        self._graph, self._rules, self._variables = graph, rules, variables
        self._row_age = np.zeros(len(self.rows), np.int32)
        self._column_age = np.zeros(graph.first_letter, np.int32)
        self._entries = Entries.with_room(0)
        self._row_of_rule = np.full(len(rules.lower), -1, np.int32)
        self._earlier_work = 0.0
        variables.in_programme[: graph.first_letter] = True
        self.simplex = _simplex_for(len(self.rows))
        self._load(self.simplex)

    @property
    def work(self) -> float:
        return self._earlier_work + self.simplex.work

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Outcome:
        """Within the bounds that `variables` has now."""
        variables, columns = self._variables, self.columns
        self.simplex.set_bounds(variables.lower.take(columns), variables.upper.take(columns))
        outcome = self.simplex.solve(cutoff, should_stop)
        if outcome is Outcome.FAILED and self.hand_over():
            return self.solve(cutoff, should_stop)
        return outcome

    def set_sides(self, first: int, lower: Floats, upper: Floats) -> None:
        """Of the essential rows from this one on."""
        rules, rows = self._rules, slice(first, first + len(lower))
        rules.lower[rows], rules.upper[rows] = lower, upper
        self.simplex.set_sides(first, lower, upper)

    def hand_over(self) -> bool:
        """Go on with HiGHS for a while; false if it has the programme already."""
        if not isinstance(self.simplex, CompiledSimplex):
            return False
        self._load(_highs())
        return True

    def take_back(self) -> None:
        """Go on with the compiled simplex, if it has room."""
        if len(self.rows) < _COMPILED_ROWS and not isinstance(self.simplex, CompiledSimplex):
            self._load(CompiledSimplex())

    def stated(self, dearest: float) -> Statement:
        """Within the bounds that `variables` has now, which the simplex is given too.

        Written afresh, so that a bound on it owes nothing to the simplex. No cost is above
        `dearest`, which can only lower a bound.
        """
        graph, columns = self._graph, self.columns
        lower, upper = self._variables.lower[columns], self._variables.upper[columns]
        self.simplex.set_bounds(lower, upper)
        costs = np.concatenate((graph.visit_costs, graph.costs[self.letters])).clip(max=dearest)
        row_lower, row_upper, entries, count = self._rows_from(0, may_reword=False)
        entries = Entries._make(part[:count] for part in entries)
        return Statement(entries, self._names(columns), costs, lower, upper, row_lower, row_upper)

    def copy(self, rules: RuleRows, variables: Variables) -> "Programme":
        """The same rows and columns in a simplex of their own, for another thread."""
        twin = copy.copy(self)
        twin.cuts, twin.added = copy.deepcopy(self.cuts), np.zeros_like(self.added)
        twin._row_age, twin._column_age = self._row_age.copy(), self._column_age.copy()
        twin._variables, twin._row_of_rule = variables, self._row_of_rule.copy()
        twin._rules, twin._entries = rules, Entries.with_room(0)
        twin._load(_simplex_for(len(self.rows)))
        twin._earlier_work = 0.0
        return twin

    def save(self) -> WarmStart | None:
        """None where it would not pay."""
        rows, simplex = self.rows, self.simplex
        if len(rows) < _FEWEST_ROWS_TO_SAVE or not isinstance(simplex, CompiledSimplex):
            return None
        ages, cuts = (self._column_age, self._row_age.copy()), self.cuts.packed(~rows[rows < 0])
        return WarmStart(self.columns, rows, *ages, simplex.basis(), cuts)

    def restore(self, start: WarmStart) -> None:
        self._variables.in_programme[self.columns] = False
        self._variables.in_programme[start.columns] = True
        self._column_age, self._row_age = start.column_age, start.row_age.copy()
        self._lay_out(start.rows, start.columns)
        if (room := -int(start.rows.min())) > len(self.cuts.constant):
            self.cuts = self.cuts.with_room_for(2 * room)
        self.cuts.unpack(start.cuts, ~start.rows[start.rows < 0])
        simplex = self.simplex if isinstance(self.simplex, CompiledSimplex) else CompiledSimplex()
        simplex.clear()
        self._load(simplex)
        simplex.take_basis(start.basis)

    def add_letters(self, letters: Ints) -> None:
        first, columns = len(self.letters), self._graph.first_letter + letters
        self._variables.in_programme[columns] = True
        self.columns = np.concatenate((self.columns, columns))
        self.letters = np.concatenate((self.letters, letters))
        self._column_age = np.concatenate((self._column_age, np.zeros(len(letters), np.int32)))
        self._send_letters(first)

    def add_rows(self, rule_rows: Ints, cuts: Cuts, which: Longs) -> None:
        """Add these rule rows, and copies of the cuts at `which`."""
        first, rows = len(self.rows), rule_rows
        if first + len(rows) + len(which) > _COMPILED_ROWS:
            self.hand_over()
        if len(which):
            slots = self._free_slots(len(which))
            copy_cuts(self.cuts, slots, cuts, which, self.added)
            rows = np.concatenate((rows, ~slots), dtype=np.int32)
        self.rows = np.concatenate((self.rows, rows))
        self._row_age = np.concatenate((self._row_age, np.zeros(len(rows), np.int32)))
        self._send_rows(first, may_reword=True)

    def age(self, values: Floats, duals: Floats) -> None:
        """Count for how many solutions in a row each column and row has been of no use."""
        columns, rows = self._column_age, self._row_age  # which a warm start may share
        self._column_age, self._row_age = np.empty_like(columns), np.empty_like(rows)
        grow_older(self._column_age, columns, values)
        grow_older(self._row_age, rows, duals)

    def purge(self, row_age: int, column_age: int, dead: Flags) -> None:
        """Drop idle rows, and idle or dead letters, once there are enough. The basis survives."""
        idle_rows, idle_columns = np.zeros(len(self.rows), np.bool_), dead.take(self.columns)
        row_count = mark_idle(idle_rows, self._row_age, row_age, self._rules.essential)
        count = mark_idle(idle_columns, self._column_age, column_age, self._graph.first_letter)
        if row_count <= 5 + len(idle_rows) // 16 and count <= 10 + len(idle_columns) // 8:
            return
        basic = self.simplex.basic()
        if len(basic) != len(self.rows):
            return
        slack = np.zeros(len(self.rows), np.bool_)
        slack[~basic[basic < 0]] = True
        self._row_age[idle_rows] = 0
        idle_rows &= slack
        idle_columns[basic[basic >= 0]] = False
        self._variables.in_programme[self.columns[idle_columns]] = False
        rows, columns = ~idle_rows, ~idle_columns
        self.simplex.keep_only(rows, columns)
        self._row_age, self._column_age = self._row_age[rows], self._column_age[columns]
        self._lay_out(self.rows[rows], self.columns[columns])
        if len(self.rows) < 0.7 * _COMPILED_ROWS and self.simplex.work > 0.5:
            self.take_back()

    def _lay_out(self, rows: Ints, columns: Ints) -> None:
        self.rows, self.columns = rows, columns
        self.letters = columns[self._graph.first_letter :] - self._graph.first_letter
        rule_rows = (rows >= 0).nonzero()[0]
        self._row_of_rule[:] = -1
        self._row_of_rule[rows[rule_rows]] = rule_rows

    def _switch_to(self, simplex: Simplex) -> None:
        self._earlier_work = self.work - simplex.work
        self.simplex = simplex

    def _load(self, simplex: Simplex) -> None:
        """Give an empty simplex the whole programme."""
        self._switch_to(simplex)
        costs = self._scaled(
            np.concatenate((self._graph.visit_costs, self._graph.costs[self.letters]))
        )
        self.simplex.add_columns(self._names(self.columns), costs, self._entries, 0)
        self._send_rows(0, may_reword=False)

    def _send_letters(self, first: int) -> None:
        new = self.letters[first:]
        room = len(new) * (4 + self._rules.most_terms + len(self.rows) - self._rules.essential)
        entries = self._written(room, first, 0, may_reword=False)
        self.simplex.add_columns(
            self._names(self._graph.first_letter + new),
            self._scaled(self._graph.costs[new]),
            *entries,
        )

    def _names(self, columns: Ints) -> Ints:
        """So that of two letters for one edge, the simplex fills the first before the second."""
        if not len(self._is_second):
            return columns
        letters = columns - self._graph.first_letter
        return np.where((letters >= 0) & self._is_second[letters.clip(0)], LAST_IN_TIES, columns)

    def _send_rows(self, first: int, *, may_reword: bool) -> None:
        self.simplex.add_rows(*self._rows_from(first, may_reword=may_reword))

    def _rows_from(self, first: int, *, may_reword: bool) -> tuple[Floats, Floats, Entries, int]:
        rules, new = self._rules, self.rows[first:]
        lower, upper = np.empty(len(new)), np.empty(len(new))
        cuts = write_sides(lower, upper, new, rules, self.cuts.constant)
        room = len(rules.visit_node) + (4 + rules.most_terms + cuts) * len(self.columns)
        return lower, upper, *self._written(room, -1, first, may_reword=may_reword)

    def _written(
        self, room: int, first_place: int, first_row: int, *, may_reword: bool
    ) -> tuple[Entries, int]:
        if room >= len(self._entries.value):
            self._entries = Entries.with_room(2 * room + 1)
        layout = Layout(self.letters, self.rows, self._row_of_rule)
        count = write_entries(
            self._entries,
            self._graph,
            self._rules,
            self.cuts,
            layout,
            first_place,
            first_row,
            may_reword,
        )
        self._earlier_work += 3e-9 * room
        return self._entries, count

    def _scaled(self, costs: Floats) -> Floats:
        return np.maximum(np.minimum(costs / self.unit, _DEAREST), -_DEAREST)

    def _free_slots(self, count: int) -> Longs:
        while True:
            slots = np.empty(len(self.cuts.constant), np.int64)
            free = list_free_slots(slots, self.rows)
            if free >= count:
                return slots[:count]
            larger = self.cuts.with_room_for(2 * (len(slots) - free + count))
            everything = np.arange(len(slots))
            copy_cuts(larger, everything, self.cuts, everything, np.zeros_like(self.added))
            self.cuts = larger


def _simplex_for(rows: int) -> Simplex:
    return CompiledSimplex() if rows < _COMPILED_ROWS else _highs()


def _highs() -> Simplex:
    from lexitour.lp.highs import HighsSimplex  # a slow import that small problems are spared

    return HighsSimplex()
