"""A problem as a compact 0-1 programme: the paper's, with the rows that it lacks.

Names hold positions, never the user's labels. `docs/programme.md` lists columns and rows.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import Costs, DenseCosts, SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE, Shape

MAX_LEGS = 2_000_000
"""A file of this many columns is some hundreds of megabytes, and far past any MIP solver."""

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows (counted within their family), columns and coefficients, broadcast together."""


@dataclass
class Programme:
    """Minimise `costs`. A column is binary, or else continuous from 0 up."""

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

    def add_rows(
        self, names: list[str], terms: list[Term], sense: Literal["<=", "=", ">="], side: ArrayLike
    ) -> None:
        """A family of rows. Each has one sense, since not every reader of LP files has ranges."""
        for term in terms:
            rows, columns, values = (part.ravel() for part in np.broadcast_arrays(*term))
            self.entries.append((rows + len(self.rows), columns, values.astype(np.float64)))
        self.rows += names
        sides = np.broadcast_to(side, len(names)).tolist()
        self.lower += [-np.inf] * len(names) if sense == "<=" else sides
        self.upper += [np.inf] * len(names) if sense == ">=" else sides


class _Legs(NamedTuple):
    tails: Longs
    heads: Longs
    modes: Longs
    costs: Floats


class _Columns(NamedTuple):
    """`x` is per leg, `y` per city, and `first` per city of `roots`."""

    x: Longs
    y: Longs
    roots: Longs
    first: Longs


def programme_of(problem: Problem) -> Programme:
    """The programme whose optimum is the problem's, and which is infeasible if the problem is."""
    shape, programme = problem._shape, Programme()
    legs, roots = _lawful(_every_leg(problem._costs), shape), _roots(shape)
    columns = _Columns(
        programme.add_columns(_names("x", *legs[:3]), legs.costs),
        programme.add_columns(_names("y", np.arange(shape.city_count))),
        roots,
        programme.add_columns(_names("first", roots)),
    )
    _add_counts(programme, shape, columns.y)
    _add_first_city(programme, shape, columns)
    _add_degrees(programme, shape, legs, columns)
    if shape.mode_rule == "change":
        _add_changes(programme, shape, legs, columns)
    elif shape.mode_rule == "distinct":
        used, row = np.unique(legs.modes, return_inverse=True)
        programme.add_rows(_names("once", used), [(row, columns.x, 1)], "<=", 1)
    if shape.mode_rule == "ordered":
        _add_days(programme, shape, legs, columns)
    else:
        _add_flow(programme, shape, legs, columns)
    return programme


def _names(family: str, *positions: Any) -> list[str]:
    pattern = family + "_{}" * len(positions)
    return list(map(pattern.format, *(part.tolist() for part in positions)))


def _every_leg(costs: Costs) -> _Legs:
    if (count := costs.leg_count) > MAX_LEGS:
        raise LexitourError(
            f"the problem has {count:,} legs, past the limit of {MAX_LEGS:,} for a 0-1 programme"
        )
    if isinstance(costs, SparseCosts):
        tails, heads, modes = (p.astype(np.int64) for p in (costs.tails, costs.heads, costs.modes))
    elif isinstance(costs, DenseCosts):
        tails, heads, modes = np.nonzero(costs.values.transpose(1, 2, 0) < np.inf)
    else:
        tails, heads, modes = np.nonzero(~np.eye(costs.city_count, dtype=np.bool_)[:, :, None])
    return _Legs(tails, heads, modes, costs.lookup(tails, heads, modes))


def _lawful(legs: _Legs, shape: Shape) -> _Legs:
    """Without the legs that a rule forbids outright."""
    keep = np.ones(len(legs.tails), dtype=np.bool_)
    if not shape.within_group:
        left = shape.group_of[legs.tails]
        keep &= (left == NONE) | (left != shape.group_of[legs.heads])
    if shape.mode_rule == "ordered" and shape.start != NONE:
        keep &= ((legs.tails == shape.start) == (legs.modes == 0)) & (legs.modes <= shape.max_stops)
    return _Legs(legs.tails[keep], legs.heads[keep], legs.modes[keep], legs.costs[keep])


def _begins_anywhere(shape: Shape) -> bool:
    """Whether a tour is the same plan from whichever of its cities it is read."""
    return shape.closed and shape.start == NONE and shape.mode_rule != "ordered"


def _roots(shape: Shape) -> Longs:
    """The cities that may come first. The fewer, the tighter the flow rows."""
    if shape.start != NONE:
        return np.array([shape.start])
    required = np.flatnonzero(shape.group_low > 0)
    if _begins_anywhere(shape) and shape.visits_low >= shape.city_count:
        return np.array([0])
    if _begins_anywhere(shape) and required.size:
        sizes = np.bincount(shape.group_of + 1)[1:]
        return np.flatnonzero(shape.group_of == required[sizes[required].argmin()])
    return np.arange(shape.city_count)


def _add_counts(programme: Programme, shape: Shape, y: Longs) -> None:
    most = min(shape.visits_high, shape.salesmen * shape.max_stops + (shape.start != NONE))
    programme.add_rows(["visits_low"], [(0, y, 1)], ">=", shape.visits_low)
    programme.add_rows(["visits_high"], [(0, y, 1)], "<=", most)
    grouped, groups = shape.group_of != NONE, np.arange(len(shape.group_low))
    members: list[Term] = [(shape.group_of[grouped], y[grouped], 1)]
    programme.add_rows(_names("group_low", groups), members, ">=", shape.group_low)
    if (shape.group_high < shape.city_count).any():
        programme.add_rows(_names("group_high", groups), members, "<=", shape.group_high)


