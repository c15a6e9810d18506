"""`budgets`: the most of a quantity that each tour may have."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from types import MappingProxyType
from typing import Self

import numpy as np

from lexitour.model.amount_fields import checked_amounts, named
from lexitour.model.amounts import SLACK, Resource
from lexitour.model.costs import is_symmetric
from lexitour.model.draft import Draft
from lexitour.model.formulation.amounts import add_amounts, add_per_tour
from lexitour.model.formulation.running_totals import limit_each_tour
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.refutation.team_size import require_enough_tours
from lexitour.model.refutation.unserved import require_service_within
from lexitour.model.rows import Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import Shape
from lexitour.model.values import plain
from lexitour.model.wording import shown
from lexitour.rules.quantities import known_name


class Unlimited(float):
    """As a budget, it makes a quantity count as used, and limits nothing."""


@dataclass(frozen=True)
class Budgets(Rule):
    fields = ("budgets",)
    is_linear = True

    limits: tuple[tuple[str, float], ...]
    are_on_cities: bool  # alone, so that modes do not matter
    are_symmetric: bool

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        limits = {}
        for name, most in named(
            draft.given.get("budgets", {}), "budgets", "an amount each"
        ).items():
            known_name(name, "budgets", draft.shape)
            field = f"budgets[{shown(name)}]"
            if not isinstance(most, Unlimited):
                limits[name] = plain(checked_amounts([most], "cost", lambda _: field)[0])  # noqa: B023
        draft.values["budgets"] = MappingProxyType(limits)
        if limits:
            highs = {name: _high(most, draft.shape.is_whole(name)) for name, most in limits.items()}
            draft.reshape(limits=highs)
        stores = [draft.shape.amounts[name].on_legs for name in limits]
        are_on_cities = all(store is None for store in stores)
        are_symmetric = all(store is None or is_symmetric(store) for store in stores)
        return cls(tuple(sorted(limits.items())), are_on_cities, are_symmetric) if limits else None

    @property
    def preserves(self) -> Reduction:
        dominance = Reduction.MODE_DOMINANCE if self.are_on_cities else Reduction.NONE
        reversal = Reduction.REVERSAL if self.are_symmetric else Reduction.NONE
        return Reduction.COST_SHIFT | Reduction.RESOURCE_DOMINANCE | dominance | reversal

    def meaning(self, problem: Problem) -> object:
        return self.limits

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for tour in plan.tours:
            for name, most in self.limits:
                terms = plan.terms(tour, name)
                excess = math.fsum(terms) - most
                if 0 < excess < math.inf:  # a missing leg is a fault of its own
                    is_whole = all(float(number).is_integer() for number in (most, *terms))
                    if is_whole or excess >= SLACK * abs(most):
                        has, limit = (plan.names.amount(name, x) for x in (math.fsum(terms), most))
                        yield f"{tour.where}the tour's {name} is {has}, but budgets allows {limit}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        for name, most in problem.budgets.items():
            yield f"A tour's {name} is at most {problem._names.amount(name, most)}."

    def in_brief(self, problem: Problem) -> str:
        limits = problem.budgets.items()
        return ", ".join(
            f"{name} at most {problem._names.amount(name, most)}" for name, most in limits
        )

    def refute(self, scope: Scope) -> None:
        """For a single tour, a search tells what budget would do."""
        shape = scope.shape
        for name, most in self.limits if shape.bases else ():
            if name != "cost":
                require_service_within(scope, name, most)
                require_enough_tours(scope, name, np.full(shape.city_count, shape.limits[name]))

    def resources(self, shape: Shape) -> Iterator[Resource]:
        """Under a clock, a tour's time has its waits too, which these leave out."""
        for name, _ in self.limits:
            yield Resource(shape.amounts[name], -math.inf, shape.limits[name], is_per_tour=True)

    def formulate(self, rows: Rows) -> None:
        """A knapsack row for all tours together, which for one tour says everything."""
        shape = rows.shape
        for number, (amounts, _, high, _) in enumerate(self.resources(rows.shape)):
            row = rows.add(
                f"budget_{number}", upper=0 if shape.has_open_team else shape.salesmen * high
            )
            add_amounts(rows, row, amounts)
            if shape.has_open_team:
                add_per_tour(rows, row, np.full(shape.city_count, -high))
            if shape.salesmen > 1 and rows.must_be_complete:
                limit_each_tour(rows, f"budget_{number}", amounts, high)


def _high(most: float, is_whole: bool) -> float:
    high = most + SLACK * abs(most)
    if not is_whole:
        return high
    return most if float(most).is_integer() else math.floor(high)
