"""`required_edges`: cities that a leg must join, in either direction, as TSPLIB's fixed edges."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from lexitour.model.draft import Draft
from lexitour.model.placed import Names, PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Rows, legs_between
from lexitour.model.rule import FixedLeg, Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.wording import counted, in_a_row
from lexitour.rules.fixed_pairs import Pair, cities_of, entries_of, narrow_by_cycles, require_leg


@dataclass(frozen=True)
class RequiredEdges(Rule):
    fields = ("required_edges",)
    preserves = Reduction.ALL
    is_linear = True

    edges: tuple[Pair, ...]  # the lower position first

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        entries = entries_of(draft, "required_edges", "[city, city]", 2)
        edges = sorted({(min(entry), max(entry)) for entry in entries})
        names = draft.cities.names
        draft.values["required_edges"] = tuple((names[one], names[other]) for one, other in edges)
        return cls(tuple(edges)) if edges else None

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        used = {(tail, head) for tail, head, _ in plan.legs}
        for edge in self.edges:
            if edge not in used and edge[::-1] not in used:
                yield f"required_edges asks for a {_leg(plan.names, edge)}, which the plan lacks"

    def in_words(self, problem: Problem) -> Iterator[str]:
        edges = (f"between {one} and {other}" for one, other in problem.required_edges)
        yield f"Travel, either way, {in_a_row(edges, 'other pair')}."

    def in_brief(self, problem: Problem) -> str | None:
        return counted(len(self.edges), "fixed edge")

    def presolve(self, scope: Scope) -> None:
        shape = scope.shape
        scope.demands["required_edges"] = cities_of(self.edges)
        for edge in self.edges:
            require_leg(scope, "required_edges", _leg(scope.names, edge), [edge, edge[::-1]])
        for city, count in Counter(city for edge in self.edges for city in edge).items():
            is_end = not shape.closed and city in (shape.start, shape.end)
            most = 1 if is_end else 2 * shape.salesmen if city in shape.homes else 2
            if count > most:
                raise Infeasible(
                    f"required_edges asks for {count} legs at {scope.names.city(city)}, "
                    f"where a plan has {most}"
                )
        narrow_by_cycles(scope, "required_edges", self.edges)

    def fixed_legs(self) -> list[FixedLeg]:
        return [FixedLeg(one, other, either_way=True) for one, other in self.edges]

    def formulate(self, rows: Rows) -> None:
        ones, others = np.array(self.edges).T
        added = rows.add("required_edge", ones, others, lower=1)
        for tails, heads in ((ones, others), (others, ones)):
            which, places = legs_between(rows.legs, tails, heads)
            rows.add_legs(added[which], places)


def _leg(names: Names, edge: Pair) -> str:
    return f"leg between {names.city(edge[0])} and {names.city(edge[1])}"
