"""`groups` and `group_visits`: sets of cities, and how many of each a plan visits."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from lexitour.model.arrays import Ints
from lexitour.model.counts import (
    Count,
    admits,
    clamped,
    count_text,
    counts_by_position,
    ends_of,
    range_text,
)
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels, as_labels, text_of
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.values import as_list
from lexitour.model.wording import counted, shown

_MOST_QUOTAS_IN_WORDS = 12


@dataclass(frozen=True)
class Groups(Rule):
    """At least one city of each, unless `Quotas` says otherwise. The shape holds the members."""

    fields = ("groups",)
    preserves = Reduction.ALL
    is_linear = True

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        draft.groups, members, group_of = _groups(draft.given.get("groups", ()), draft.cities)
        draft.values["groups"] = MappingProxyType(members)
        low, high = np.ones(len(members), np.int32), np.full(len(members), len(group_of), np.int32)
        draft.reshape(group_of=group_of, group_low=low, group_high=high)
        return cls() if members else None

    def meaning(self, problem: Problem) -> object:
        """Names count by their text, which is all that a JSON key keeps of them."""
        return {text_of(name): frozenset(cities) for name, cities in problem.groups.items()}

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        shape = plan.shape
        missed = set(range(len(shape.group_low))) - set(shape.group_of[[*plan.visited]].tolist())
        for group in sorted(missed):
            if (shape.group_low[group], shape.group_high[group]) == (1, shape.city_count):
                yield f"group {plan.names.group(group)} has 0 visits, but it needs at least 1"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if len(problem.group_visits) < len(problem.groups):
            other = "other " if problem.group_visits else ""
            yield f"Visit at least one city of every {other}group."

    def presolve(self, scope: Scope) -> None:
        scope.demands["groups"] = ()


@dataclass(frozen=True)
class Quotas(Rule):
    fields = ("group_visits",)
    preserves = Reduction.ALL
    is_linear = True

    counts: tuple[tuple[int, Count], ...]  # each with its group

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        counts = counts_by_position(
            draft.given.get("group_visits", {}), "group_visits", draft.groups
        )
        for group, count in counts.items():
            ends = clamped(count, len(draft.cities))
            draft.shape.group_low[group], draft.shape.group_high[group] = ends
        named = {draft.groups.names[group]: count for group, count in counts.items()}
        draft.values["group_visits"] = MappingProxyType(named)
        return cls(tuple(counts.items())) if counts else None

    def binds(self, shape: Shape) -> bool:
        room = np.minimum(shape.per_group(), shape.visits_high - len(shape.group_low) + 1)
        return bool((shape.group_low != 1).any() or (shape.group_high < room).any())

    def meaning(self, problem: Problem) -> object:
        ranges = {text_of(name): ends_of(count) for name, count in problem.group_visits.items()}
        return {name: ends for name, ends in ranges.items() if ends != (1, None)} or None

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        shape = plan.shape
        visits = shape.per_group(list(plan.visited)).tolist()
        for group, count in self.counts:
            is_default = clamped(count, shape.city_count) == (1, shape.city_count)
            if not (is_default or admits(count, visits[group])):
                has = f"group {plan.names.group(group)} has {counted(visits[group], 'visit')}"
                yield f"{has}, but group_visits is {count_text(count)}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if len(self.counts) > _MOST_QUOTAS_IN_WORDS:
            yield f"{len(self.counts):,} groups have their own number of visits."
            return
        for name, count in problem.group_visits.items():
            low, high = clamped(count, len(problem.cities))
            cities = range_text(low, min(high, len(problem.groups[name])), "city")
            yield f"Visit {cities} of the group {name}."

    def presolve(self, scope: Scope) -> None:
        shape, sizes = scope.shape, scope.shape.per_group()
        scope.demands["group_visits"] = ()
        for group, count in self.counts:
            if (low := ends_of(count)[0]) > sizes[group]:
                raise Infeasible(
                    f"group_visits asks for {low} cities of group {scope.names.group(group)}, "
                    f"which has only {sizes[group]}"
                )
        room = shape.city_count - int(np.maximum(sizes - shape.group_high, 0).sum())
        scope.at_most(room, f"group_visits allows only {room}")

    def refute(self, scope: Scope) -> None:
        shape = scope.shape
        held = shape.per_group(list(shape.mandatory))
        for group in np.flatnonzero(held > shape.group_high):
            demands = scope.demands.items()
            fields = " and ".join(
                name for name, some in demands if group in shape.group_of[[*some]]
            )
            allowed = (
                f"{counted(shape.group_high[group], 'city')} of group {scope.names.group(group)}"
            )
            raise Infeasible(
                f"group_visits allows {allowed}, which holds {fields}: {held[group]} in all"
            )


def _groups(groups: Any, cities: Labels) -> tuple[Labels, dict[Label, tuple[Label, ...]], Ints]:
    if isinstance(groups, Mapping):
        names, lists = Labels.checked("group", list(groups), "groups"), list(groups.values())
    else:
        lists = as_list(groups, "groups", "a list of lists of cities, or names with such lists")
        names = Labels.numbered("group", len(lists))

    def field(group: int) -> str:
        return f"groups[{shown(names.names[group])}]"

    if not set(map(type, lists)) <= {list, tuple}:
        lists = [_members(members, field(group)) for group, members in enumerate(lists)]
    sizes = list(map(len, lists))
    if 0 in sizes:
        raise LexitourError(f"{field(sizes.index(0))}: a group needs at least one city")
    owners = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    found = cities.positions(list(chain.from_iterable(lists)), lambda at: field(int(owners[at])))
    members = np.array(found, dtype=np.int64)
    if (repeated := np.bincount(members) > 1).any():
        city = int(repeated.argmax())
        first, second = owners[members == city][:2]
        where = "listed twice" if first == second else f"also in {field(first)}"
        raise LexitourError(f"{field(second)}: city {shown(cities.names[city])} is {where}")
    group_of = np.full(len(cities), NONE, dtype=np.int32)
    group_of[members] = owners
    labels = tuple(map(cities.names.__getitem__, found))
    parts = [labels[first:last] for first, last in pairwise(accumulate(sizes, initial=0))]
    return names, dict(zip(names.names, parts, strict=True)), group_of


def _members(members: Any, field: str) -> Any:
    if isinstance(members, Set):  # Sorted, since a set's order differs from run to run.
        labels = as_labels(list(members), lambda _: field)
        return sorted(labels, key=lambda label: (isinstance(label, str), label))
    listed = as_list(members, field, "a list of cities")
    return listed.tolist() if isinstance(listed, np.ndarray) else listed
