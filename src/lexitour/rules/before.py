"""`before` and `groups_before`: in a tour that holds both of a pair, the first comes first."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np

from lexitour.model.arrays import Longs2D
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Labels
from lexitour.model.order import Order
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.values import as_list
from lexitour.model.wording import counted, in_a_row, shown


@dataclass(frozen=True)
class Before(Rule):
    fields = ("before", "groups_before")
    preserves = Reduction.ALL & ~Reduction.REVERSAL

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
