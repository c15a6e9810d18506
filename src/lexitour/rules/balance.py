"""`balance`: a plan's value is its largest tour's amount, not the sum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.shape import Shape
from lexitour.model.values import flag


@dataclass(frozen=True)
class Balance(Rule):
    fields = ("balance",)
    preserves = Reduction.ALL & ~Reduction.COST_SHIFT  # tours differ in their numbers of legs
    is_linear = True  # see `add_value`

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        draft.values["balance"] = is_on = flag(draft.given.get("balance", False), "balance")
        if is_on and draft.shape.maximizes:
            raise LexitourError("balance and maximize: only an amount to minimise can be balanced")
        if is_on and draft.shape.salesmen > 1:
            draft.reshape(balance=True)
        return cls() if is_on else None

    def binds(self, shape: Shape) -> bool:
        return shape.balance

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())

    def in_words(self, problem: Problem) -> Iterator[str]:
        if problem._shape.balance:
            yield f"Only the tour with the most {problem._shape.objective} counts."

    def in_brief(self, problem: Problem) -> str | None:
        return "balanced" if problem._shape.balance else None
