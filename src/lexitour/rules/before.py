"""`before` and `groups_before`: in a tour that holds both of a pair, the first comes first."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np

from lexitour.model.arrays import Flags, Flags2D, Longs2D
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.formulation.order import add_order
from lexitour.model.labels import Labels, text_of
from lexitour.model.order import Order, chained
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.refutation.order_cycles import cycle_in_words
from lexitour.model.rows import Legs, Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.values import as_list
from lexitour.model.wording import counted, in_a_row, shown

_MOST_CHAINED = 1500  # cities; the work is cubic


@dataclass(frozen=True)
class Before(Rule):
    fields = ("before", "groups_before")
    preserves = Reduction.ALL & ~Reduction.REVERSAL
    is_linear = True

    digest: str  # of the pairs, which the shape holds
    stated_fields: tuple[str, ...]

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        pairs = {}
        for field, labels in zip(cls.fields, (draft.cities, draft.groups), strict=True):
            draft.values[field] = ()
            if field in draft.given and len(read := _pairs(draft.given[field], field, labels)):
                names, pairs[field] = labels.names, read
                draft.values[field] = tuple((names[a], names[b]) for a, b in read.tolist())
        if not pairs:
            return None
        if draft.shape.is_ring:
            raise LexitourError(
                f"{next(iter(pairs))}: a ring has no first city; give a start, or closed: false"
            )
        order = Order(*(pairs.get(field, np.zeros((0, 2), np.int64)) for field in cls.fields))
        draft.reshape(order=order)
        sides = (part.astype("<i8").tobytes() for part in (order.cities, order.groups))
        return cls("".join(hashlib.sha256(side).hexdigest() for side in sides), tuple(pairs))

    @property
    def name(self) -> str:
        return " and ".join(self.stated_fields)

    def meaning(self, problem: Problem) -> object:
        """Groups count by their names' text, in whatever order they were listed."""
        return problem.before, {(text_of(a), text_of(b)) for a, b in problem.groups_before}

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        shape, names, order = plan.shape, plan.names, plan.shape.order
        assert order is not None
        for tour in plan.tours:
            places = np.arange(len(tour.cities))
            for field, pairs, owners, count, name in (
                ("before", order.cities, tour.cities, shape.city_count, names.city),
                (
                    "groups_before",
                    order.groups,
                    shape.group_of[tour.cities],
                    len(shape.group_low),
                    names.group,
                ),
            ):
                # One more of each, for the cities in no group.
                first, last = np.full(count + 1, len(places)), np.full(count + 1, -1)
                np.minimum.at(first, owners, places)
                np.maximum.at(last, owners, places)
                for one, other in pairs[last[pairs[:, 0]] > first[pairs[:, 1]]].tolist():
                    early, late = (names.city(tour.cities[at]) for at in (first[other], last[one]))
                    yield (
                        f"{tour.where}{field} puts {name(one)} ahead of {name(other)}, "
                        f"but the tour visits {early} and then {late}"
                    )

    def in_words(self, problem: Problem) -> Iterator[str]:
        for pairs, kind in ((problem.before, ""), (problem.groups_before, "the group ")):
            if pairs:
                texts = (f"{kind}{one} before {other}" for one, other in pairs)
                yield f"Where a tour has both, visit {in_a_row(texts, 'other pair', 6)}."

    def in_brief(self, problem: Problem) -> str:
        return f"{counted(len(problem.before) + len(problem.groups_before), 'pair')} in order"

    def refute(self, scope: Scope) -> None:
        assert scope.shape.order is not None
        if cycle := cycle_in_words(scope.shape, scope.shape.order, scope.names):
            raise Infeasible(f"the pairs of {self.name} make a cycle: {cycle}; drop one of them")

    def allows(self, legs: Legs, shape: Shape) -> Flags | None:
        """Not a leg against a pair, nor one that skips a city that must come between its ends."""
        if shape.city_count > _MOST_CHAINED:
            return None
        precedes = _matrix(shape)
        barred = precedes.T.copy()
        if not shape.bases:
            between = shape.certain & ~shape.are_homes(np.arange(shape.city_count))
            precedes = chained(precedes, between)
            ahead, behind = precedes[:, between], precedes[between]
            barred = precedes.T | (ahead.astype(np.float32) @ behind.astype(np.float32) > 0)
            if shape.start != NONE:
                barred[shape.start] |= behind.any(axis=0)
        for home in shape.homes if shape.closed else ():
            barred[:, home] = False if shape.bases else ahead.any(axis=1)
        allowed: Flags = ~barred[legs.tails, legs.heads]
        return allowed

    def formulate(self, rows: Rows) -> None:
        if rows.must_be_complete:
            add_order(rows, _matrix(rows.shape))


def _matrix(shape: Shape) -> Flags2D:
    assert shape.order is not None
    return shape.order.matrix(shape.group_of)


def _pairs(given: Any, field: str, labels: Labels) -> Longs2D:
    """Sorted, and each once."""
    form = f"[{labels.kind}, {labels.kind}]"
    entries = as_list(given, field, f"a list of {form}")
    rows = [as_list(entry, f"{field}[{at}]", form) for at, entry in enumerate(entries)]
    for at, row in enumerate(rows):
        if len(row) != 2:
            raise LexitourError(f"{field}[{at}]: expected {form}, not {shown(row)}")
    if rows and not labels:
        raise LexitourError(f"{field}: it needs groups, and none are given")
    found = labels.positions(list(chain.from_iterable(rows)), lambda at: f"{field}[{at // 2}]")
    pairs = np.array(found, np.int64).reshape(-1, 2)
    for at in np.flatnonzero(pairs[:, 0] == pairs[:, 1]).tolist():
        raise LexitourError(f"{field}[{at}]: {shown(rows[at][0])} cannot come before itself")
    keys = np.unique(pairs[:, 0] * len(labels) + pairs[:, 1])
    return np.column_stack(np.divmod(keys, max(len(labels), 1)))
