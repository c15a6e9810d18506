"""`within_group: false`: no leg joins two cities of one group."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from lexitour.model.arrays import Flags
from lexitour.model.draft import Draft
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Legs
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.values import flag
from lexitour.model.wording import counted


@dataclass(frozen=True)
class WithinGroup(Rule):
    fields = ("within_group",)
    preserves = Reduction.ALL
    is_linear = True

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        is_allowed = flag(draft.given.get("within_group", True), "within_group")
        draft.reshape(within_group=is_allowed)
        draft.values["within_group"] = is_allowed
        return None if is_allowed else cls()

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        group_of = plan.shape.group_of
        for tour in plan.tours:
            left, entered = group_of[tour.tails], group_of[tour.heads]
            for at in np.flatnonzero((left == entered) & (left != NONE)):
                leg = plan.names.leg(tour.tails[at], tour.heads[at], tour.modes[at])
                yield f"{tour.where}within_group is false, but the {leg} stays in one group"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if problem.groups:
            yield "No leg joins two cities of one group."

    def refute(self, scope: Scope) -> None:
        """No two of a group's cities are neighbours, so it has at most half of the visits."""
        shape, floor, ceiling = scope.shape, scope.floor, scope.ceiling
        sizes = shape.per_group()
        if floor == 1 or shape.bases or not len(sizes):
            return
        take_turns = len(sizes) == 2 and sizes.sum() == shape.city_count
        if take_turns and shape.closed and floor == ceiling and floor % 2:
            raise Infeasible(
                "within_group is false, and two groups cannot alternate round an odd ring of "
                f"{floor} legs; change it or visits"
            )
        fewest = np.maximum(shape.group_low, floor - (shape.city_count - sizes))
        most_others = np.minimum(shape.city_count - sizes, ceiling - fewest)
        for group in np.flatnonzero(fewest > most_others + (not shape.closed)):
            visits = f"{counted(fewest[group], 'visit')} to group {scope.names.group(group)}"
            raise Infeasible(
                f"within_group is false, but {visits} cannot be kept apart by "
                f"{most_others[group]} to other cities; change it or visits"
            )

    def allows(self, legs: Legs, shape: Shape) -> Flags:
        left = shape.group_of[legs.tails]
        allowed: Flags = (left == NONE) | (left != shape.group_of[legs.heads])
        return allowed
