"""A problem as a compact 0-1 programme: the paper's, with the rows that it lacks.

Names hold positions, never the user's labels. `docs/programme.md` lists columns and rows.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import Costs, DenseCosts, SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.formulation.value import add_value
from lexitour.model.problem import Problem
from lexitour.model.rows import Counts, Legs, Rows, allowed_legs, ends_of_legs, joined, summed
from lexitour.model.rule import beyond
from lexitour.model.shape import NONE, Shape
from lexitour.rules.bases import Bases
from lexitour.rules.ends import End, Start
from lexitour.rules.salesmen import Salesmen
from lexitour.rules.stops import Stops

MAX_LEGS = 2_000_000
"""A file of this many columns is some hundreds of megabytes, and far past any MIP solver."""

_IN_THE_FLOW = (Start, End, Salesmen, Bases, Stops)
"""And in the degrees. Other rules bring their own rows."""

Sense = Literal["<=", "=", ">="]
Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows (counted within their family), columns and coefficients, broadcast together."""


@dataclass
class Programme:
    """Minimise `costs`, or maximise them. A column is binary, or else continuous from 0 up."""

    maximizes: bool = False
    columns: list[str] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    binary: list[bool] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    entries: list[tuple[Longs, Longs, Floats]] = field(default_factory=list)

    def add_columns(self, names: list[str], costs: ArrayLike = 0.0, binary: bool = True) -> Longs:
        """The new columns' numbers."""
        numbers = np.arange(len(self.columns), len(self.columns) + len(names))
        self.columns += names
        self.costs += np.broadcast_to(costs, len(names)).tolist()
        self.binary += [binary] * len(names)
        return numbers

    def add_rows(self, names: list[str], terms: list[Term], sense: Sense, side: ArrayLike) -> None:
        """A family of rows. Each has one sense, since not every reader of LP files has ranges."""
        for term in terms:
            rows, columns, values = (part.ravel() for part in np.broadcast_arrays(*term))
            self.entries.append((rows + len(self.rows), columns, values.astype(np.float64)))
        self.rows += names
        sides = np.broadcast_to(side, len(names)).tolist()
        self.lower += [-np.inf] * len(names) if sense == "<=" else sides
        self.upper += [np.inf] * len(names) if sense == ">=" else sides


class _Columns(NamedTuple):
    """`x` is per leg, `y` per city, and `first` per city of `roots`."""

    x: Longs
    y: Longs
    roots: Longs
    first: Longs


def programme_of(problem: Problem) -> Programme:
    """The programme whose optimum is the problem's, and which is infeasible if the problem is."""
    rules, programme = problem._binding, Programme()
    if unheld := [rule.name for rule in beyond(_IN_THE_FLOW, rules) if not rule.is_linear]:
        raise LexitourError(
            f"a 0-1 programme cannot hold: {'; '.join(unheld)}. Write .json instead"
        )
    shape = problem._shape
    room = shape.salesmen * shape.capacity + len(shape.homes)
    shape = replace(shape, visits_high=min(shape.visits_high, room))
    tails, heads, ways = _every_leg(problem._costs)
    legs, roots = Legs(tails, heads, ways % shape.mode_count), _roots(shape)
    if (allowed := allowed_legs(rules, legs, shape)) is not None:
        legs, ways = Legs._make(part[allowed] for part in legs), ways[allowed]
    columns = _Columns(
        programme.add_columns(_names("x", legs.tails, legs.heads, ways)),
        programme.add_columns(_names("y", np.arange(shape.city_count))),
        roots,
        programme.add_columns(_names("first", roots)),
    )
    rows = Rows(shape, legs, Counts.of(shape), ends_of_legs(legs, shape.mode_count))
    rows.ways, rows.takes_columns, rows.must_be_complete = ways, True, True
    add_value(rows, rows.add("objective"), shape.amounts[shape.objective])
    programme.maximizes = shape.maximizes
    for rule in rules:
        rule.formulate(rows)
    _add_rule_rows(programme, rows, columns)
    _add_first_city(programme, shape, columns)
    _add_degrees(programme, shape, legs, columns)
    if shape.mode_rule != "ordered" or shape.is_ring:  # else its rows lead back to the first city
        _add_flow(programme, shape, legs, columns)
    return programme


