"""`start`, `end` and `closed`: where a tour begins, and whether and where it stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.values import flag
from lexitour.model.wording import shown


@dataclass(frozen=True)
class Start(Rule):
    fields = ("start",)
    preserves = Reduction.ALL

    city: int

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        if "start" not in draft.given:
            return None
        city = draft.cities.position(draft.given["start"], "start")
        draft.reshape(start=city)
        draft.demand([city])
        draft.values["start"] = draft.cities.names[city]
        return cls(city)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for tour in plan.tours:
            if tour.cities[0] != self.city:
                begins = f"begins at {plan.names.city(tour.cities[0])}"
                yield f"{tour.where}start is {plan.names.city(self.city)}, but the tour {begins}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        yield f"Start in {problem.start}."

    def presolve(self, scope: Scope) -> None:
        scope.demands["start"] = (self.city,)

    def refute(self, scope: Scope) -> None:
        if scope.floor > 1:
            leaves, enters = scope.costs.touched
            if not leaves[self.city]:
                raise Infeasible(f"no leg leaves start {scope.names.city(self.city)}")
            if scope.shape.closed and not enters[self.city]:
                raise Infeasible(f"no leg enters start {scope.names.city(self.city)}")


@dataclass(frozen=True)
class End(Rule):
    """Binds on an open path. A closed tour is what all engines make unless told otherwise."""

    fields = ("end", "closed")
    preserves = Reduction.MODE_DOMINANCE | Reduction.COST_SHIFT

    closed: bool
    city: int  # NONE for any, and on a closed tour

    @classmethod
    def read(cls, draft: Draft) -> Self:
        given = draft.given
        end = draft.cities.position(given["end"], "end") if "end" in given else NONE
        implied = end in (NONE, draft.shape.start)
        closed = flag(given.get("closed", implied), "closed")
        if end != NONE and closed != implied:
            cause = (
                "equal to start makes a closed tour" if implied else "other than start makes a path"
            )
            raise LexitourError(f"closed: {shown(closed)} disagrees with end; an end {cause}")
        draft.reshape(closed=closed, end=NONE if closed else end)
        draft.demand({end} - {NONE})
        draft.values.update(closed=closed, end=None if end == NONE else draft.cities.names[end])
        return cls(closed, draft.shape.end)

    @property
    def name(self) -> str:
        return f"{'' if self.city == NONE else 'end, '}an open path (closed: false)"

    def binds(self, shape: Shape) -> bool:
        return not self.closed

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for tour in plan.tours:
            if self.city not in (NONE, tour.cities[-1]):
                ends = f"ends at {plan.names.city(tour.cities[-1])}"
                yield f"{tour.where}end is {plan.names.city(self.city)}, but the tour {ends}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        where = "anywhere" if problem.end is None else f"in {problem.end}"
        yield "Return to the first city." if self.closed else f"End {where}."

    def presolve(self, scope: Scope) -> None:
        if self.city != NONE:
            scope.demands["end"] = (self.city,)

    def refute(self, scope: Scope) -> None:
        if scope.floor > 1 and self.city != NONE and not scope.costs.touched[1][self.city]:
            raise Infeasible(f"no leg enters end {scope.names.city(self.city)}")
