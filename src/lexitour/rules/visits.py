"""`visits`: how many distinct cities a plan visits."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from lexitour.model.counts import Count, clamped, count_of, count_text, ends_of, range_text
from lexitour.model.draft import Draft
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import NONE
from lexitour.model.wording import counted


@dataclass(frozen=True)
class Visits(Rule):
    """Every problem has it."""

    fields = ("visits",)
    preserves = Reduction.ALL
    is_linear = True

    stated: Count | None

    @classmethod
    def read(cls, draft: Draft) -> Self:
        given = draft.given.get("visits")
        return cls(None if given is None else count_of(given, "visits", 1))

    def complete(self, draft: Draft) -> None:
        size = len(draft.cities)
        count = self.stated or (draft.shape.fewest_visits if draft.groups else size)
        if self.stated is None and draft.shape.maximizes:
            count = (draft.shape.fewest_visits if draft.groups else 1, None)
        low, high = clamped(count, size)
        draft.reshape(visits_low=low, visits_high=high)
        draft.values["visits"] = count

    def meaning(self, problem: Problem) -> object:
        return ends_of(problem.visits)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        shape, count = plan.shape, len(plan.visited)
        if not shape.visits_low <= count <= shape.visits_high:
            wanted = count_text(
                self.stated or (shape.visits_low, None if shape.maximizes else shape.visits_low)
            )
            yield f"visits is {wanted}, but the plan visits {count}"
        if len(plan.tours) == 1 and count == len(plan.tours[0].cities) and not shape.bases:
            return
        homes = set(shape.homes)
        listed = Counter(homes.intersection(tour.cities[0] for tour in plan.tours))
        for tour in plan.tours:
            listed.update(tour.cities[tour.cities[0] in homes :])
        for city, times in listed.items():
            if times > 1:
                yield f"city {plan.names.city(city)} is listed {times} times; a plan visits it once"

    def in_words(self, problem: Problem) -> Iterator[str]:
        shape = problem._shape
        if shape.visits_low == shape.city_count:
            yield "Visit every city once."
        else:
            yield f"Visit {visits_text(problem, 'city')} of the {shape.city_count:,}, each once."

    def presolve(self, scope: Scope) -> None:
        shape = scope.shape
        low = ends_of(self.stated or shape.visits_low)[0]
        scope.at_least(low, f"visits asks for {counted(low, 'city')}")
        default = "" if self.stated else " by default"
        scope.at_most(shape.visits_high, f"visits allows only {shape.visits_high}{default}")

    def formulate(self, rows: Rows) -> None:
        """The groups' rows too, since the relaxation tightens all these counts together."""
        group_of, low, high, fewest, most = rows.counts
        members = np.bincount(group_of, minlength=len(low))
        binds = (low > 0) | (high < members)
        row_of = np.full(len(low), NONE)
        row_of[binds] = rows.add(
            "group", np.flatnonzero(binds), lower=low[binds], upper=high[binds]
        )
        grouped = np.flatnonzero(binds[group_of])
        rows.add_visits(row_of[group_of[grouped]], grouped)
        if low.sum() < fewest or most < np.minimum(high, members).sum():
            rows.add_visits(rows.add("visits", lower=fewest, upper=most), np.arange(len(group_of)))


def visits_text(problem: Problem, thing: str) -> str:
    """As they were asked for, even where there are fewer cities."""
    low, high = ends_of(problem.visits)
    return range_text(low, low if low == high else problem._shape.visits_high, thing)