def _names(family: str, *positions: Any) -> list[str]:
    pattern = family + "_{}" * len(positions)
    return (
        list(map(pattern.format, *(part.tolist() for part in positions))) if positions else [family]
    )


def _every_leg(costs: Costs) -> Legs:
    """With their ways in place of their modes."""
    if (count := costs.leg_count) > MAX_LEGS:
        raise LexitourError(
            f"the problem has {count:,} legs, past the limit of {MAX_LEGS:,} for a 0-1 programme"
        )
    if isinstance(costs, SparseCosts):
        tails, heads, modes = (p.astype(np.int64) for p in (costs.tails, costs.heads, costs.modes))
    elif isinstance(costs, DenseCosts):
        tails, heads, modes = np.nonzero(costs.values.transpose(1, 2, 0) < np.inf)
    else:
        others = ~np.eye(costs.city_count, dtype=np.bool_)[:, :, None]
        tails, heads, modes = np.nonzero(np.repeat(others, costs.mode_count, axis=2))
    return Legs(tails, heads, modes)


def _roots(shape: Shape) -> Longs:
    """The cities that may come first. The fewer, the tighter the flow rows."""
    if shape.homes:
        return np.array(shape.homes)
    needed = np.flatnonzero(shape.group_low > 0)
    if shape.is_ring and shape.visits_low >= shape.city_count:
        return np.array([0])
    if shape.is_ring and needed.size:
        sizes = np.bincount(shape.group_of + 1)[1:]
        return np.flatnonzero(shape.group_of == needed[sizes[needed].argmin()])
    return np.arange(shape.city_count)


def _add_rule_rows(programme: Programme, rows: Rows, columns: _Columns) -> None:
    """Row 0 is the objective. A range becomes two rows, and an empty one stays if it fails."""
    x, y, roots, first = columns
    on_legs, on_visits = rows.leg_terms, summed(rows.on_visits)
    openings = summed(
        [terms.leg_by_leg(roots, np.full_like(roots, NONE)) for terms in rows.on_arrivals]
    )
    others = len(programme.columns) + np.arange(rows.column_count)
    for kind in rows.column_families:
        programme.add_columns(_names(kind.name, *kind.keys), binary=kind.is_binary)
    parts = ((on_legs, x), (on_visits, y), (openings, first), (summed(rows.on_others), others))
    row, column, value = joined([terms._replace(places=of[terms.places]) for terms, of in parts])
    programme.costs = (
        np.bincount(column, value * (row == 0), len(programme.columns)) + 0.0
    ).tolist()
    row, column, value = row[value != 0], column[value != 0], value[value != 0]
    names = [name for family in rows.families for name in _names(family.name, *family.keys)]
    lower, upper = rows.sides()
    is_empty = np.bincount(row, minlength=rows.count) == 0
    for at in np.flatnonzero(is_empty & ((lower > 0) | (upper < 0))):
        programme.add_rows([names[at]], [(0, y[0], 1)], ">=", 2)
    is_range = np.isfinite(lower) & np.isfinite(upper)
    senses: tuple[Sense, Sense] = (">=", "<=")
    for sense, side, suffix in zip(senses, (lower, upper), ("_low", "_high"), strict=True):
        is_kept = np.isfinite(side) & ~is_empty
        kept, terms = np.flatnonzero(is_kept), is_kept[row]
        renumbered = (kept.searchsorted(row[terms]), column[terms], value[terms])
        named = [names[at] + suffix * bool(is_range[at]) for at in kept]
        programme.add_rows(named, [renumbered], sense, side[kept])


