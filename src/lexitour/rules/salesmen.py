"""`salesmen`: how many closed tours from `start` share the cities."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.values import whole_number
from lexitour.model.wording import counted


@dataclass(frozen=True)
class Salesmen(Rule):
    fields = ("salesmen",)
    preserves = Reduction.MODE_DOMINANCE | Reduction.COST_SHIFT

    count: int

    @classmethod
    def read(cls, draft: Draft) -> Self:
        count = whole_number(draft.given.get("salesmen", 1), "salesmen", 1)
        draft.reshape(salesmen=count)
        draft.values["salesmen"] = count
        return cls(count)

    def complete(self, draft: Draft) -> None:
        if self.count > 1 and draft.shape.start == NONE:
            raise LexitourError(
                "salesmen: several salesmen need a start, the city they all leave from"
            )
        if self.count > 1 and not draft.shape.closed:
            cause = "end is not start" if "end" in draft.given else "closed is false"
            raise LexitourError(f"salesmen: several salesmen make closed tours, but {cause}")

    def binds(self, shape: Shape) -> bool:
        return self.count > 1

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        if len(plan.tours) != self.count:
            yield f"salesmen is {self.count}, but the plan has {counted(len(plan.tours), 'tour')}"
        for tour in plan.tours if self.count > 1 else ():
            if tour.cities == [plan.shape.start]:
                yield f"{tour.where}each of several salesmen must visit a city besides start"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if self.count > 1:
            yield f"{self.count} salesmen share the cities, and each visits some."

    def in_brief(self, problem: Problem) -> str | None:
        return f"{self.count} salesmen" if self.count > 1 else None

    def presolve(self, scope: Scope) -> None:
        if self.count > 1:
            cities = self.count + 1
            scope.at_least(
                cities, f"{self.count} salesmen need {cities} cities, start and one each"
            )
