"""`pass_through`: the way from one stop to the next is the cheapest chain of legs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lexitour.model.chains import Chains
from lexitour.model.costs import DenseCosts, SparseCosts, TariffCosts
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.shape import NONE
from lexitour.model.values import flag
from lexitour.model.wording import listed
from lexitour.rules.quantities import used_names

_CLASHING_FIELDS = ("change_costs", "mode_uses", "required_legs", "required_edges")
_FEW_CITIES = 200  # among so few, `check` can price a chain to any city


@dataclass(frozen=True)
class PassThrough(Rule):
    """The engines see one mode, whose legs are the chains."""

    fields = ("pass_through",)
    preserves = Reduction.ALL
    is_linear = True

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        draft.values["pass_through"] = is_on = flag(
            draft.given.get("pass_through", False), "pass_through"
        )
        return cls() if is_on else None

    def complete(self, draft: Draft) -> None:
        _require_compatible(draft)
        shape, stops = draft.shape, np.arange(len(draft.cities))
        if shape.visits_high <= shape.fewest_visits > 1 and len(stops) > _FEW_CITIES:
            stops = np.union1d(
                np.flatnonzero(shape.group_of != NONE), np.array(shape.mandatory, int)
            )
        stores = {name: each.on_legs for name, each in shape.amounts.items() if each.on_legs}
        draft.chains = chains = Chains.of(draft.costs, stores, stops)
        amounts = {
            name: replace(each, mode_count=1, on_legs=each.on_legs and chains.store(each.on_legs))
            for name, each in shape.amounts.items()
        }
        draft.costs = amounts["cost"].on_legs or draft.costs
        draft.reshape(mode_count=1, amounts=amounts)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())

    def in_words(self, problem: Problem) -> Iterator[str]:
        yield "The way to the next stop may pass through any cities, without visiting them."

    def in_brief(self, problem: Problem) -> str:
        return "passing through"


def _require_compatible(draft: Draft) -> None:
    if draft.shape.mode_rule != "free":
        raise LexitourError(f"pass_through: it needs mode_rule free, not {draft.shape.mode_rule}")
    for field in _CLASHING_FIELDS:
        if draft.values.get(field) not in (None, (), {}):
            raise LexitourError(f"pass_through: it does not combine with {field}")
    if draft.shape.clock is not None:
        raise LexitourError("pass_through: it does not combine with windows or departs")
    if others := sorted(map(str, used_names(draft) - {"cost"})):
        raise LexitourError(
            f"pass_through: a chain is the cheapest, so only cost may have a budget or be the "
            f"objective, not {listed(others)}"
        )
    costs = draft.costs
    if isinstance(costs, TariffCosts):
        is_negative = bool((costs.fixed < 0).any() or (costs.rates < 0).any())
    else:
        is_negative = (
            isinstance(costs, DenseCosts | SparseCosts) and costs.values.min(initial=0) < 0
        )
    if is_negative:
        raise LexitourError("pass_through: no leg may have a negative cost")