def _add_first_city(programme: Programme, shape: Shape, columns: _Columns) -> None:
    _, y, roots, first = columns
    each = np.arange(len(roots))
    programme.add_rows(["one_first"], [(0, first, 1)], "=", 1)
    programme.add_rows(_names("visited", roots), [(each, first, 1), (each, y[roots], -1)], "<=", 0)
    if _begins_anywhere(shape) and len(roots) > 1:
        # The lowest visited root comes first, so that a tour is not met once per rotation.
        begun = programme.add_columns(_names("begun", roots), binary=False)
        running: list[Term] = [(each, begun, 1), (each[1:], begun[:-1], -1), (each, first, -1)]
        programme.add_rows(_names("running", roots), running, "=", 0)
        lowest: list[Term] = [(each, y[roots], 1), (each, begun, -1)]
        programme.add_rows(_names("lowest", roots), lowest, "<=", 0)


def _add_degrees(programme: Programme, shape: Shape, legs: _Legs, columns: _Columns) -> None:
    x, y, roots, first = columns
    cities = np.arange(shape.city_count)
    passes = np.where(cities == shape.start, min(shape.salesmen, shape.city_count + 1), 1)
    leaving: list[Term] = [(legs.tails, x, 1), (cities, y, -passes)]
    entering: list[Term] = [(legs.heads, x, 1), (cities, y, -passes)]
    if not shape.closed:
        ends = cities if shape.end == NONE else np.array([shape.end])
        leaving.append((ends, programme.add_columns(_names("last", ends)), 1))
        entering.append((roots, first, 1))
    elif shape.visits_low == 1 and shape.salesmen == 1:
        # A tour of one city has no legs. No other city can then be reached from the first.
        alone, each = programme.add_columns(_names("alone", roots)), np.arange(len(roots))
        programme.add_rows(_names("only", roots), [(each, alone, 1), (each, first, -1)], "<=", 0)
        leaving.append((roots, alone, 1))
        entering.append((roots, alone, 1))
    programme.add_rows(_names("out", cities), leaving, "=", 0)
    programme.add_rows(_names("in", cities), entering, "=", 0)


def _add_changes(programme: Programme, shape: Shape, legs: _Legs, columns: _Columns) -> None:
    """At a city other than `start`, each mode serves the leg in or the leg out, not both."""
    touched = np.concatenate([legs.tails, legs.heads])
    bound = touched != shape.start
    keys = touched * shape.mode_count + np.tile(legs.modes, 2)
    keys, row = np.unique(keys[bound], return_inverse=True)
    cities, modes = np.divmod(keys, shape.mode_count)
    terms: list[Term] = [
        (row, np.tile(columns.x, 2)[bound], 1),
        (np.arange(len(keys)), columns.y[cities], -1),
    ]
    programme.add_rows(_names("change", cities, modes), terms, "<=", 0)


def _add_days(programme: Programme, shape: Shape, legs: _Legs, columns: _Columns) -> None:
    """A leg of mode k follows one of mode k - 1, so every cycle passes the first city."""
    keys, row = np.unique(legs.tails * shape.mode_count + legs.modes, return_inverse=True)
    terms: list[Term] = [(row, columns.x, 1)]
    after = legs.heads * shape.mode_count + legs.modes + 1
    feeds = np.isin(after, keys) & (legs.modes + 1 < shape.mode_count)
    terms.append((np.searchsorted(keys, after[feeds]), columns.x[feeds], -1))
    opening = columns.roots * shape.mode_count
    opens = np.isin(opening, keys)
    tours = min(shape.salesmen, shape.city_count)
    terms.append((np.searchsorted(keys, opening[opens]), columns.first[opens], -tours))
    programme.add_rows(_names("follow", *np.divmod(keys, shape.mode_count)), terms, "<=", 0)


def _add_flow(programme: Programme, shape: Shape, legs: _Legs, columns: _Columns) -> None:
    """The first city sends a unit to every other along the legs, so there is no subtour."""
    x, y, roots, first = columns
    cities, onward = np.arange(shape.city_count), legs.heads != shape.start
    keys = legs.tails[onward] * shape.city_count + legs.heads[onward]
    keys, pair = np.unique(keys, return_inverse=True)
    tails, heads = np.divmod(keys, shape.city_count)
    flow = programme.add_columns(_names("flow", tails, heads), binary=False)
    # A tour's first leg carries a unit for each of its stops, which also enforces `max_stops`.
    load = max(1, min(shape.visits_high - 1, shape.max_stops))
    carried: list[Term] = [(np.arange(len(keys)), flow, 1), (pair, x[onward], -load)]
    programme.add_rows(_names("carry", tails, heads), carried, "<=", 0)
    supplied: Term = (roots, first, shape.visits_high)
    kept: list[Term] = [(heads, flow, 1), (tails, flow, -1), (cities, y, -1), supplied]
    programme.add_rows(_names("keep", cities), kept, ">=", 0)
