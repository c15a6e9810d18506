"""The part of the relaxation that the simplex holds: some of the letters, some of the rows."""

import numpy as np

from lexitour.model.arrays import Flags, Floats, Ints, Longs
from lexitour.relaxation.cuts import Cuts
from lexitour.relaxation.entries import Entries, column_entries, row_entries
from lexitour.relaxation.graph import Graph
from lexitour.relaxation.pricing import Variables
from lexitour.relaxation.rule_rows import RuleRows
from lexitour.relaxation.simplex import Simplex

_DEAREST = 1e10  # a scaled cost that HiGHS still handles; bounds use the true costs


class Programme:
    """Column c is variable `columns[c]`, the visits first. `rows` is as in `Duals`."""

    def __init__(self, graph: Graph, rules: RuleRows, variables: Variables, unit: float) -> None:
        self.simplex = Simplex()
        self.unit = unit  # the cost that the simplex sees as 1
        self.cuts = Cuts.with_room(32, graph.size)
        self.columns = np.arange(graph.size, dtype=np.int32)
        self.letters = self.rows = np.zeros(0, np.int32)
        self._graph, self._rules, self._variables = graph, rules, variables
        self._range = np.full(graph.size, 1, np.int8)  # 2 * lower + upper, as the simplex has it
        self._row_age = np.zeros(0, np.int32)
        self._column_age = np.zeros(graph.size, np.int32)
        nothing = Entries.with_room(graph.size, 0)
        self.simplex.add_columns(np.zeros(graph.size), np.ones(graph.size), nothing, 0)
        variables.in_programme[: graph.size] = True
        self.add_rows(np.arange(rules.essential, dtype=np.int32))

    def add_letters(self, letters: Ints) -> None:
        graph, count = self._graph, len(letters)
        entries = Entries.with_room(count, count * (4 + len(self.rows) - self._rules.essential))
        filled = column_entries(entries, graph, self._rules, self.cuts, letters, self.rows)
        costs = np.clip(graph.costs[letters] / self.unit, -_DEAREST, _DEAREST)
        self.simplex.add_columns(costs, np.ones(count), entries, filled)
        self._variables.in_programme[graph.size + letters] = True
        self.columns = np.concatenate((self.columns, graph.size + letters))
        self.letters = np.concatenate((self.letters, letters))
        self._range = np.concatenate((self._range, np.ones(count, np.int8)))
        self._column_age = np.concatenate((self._column_age, np.zeros(count, np.int32)))

    def add_rows(self, rule_rows: Ints, cuts: Cuts | None = None, which: Longs | None = None) -> None:
        """Add these rule rows, and copies of the cuts at `which`."""
        rules = self._rules
        rows, lower, upper = rule_rows, rules.lower[rule_rows], rules.upper[rule_rows]
        room = len(rules.visit_node) + 4 * len(self.letters)
        if cuts is not None and which is not None and len(which):
            slots = self._free_slots(len(which))
            self.cuts.copy_from(cuts, which, slots)
            rows = np.concatenate((rows, ~slots), dtype=np.int32)
            lower = np.concatenate((lower, cuts.constant[which]))
            upper = np.concatenate((upper, np.full(len(which), np.inf)))
            room += len(which) * len(self.columns)
        entries = Entries.with_room(len(rows), room)
        filled = row_entries(entries, self._graph, rules, self.cuts, self.letters, rows)
        self.simplex.add_rows(lower, upper, entries, filled)
        self.rows = np.concatenate((self.rows, rows))
        self._row_age = np.concatenate((self._row_age, np.zeros(len(rows), np.int32)))

    def apply_bounds(self) -> None:
        """Tell the simplex of every bound that has changed in `variables`."""
        lower, upper = self._variables.lower[self.columns], self._variables.upper[self.columns]
        wanted = 2 * lower.view(np.int8) + upper.view(np.int8)
        changed = (wanted != self._range).nonzero()[0].astype(np.int32)
        if len(changed):
            self._range = wanted
            self.simplex.set_bounds(changed, lower[changed] * 1.0, upper[changed] * 1.0)

    def age(self, values: Floats, duals: Floats) -> None:
        """Count for how many solutions in a row each column and row has been of no use."""
        self._column_age = (self._column_age + 1) * (values == 0)
        self._row_age = (self._row_age + 1) * (duals == 0)

    def purge(self, row_age: int, column_age: int, dead: Flags) -> None:
        """Drop idle rows, and idle or dead letters, once there are enough. The basis survives."""
        idle_rows = self._row_age >= row_age
        idle_rows[: self._rules.essential] = False
        idle_columns = (self._column_age >= column_age) | dead[self.columns]
        idle_columns[: self._graph.size] = False
        enough_rows = np.count_nonzero(idle_rows) > 5 + len(idle_rows) // 16
        enough_columns = np.count_nonzero(idle_columns) > 10 + len(idle_columns) // 8
        if not (enough_rows or enough_columns):
            return
        basic = self.simplex.basic()
        if len(basic) != len(self.rows):
            return
        slack = np.zeros(len(self.rows), np.bool_)
        slack[~basic[basic < 0]] = True
        self._row_age[idle_rows] = 0
        idle_rows &= slack
        idle_columns[basic[basic >= 0]] = False
        self.simplex.delete_rows(np.flatnonzero(idle_rows).astype(np.int32))
        self.rows, self._row_age = self.rows[~idle_rows], self._row_age[~idle_rows]
        self.simplex.delete_columns(np.flatnonzero(idle_columns).astype(np.int32))
        self._variables.in_programme[self.columns[idle_columns]] = False
        kept = ~idle_columns
        self.columns, self._range = self.columns[kept], self._range[kept]
        self._column_age = self._column_age[kept]
        self.letters = self.columns[self._graph.size :] - self._graph.size

    def _free_slots(self, count: int) -> Longs:
        used = ~self.rows[self.rows < 0]
        if len(used) + count > len(self.cuts.constant):
            larger = Cuts.with_room(2 * (len(used) + count), self._graph.size)
            everything = slice(len(self.cuts.constant))
            larger.copy_from(self.cuts, everything, everything)
            self.cuts = larger
        free = np.ones(len(self.cuts.constant), np.bool_)
        free[used] = False
        return free.nonzero()[0][:count]
