"""`change_costs`: what it costs to arrive by one mode and leave by the next."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lexitour.model.arrays import Floats, Floats2D
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.formulation.changes import changes_in
from lexitour.model.labels import Labels
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.values import as_floats, as_list, is_number, plain, plain_lists
from lexitour.model.wording import counted, shown


@dataclass(frozen=True)
class ChangeCosts(Rule):
    fields = ("change_costs",)
    preserves = Reduction.COST_SHIFT
    is_linear = True

    costs: tuple[tuple[float | None, ...], ...]  # [arriving][leaving]; None forbids the pair

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        if (given := draft.given.get("change_costs")) is None:
            return None
        if is_number(given):
            matrix = _checked([given], "change_costs", needs_all=True)[0] * (
                1 - np.eye(len(draft.modes))
            )
        else:
            matrix = _matrix(given, draft.modes)
        costs = tuple(map(tuple, plain_lists(matrix)))
        draft.values["change_costs"] = plain(given) if is_number(given) else costs
        amounts = draft.shape.amounts
        cost = replace(amounts["cost"], on_changes=matrix)
        draft.reshape(change_costs=matrix, amounts={**amounts, "cost": cost})
        return cls(costs)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for tour in plan.tours:
            for city, arriving, leaving in tour.changes(plan.shape.is_ring):
                if self.costs[arriving][leaving] is None:
                    old, new = plan.names.mode(arriving), plan.names.mode(leaving)
                    change = f"from mode {old} to {new} at {plan.names.city(city)}"
                    yield f"{tour.where}change_costs forbids going on {change}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if is_number(problem.change_costs):
            yield f"Each change of mode costs {problem.change_costs}."
        else:
            yield "Going on from a city costs by the modes before and after it."

    def in_brief(self, problem: Problem) -> str:
        return (
            f"{problem.change_costs} a change"
            if is_number(problem.change_costs)
            else "change costs"
        )

    def formulate(self, rows: Rows) -> None:
        """For the forbidden pairs. Whatever sums the costs asks for these columns itself."""
        if rows.takes_columns and any(None in row for row in self.costs):
            changes_in(rows)


def _matrix(given: Any, modes: Labels) -> Floats2D:
    """From rows, or from modes with a row each, where a pair that is left out costs nothing."""
    count = len(modes)
    if isinstance(given, Mapping):
        matrix = np.zeros((count, count))
        for arriving, row in given.items():
            field = f"change_costs[{shown(arriving)}]"
            if not isinstance(row, Mapping):
                raise LexitourError(f"{field}: expected modes with a cost each, not {shown(row)}")
            leaving = [modes.position(mode, field) for mode in row]
            matrix[modes.position(arriving, "change_costs"), leaving] = _checked(
                [*row.values()], field
            )
        return matrix
    expected = (
        f"one number, or a matrix with a row and a column for each of {counted(count, 'mode')}"
    )
    rows = [
        as_list(row, "change_costs", expected) for row in as_list(given, "change_costs", expected)
    ]
    if {len(rows), *map(len, rows)} != {count}:
        raise LexitourError(f"change_costs: expected {expected}, not {shown(given)}")
    return np.array([_checked(row, f"change_costs[{at}]") for at, row in enumerate(rows)])


def _checked(cells: Any, field: str, needs_all: bool = False) -> Floats:
    costs = np.fmin(as_floats(cells, lambda at: f"{field}[{at}]"), np.inf)
    if (costs < 0).any():
        raise LexitourError(f"{field}: {shown(costs.min())} is negative; a change never pays")
    if needs_all and not np.isfinite(costs).all():
        raise LexitourError(f"{field}: {shown(cells[0])} is not a finite number")
    return costs
