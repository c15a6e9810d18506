"""`max_stops`: the most cities in one tour. To the engines it is a capacity, with unit demands."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lexitour.model.draft import Draft
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.refutation.team_size import too_small
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import Shape
from lexitour.model.values import whole_number
from lexitour.model.wording import counted


@dataclass(frozen=True)
class Stops(Rule):
    fields = ("max_stops",)
    preserves = Reduction.ALL

    most: int

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        if "max_stops" not in draft.given:
            return None
        most = draft.values["max_stops"] = whole_number(draft.given["max_stops"], "max_stops", 1)
        draft.reshape(capacity=min(most, draft.shape.capacity))
        return cls(most)

    def binds(self, shape: Shape) -> bool:
        return self.most < shape.visits_high

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        homes = plan.shape.homes
        for tour in plan.tours:
            if (stops := len(tour.cities) - any(home in tour.cities for home in homes)) > self.most:
                yield f"{tour.where}max_stops is {self.most}, but the tour makes {stops} stops"

    def in_words(self, problem: Problem) -> Iterator[str]:
        yield f"A tour has at most {counted(self.most, 'stop')}."

    def presolve(self, scope: Scope) -> None:
        cities = scope.shape.salesmen * self.most + len(scope.shape.homes)
        why = f"max_stops {self.most} allows only {cities}"
        if scope.shape.bases and cities < scope.floor <= scope.shape.city_count:
            tours = math.ceil((scope.floor - len(scope.shape.bases)) / self.most)
            why += f"; {too_small(scope.shape, tours)}"
        scope.at_most(cities, why)
