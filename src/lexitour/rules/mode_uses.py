"""`mode_uses`: how many of a plan's legs use a mode, as in "at most two flights"."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from types import MappingProxyType
from typing import Self

import numpy as np

from lexitour.model.amounts import Amounts, Resource
from lexitour.model.arrays import Flags
from lexitour.model.counts import admits, count_text, counts_by_position, ends_of, range_text
from lexitour.model.draft import Draft
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Legs, Rows, matches
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import Shape
from lexitour.model.wording import counted, in_a_row


@dataclass(frozen=True)
class ModeUses(Rule):
    fields = ("mode_uses",)
    preserves = Reduction.REVERSAL | Reduction.COST_SHIFT | Reduction.RESOURCE_DOMINANCE
    is_linear = True

    ranges: tuple[tuple[int, int, int | None], ...]  # mode, low and high

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        counts = counts_by_position(draft.given.get("mode_uses", {}), "mode_uses", draft.modes)
        named = {draft.modes.names[mode]: count for mode, count in counts.items()}
        draft.values["mode_uses"] = MappingProxyType(named)
        ranges = [(mode, *ends_of(count)) for mode, count in counts.items() if count != (0, None)]
        return cls(tuple(ranges)) if ranges else None

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        uses = Counter(mode for _, _, mode in plan.legs)
        for mode, low, high in self.ranges:
            if not admits((low, high), uses[mode]):
                used = f"{counted(uses[mode], 'leg')} by mode {plan.names.mode(mode)}"
                yield f"the plan has {used}, but mode_uses is {count_text((low, high))}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        yield f"Make {self._uses(problem, most=12)}."

    def in_brief(self, problem: Problem) -> str | None:
        return self._uses(problem, most=3)

    def presolve(self, scope: Scope) -> None:
        shape = scope.shape
        if legs := sum(low for _, low, _ in self.ranges):
            cities = max(shape.fewest_visits_for(legs), 2)
            need = f"{counted(legs, 'leg')}, and so for {counted(cities, 'city')}"
            scope.at_least(cities, f"mode_uses asks for {need}")
        highs = [high for _, _, high in self.ranges if high is not None]
        if len(highs) == shape.mode_count:
            cities = max(shape.most_visits_for(sum(highs)), 1)
            room = f"{counted(sum(highs), 'leg')}, enough for {counted(cities, 'city')}"
            scope.at_most(cities, f"mode_uses allows only {room}")

    def refute(self, scope: Scope) -> None:
        shape = scope.shape
        legs = shape.legs_for(scope.ceiling)
        alternate = (legs + (0 if shape.is_ring else shape.salesmen)) // 2
        most = {"change": alternate, "distinct": 1, "ordered": shape.salesmen}
        for mode, low, _ in self.ranges:
            if low > most.get(shape.mode_rule, legs):
                raise Infeasible(
                    f"mode_uses asks for {counted(low, 'leg')} by mode {scope.names.mode(mode)}, "
                    f"but mode_rule {shape.mode_rule} allows only {most.get(shape.mode_rule, legs)}"
                )

    def allows(self, legs: Legs, shape: Shape) -> Flags:
        return ~np.isin(legs.modes, [mode for mode, _, high in self.ranges if high == 0])

    def resources(self, shape: Shape) -> Iterator[Resource]:
        for mode, low, high in self.ranges:
            uses = Amounts(shape.mode_count, on_modes=1.0 * (np.arange(shape.mode_count) == mode))
            most = math.inf if high is None else min(high, 2 * shape.city_count)
            yield Resource(uses, low or -math.inf, most, is_per_tour=False)

    def formulate(self, rows: Rows) -> None:
        most = 2 * rows.shape.city_count  # more legs than any plan has
        modes = np.array([mode for mode, _, _ in self.ranges])
        lower = [min(low, most) or -np.inf for _, low, _ in self.ranges]
        upper = [np.inf if high is None else min(high, most) for _, _, high in self.ranges]
        added = rows.add("uses", modes, lower=lower, upper=upper)
        which, places = matches(modes, rows.legs.modes.astype(np.int64))
        rows.add_legs(added[which], places)

    def _uses(self, problem: Problem, most: int) -> str:
        uses = (f"{_legs(low, high)} by {problem.modes[mode]}" for mode, low, high in self.ranges)
        return in_a_row(uses, "other limit", most)


def _legs(low: int, high: int | None) -> str:
    if high is None:
        return f"at least {counted(low, 'leg')}"
    return f"at most {counted(high, 'leg')}" if low == 0 < high else range_text(low, high, "leg")
