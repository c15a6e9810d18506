"""`minimize` and `maximize`: the quantity whose amount is a plan's value."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.rules.quantities import known_name


@dataclass(frozen=True)
class Objective(Rule):
    """The reductions work on whatever is minimised, so it preserves them all."""

    fields = ("minimize", "maximize")
    preserves = Reduction.ALL
    is_linear = True

    quantity: str
    maximizes: bool

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        given = draft.given
        if maximizes := "maximize" in given:
            if "minimize" in given:
                raise LexitourError("minimize and maximize: give only one of them")
            if given["maximize"] in ("cost", "time"):
                raise LexitourError(f"maximize: {given['maximize']} can only be minimised")
        field = "maximize" if maximizes else "minimize"
        quantity = known_name(given.get(field, "cost"), field, draft.shape)
        draft.values.update({"minimize": None, "maximize": None, field: quantity})
        if quantity == "cost":
            return None
        draft.reshape(objective=quantity, maximizes=maximizes)
        return cls(quantity, maximizes)

    @property
    def name(self) -> str:
        return "maximize" if self.maximizes else "minimize"

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())

    def in_words(self, problem: Problem) -> Iterator[str]:
        yield f"The best plan has the {self.in_brief(problem)}."

    def in_brief(self, problem: Problem) -> str:
        return f"{'most' if self.maximizes else 'least'} {self.quantity}"
