"""`salesmen`: how many closed tours from `start` share the cities."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lexitour.model.counts import Count, admits, count_of, count_text, ends_of
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import NONE, Base, Shape
from lexitour.model.wording import counted


@dataclass(frozen=True)
class Salesmen(Rule):
    fields = ("salesmen",)

    count: Count

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        if draft.shape.bases:
            return None
        low, high = ends_of(count := count_of(draft.given.get("salesmen", 1), "salesmen", 1))
        draft.values["salesmen"] = count = low if low == high else count
        if count == 1:
            return cls(count)
        if draft.shape.start == NONE:
            raise LexitourError(
                "salesmen: several salesmen need a start, the city they all leave from"
            )
        if not draft.shape.closed:
            cause = "end is not start" if "end" in draft.given else "closed is false"
            raise LexitourError(f"salesmen: several salesmen make closed tours, but {cause}")
        others = len(draft.cities) - 1
        most = max(low, min(high or others, others))
        draft.reshape(salesmen=most, bases=(Base(draft.shape.start, low, most),))
        return cls(count)

    @property
    def preserves(self) -> Reduction:
        """More tours have more legs, so a shift would favour some numbers of them."""
        is_range = isinstance(self.count, tuple)
        return Reduction.ALL & ~Reduction.COST_SHIFT if is_range else Reduction.ALL

    def binds(self, shape: Shape) -> bool:
        return self.count != 1

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        if not admits(self.count, len(plan.tours)):
            tours = counted(len(plan.tours), "tour")
            yield f"salesmen is {count_text(self.count)}, but the plan has {tours}"
        for tour in plan.tours if self.count != 1 else ():
            if tour.cities == [plan.shape.start]:
                yield f"{tour.where}each of several salesmen must visit a city besides start"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if team := self.in_brief(problem):
            yield f"{team.capitalize()} share the cities, and each visits some."

    def in_brief(self, problem: Problem) -> str | None:
        if self.count == (1, None):
            return "any number of salesmen"
        return None if self.count == 1 else f"{count_text(self.count)} salesmen"

    def presolve(self, scope: Scope) -> None:
        if self.count != 1:
            low = ends_of(self.count)[0]
            need = f"{counted(low, 'salesman')} {'need' if low > 1 else 'needs'}"
            scope.at_least(low + 1, f"{need} {low + 1} cities, start and one each")
