"""`bases`: cities from each of which so many closed tours leave."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from types import MappingProxyType
from typing import Self

import numpy as np

from lexitour.model.arrays import Flags
from lexitour.model.counts import Count, admits, count_text, counts_by_position, ends_of
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.formulation.running_totals import away_from_home, if_used
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Legs, Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE, Base, Shape
from lexitour.model.wording import counted, in_a_row


@dataclass(frozen=True)
class Bases(Rule):
    fields = ("bases",)
    preserves = Reduction.ALL & ~Reduction.COST_SHIFT  # more tours have more legs

    counts: tuple[tuple[int, Count], ...]  # each with its city

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        given, names = draft.given, draft.cities.names
        draft.values["bases"] = MappingProxyType({})
        if "bases" not in given or not (
            counts := counts_by_position(given["bases"], "bases", draft.cities)
        ):
            return None
        for field in ("start", "salesmen", "end"):
            if field in given:
                raise LexitourError(
                    f"bases and {field}: a tour begins and ends at its base; drop {field}"
                )
        if not draft.shape.closed:
            raise LexitourError("bases: their tours are closed, but closed is false")
        draft.values["bases"] = MappingProxyType({names[city]: n for city, n in counts.items()})
        draft.values["salesmen"] = None
        room = max(len(names) - len(counts), 1)
        bases = tuple(
            Base(city, low, max(low, room if high is None else min(high, room)))
            for city, (low, high) in zip(counts, map(ends_of, counts.values()), strict=True)
        )
        most = min(sum(base.high for base in bases), room)
        start = bases[0].city if len(bases) == 1 else NONE
        draft.reshape(bases=bases, start=start)
        draft.reshape(salesmen=max(most, draft.shape.fewest_tours))
        draft.demand(counts)
        return cls(tuple(counts.items()))

    def meaning(self, problem: Problem) -> object:
        return [(city, ends_of(count)) for city, count in self.counts]

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        names, bases = plan.names, dict(self.counts)
        for tour in plan.tours:
            if tour.cities[0] not in bases:
                first = names.city(tour.cities[0])
                yield f"{tour.where}the tour begins at {first}, which is no base"
            elif len(tour.cities) == 1:
                yield f"{tour.where}a tour must visit a city besides its base"
            for city in bases.keys() & tour.cities[1:]:
                yield f"{tour.where}the base {names.city(city)} lies on the way of the tour"
        leaving = Counter(tour.cities[0] for tour in plan.tours)
        for city, count in self.counts:
            if not admits(count, leaving[city]):
                has = f"the base {names.city(city)} has {counted(leaving[city], 'tour')}"
                yield f"{has}, but bases is {count_text(count)}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        texts = (f"{count_text(count)} from {city}" for city, count in problem.bases.items())
        yield f"Tours share the cities, and return to their base: {in_a_row(texts, 'other')}."

    def in_brief(self, problem: Problem) -> str:
        return counted(len(self.counts), "base")

    def presolve(self, scope: Scope) -> None:
        shape = scope.shape
        scope.demands["bases"] = shape.homes
        if not any(base.high for base in shape.bases):
            raise Infeasible("bases allows no tour, but a plan has at least one")
        cities = len(shape.bases) + shape.fewest_tours
        team = f"{counted(len(shape.bases), 'base')} and {counted(shape.fewest_tours, 'tour')}"
        scope.at_least(cities, f"{team} need {cities} cities")

    def allows(self, legs: Legs, shape: Shape) -> Flags:
        return ~(shape.are_homes(legs.tails) & shape.are_homes(legs.heads))

    def formulate(self, rows: Rows) -> None:
        """No tour ends at a base of a lower rank than its own, and so none at a higher one."""
        shape, (tails, heads, _) = rows.shape, rows.legs
        if rows.must_be_complete and (last := len(shape.bases) - 1):
            ranks = np.zeros(shape.city_count)
            ranks[list(shape.homes)] = np.arange(last + 1)
            of = away_from_home(rows, "base", last)
            sides = of[tails], ranks[tails] - ranks[heads], of[heads]
            if_used(rows, "same_base", np.arange(len(tails)), sides, last)
