"""`required`: cities that the plan must visit."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import Self

import numpy as np

from lexitour.model.draft import Draft
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import Shape
from lexitour.model.values import as_list
from lexitour.model.wording import counted, in_a_row


@dataclass(frozen=True)
class Required(Rule):
    fields = ("required",)
    preserves = Reduction.ALL
    is_linear = True

    cities: tuple[int, ...]

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        given = draft.given.get("required", ())
        items = (
            [*given] if isinstance(given, Set) else as_list(given, "required", "a list of cities")
        )
        cities = sorted(set(draft.cities.positions(items, lambda at: f"required[{at}]")))
        draft.demand(cities)
        draft.values["required"] = tuple(draft.cities.names[city] for city in cities)
        return cls(tuple(cities)) if cities else None

    def binds(self, shape: Shape) -> bool:
        return shape.visits_low < shape.city_count

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for city in self.cities:
            if city not in plan.visited:
                yield f"city {plan.names.city(city)} is required, but the plan does not visit it"

    def in_words(self, problem: Problem) -> Iterator[str]:
        yield f"Visit {in_a_row(map(str, problem.required), 'other city')}."

    def in_brief(self, problem: Problem) -> str | None:
        return counted(len(self.cities), "required city")

    def presolve(self, scope: Scope) -> None:
        scope.demands["required"] = self.cities

    def refute(self, scope: Scope) -> None:
        if scope.floor > 1:
            leaves, enters = scope.costs.touched
            bases = scope.shape.homes if scope.shape.bases else ()
            for city in (city for city in self.cities if city not in bases):
                ways = int(leaves[city]) + int(enters[city])
                if ways < (2 if scope.shape.closed else 1):
                    way = "enters" if leaves[city] else "leaves"
                    raise Infeasible(f"no leg {way} {scope.names.city(city)}, which is required")

    def formulate(self, rows: Rows) -> None:
        cities = np.array(self.cities)
        rows.add_visits(rows.add("required", cities, lower=1), cities)