def _add_first_city(programme: Programme, shape: Shape, columns: _Columns) -> None:
    _, y, roots, first = columns
    each = np.arange(len(roots))
    programme.add_rows(["one_first"], [(0, first, 1)], "=", max(len(shape.bases), 1))
    programme.add_rows(_names("visited", roots), [(each, first, 1), (each, y[roots], -1)], "<=", 0)
    if shape.is_ring and len(roots) > 1:
        # The lowest visited root comes first, so that a tour is not met once per rotation.
        begun = programme.add_columns(_names("begun", roots), binary=False)
        running: list[Term] = [(each, begun, 1), (each[1:], begun[:-1], -1), (each, first, -1)]
        programme.add_rows(_names("running", roots), running, "=", 0)
        lowest: list[Term] = [(each, y[roots], 1), (each, begun, -1)]
        programme.add_rows(_names("lowest", roots), lowest, "<=", 0)


def _add_degrees(programme: Programme, shape: Shape, legs: Legs, columns: _Columns) -> None:
    x, y, roots, first = columns
    cities = np.arange(shape.city_count)
    passes = np.where(cities == shape.start, min(shape.salesmen, shape.city_count + 1), 1)
    passes[roots] *= not shape.has_open_team
    leaving: list[Term] = [(legs.tails, x, 1), (cities, y, -passes)]
    entering: list[Term] = [(legs.heads, x, 1), (cities, y, -passes)]
    if not shape.closed:
        ends = cities if shape.end == NONE else np.array([shape.end])
        leaving.append((ends, programme.add_columns(_names("last", ends)), 1))
        entering.append((roots, first, 1))
    elif shape.has_open_team:
        tours = _add_tours(programme, shape, roots)
        leaving.append((roots, tours, -1))
        entering.append((roots, tours, -1))
    elif shape.visits_low == 1 and not shape.bases:
        # A tour of one city has no legs. No other city can then be reached from the first.
        alone, each = programme.add_columns(_names("alone", roots)), np.arange(len(roots))
        programme.add_rows(_names("only", roots), [(each, alone, 1), (each, first, -1)], "<=", 0)
        leaving.append((roots, alone, 1))
        entering.append((roots, alone, 1))
    programme.add_rows(_names("out", cities), leaving, "=", 0)
    programme.add_rows(_names("in", cities), entering, "=", 0)


def _add_tours(programme: Programme, shape: Shape, roots: Longs) -> Longs:
    """A column per base, for the number of its tours."""
    tours = programme.add_columns(_names("tours", roots), binary=False)
    each: Term = (np.arange(len(roots)), tours, 1)
    programme.add_rows(_names("fewest", roots), [each], ">=", [base.low for base in shape.bases])
    programme.add_rows(_names("most", roots), [each], "<=", [base.high for base in shape.bases])
    programme.add_rows(["some_tour"], [(0, tours, 1)], ">=", 1)
    return tours


def _add_flow(programme: Programme, shape: Shape, legs: Legs, columns: _Columns) -> None:
    """The first city sends a unit to every other along the legs, so there is no subtour."""
    x, y, roots, first = columns
    cities, onward = np.arange(shape.city_count), ~shape.are_homes(legs.heads)
    keys = legs.tails[onward] * shape.city_count + legs.heads[onward]
    keys, pair = np.unique(keys, return_inverse=True)
    tails, heads = np.divmod(keys, shape.city_count)
    flow = programme.add_columns(_names("flow", tails, heads), binary=False)
    # A tour's first leg carries a unit for each of its stops, which also enforces its capacity.
    load = max(1, min(shape.visits_high - 1, shape.capacity))
    carried: list[Term] = [(np.arange(len(keys)), flow, 1), (pair, x[onward], -load)]
    programme.add_rows(_names("carry", tails, heads), carried, "<=", 0)
    supplied: Term = (roots, first, shape.visits_high)
    kept: list[Term] = [(heads, flow, 1), (tails, flow, -1), (cities, y, -1), supplied]
    programme.add_rows(_names("keep", cities), kept, ">=", 0)
